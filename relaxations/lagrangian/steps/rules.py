"""What a step rule is, and the built-in ones by name."""

import sys
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, Protocol

from bnb.jit import step
from bnb.node import FloatArray
from instances.errors import InputError, shown, unknown
from relaxations.lagrangian.steps.level import LevelRule, move_to_level
from relaxations.lagrangian.steps.schedule import Schedule, move_by_schedule
from relaxations.lagrangian.steps.volume import VolumeRule, move_by_volume
from relaxations.lagrangian.steps.walk import Walk, note_value


class StepRule(Protocol):
    """A rule of one's own. If it has a method `start(climb)`, that is called before the first step of each climb."""

    def next_prices(self, climb: Any) -> FloatArray | None:
        """Where the `Climb` evaluates next, or `None` to end it. Inadmissible prices are raised to 0."""


BuiltInRule = Schedule | LevelRule | VolumeRule
STEP_RULES: dict[str, type[BuiltInRule]] = {rule.name: rule for rule in (Schedule, LevelRule, VolumeRule)}
_SCHEDULE, _LEVEL, _VOLUME, OWN_RULE = range(4)


def step_rule(choice: Any) -> BuiltInRule | StepRule:
    """The rule that `choice` is or names: `schedule`, `level`, `volume` or `module:Class`."""
    if isinstance(choice, str) and ":" not in choice and choice not in STEP_RULES:
        raise unknown("step rule", choice, [*STEP_RULES, "module:Class"])
    try:
        rule = (STEP_RULES.get(choice) or _load(choice)) if isinstance(choice, str) else choice
        rule = rule() if isinstance(rule, type) else rule
    except Exception as error:
        raise InputError(f"step rule {shown(choice)}: cannot be made: {type(error).__name__}: {error}") from error
    if not isinstance(rule, BuiltInRule) and not callable(getattr(rule, "next_prices", None)):
        raise InputError(f"step rule: {shown(choice)} is neither a name nor an object with the method next_prices")
    return rule


def code_of(rule: BuiltInRule | StepRule) -> int:
    """The number by which kernels know a built-in rule; `OWN_RULE` for any that has `next_prices`."""
    if hasattr(rule, "next_prices"):
        return OWN_RULE
    return _SCHEDULE if isinstance(rule, Schedule) else _LEVEL if isinstance(rule, LevelRule) else _VOLUME


@step
def advance(walk: Walk, code: int, value: float, factor: float, target: float, cutoff: float) -> bool:
    """Given the `value` and the slope at `walk.prices`, move by a built-in rule. Says whether more steps could help."""
    note_value(walk, value)
    if value >= cutoff:
        return False
    if code == _SCHEDULE:
        return move_by_schedule(walk, factor, target, cutoff)
    if code == _LEVEL:
        return move_to_level(walk, factor, target, cutoff)
    return move_by_volume(walk, factor, target, cutoff)


def _load(path: str) -> Any:
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))  # last, so that nothing here hides an installed package
    return resolve_name(path)
