"""Presets, and the assembly of a search's plug-ins from one."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any, Protocol, runtime_checkable

from bnb import Node, Relaxation, Search, Status
from bnb.capabilities import is_eager, offers, subtrees_of
from bnb.statistics import name_of
from heuristics import Dive, LagrangianHeuristic, Neighbourhoods
from heuristics.search.subtree import search_within
from instances.errors import InputError, unknown
from lotbound.choices.heuristics import HEURISTICS
from lotbound.models import Model
from lotbound.names import parse_name
from lotbound.plugins import BOUNDINGS, SELECTIONS, resolve, resolve_branching
from relaxations import CompiledSubtrees, ExactDual, LotSizing
from relaxations.branching.counts import asks_for_counts, with_counts
from relaxations.further.network_start import NetworkStart
from relaxations.further.one_item import OneItem
from relaxations.further.second_tree import SecondTree
from relaxations.further.warm_up import WarmUp
from relaxations.further.windows import WindowBound
from relaxations.limited_lots import BLOCKS, with_blocks

__all__ = ["HEURISTICS", "PRESETS", "Preset", "Strategy", "assemble"]

_SEED_ALONE = "paper"  # in place of a bounding: the bound that the paper's heuristic has found
_FIRST_PLANS = ("brief-paper", "warm-up", "replanning", "smoothing", "breakout")


@dataclass(frozen=True)
class Preset:
    """A name for each plug-in."""

    bounding: str
    selection: str
    branching: str
    heuristics: tuple[str, ...]
    fixing: bool
    cuts: bool = False
    has_tree: bool = True
    blocks: str = "uncapacitated"
    step_rule: str | None = None
    """For a bounding that takes subgradient steps, in place of its own default."""
    extra_bounds: bool = False
    """Whether a hard instance is also bounded by periods, by windows and by the network."""


PRESETS = {
    "default": Preset(
        "exact-dual",
        "plunge",
        "look-ahead",
        (*_FIRST_PLANS, "dive(improves=false)", "parts", "neighbourhoods"),
        True,
        cuts=True,
        blocks="auto",
        extra_bounds=True,
    ),
    "ta-lagrangian": Preset(
        "subgradient", "ta-hybrid", "ta-hybrid", ("paper", "paper-smoothing"), False, step_rule="schedule"
    ),
    "ta-network": Preset("network", "ta-hybrid", "largest-setup-cost", ("paper",), False),
    "heuristic": Preset(_SEED_ALONE, "best-bound", "most-fractional", ("paper",), False, has_tree=False),
}


@runtime_checkable
class KeepsBases(Protocol):
    """A bounding whose open nodes hold at most `basis_bytes` of saved bases."""

    basis_bytes: float


@runtime_checkable
class KnowsNodeSize(Protocol):
    """A bounding that tells how many further bytes an open node holds."""

    def node_bytes(self, problem: LotSizing, is_kept_whole: bool) -> float: ...


@dataclass(frozen=True)
class Strategy:
    """The plug-ins of one search, and their names."""

    bounding: Any
    selection: Any
    branching: Any
    seeds: list[Any]
    heuristics: list[Any]
    observers: list[object]
    settings: dict[str, Any]
    subtrees: Any = None
    bounds: list[Any] = field(default_factory=list)
    """The further bounds."""

    def tailor(self, problem: LotSizing) -> LotSizing:
        """`problem` with its `blocks`; and with counts of setups, if the rule asks and the bounding takes them."""
        problem = with_blocks(problem, self.settings["blocks"])
        if asks_for_counts(self.branching) and isinstance(self.bounding, ExactDual):
            return with_counts(problem)
        return problem

    def share_memory(self, problem: LotSizing, limit: float) -> float:
        """Give half of `limit` bytes to the bounding's saved bases. Returns how many open nodes fit in the rest."""
        if offers(self.bounding, KeepsBases):
            self.bounding.basis_bytes = min(self.bounding.basis_bytes, limit / 2)
        per_node = 900.0  # with its share of the ancestors and of the queues
        if offers(self.bounding, KnowsNodeSize):
            per_node += self.bounding.node_bytes(problem, is_eager(self.selection))
        return limit / 2 / per_node


class _RootOnly:
    def node_bounded(self, node: Node, relaxation: Relaxation, search: Search) -> None:
        search.stop(Status.NODE_LIMIT)


def assemble(
    model: Model,
    preset: str = "default",
    bounding: object = None,
    selection: object = None,
    branching: object = None,
    heuristics: Sequence[object] | None = None,
    fixing: bool | None = None,
    cuts: bool | None = None,
    blocks: str | None = None,
    subtrees: bool | None = None,
    extra_bounds: bool | Sequence[object] | None = None,
) -> Strategy:
    """The preset's plug-ins, but for those that are given."""
    if not isinstance(preset, str) or preset not in PRESETS:
        raise unknown("preset", preset, PRESETS)
    if heuristics is not None and not isinstance(heuristics, list | tuple):
        raise InputError("heuristics: expected a list of names or objects")
    for name, flag in (("fixing", fixing), ("cuts", cuts), ("subtrees", subtrees), ("extra_bounds", extra_bounds)):
        if flag not in (None, True, False) and not (name == "extra_bounds" and isinstance(flag, list | tuple)):
            raise InputError(f"{name}: expected true or false")
    if blocks is not None and (not isinstance(blocks, str) or blocks not in BLOCKS):
        raise unknown("blocks", blocks, BLOCKS)
    base = PRESETS[preset]
    switches = {
        "fixing": base.fixing if fixing is None else bool(fixing),
        "cuts": base.cuts if cuts is None else bool(cuts),
    }
    choices = {
        "bounding": base.bounding if bounding is None else bounding,
        "selection": base.selection if selection is None else selection,
        "branching": base.branching if branching is None else branching,
    }
    named = base.heuristics if heuristics is None else heuristics
    finders = [resolve("heuristic", choice, HEURISTICS, model=model) for choice in named]
    if choices["bounding"] == base.bounding == _SEED_ALONE:
        seeds = (finder for finder in finders if isinstance(finder, LagrangianHeuristic))
        bounder = next(seeds, None) or LagrangianHeuristic(model.paper, "paper")
    else:
        steps = {"rule": base.step_rule} if base.step_rule else {}
        bounder = resolve("bounding", choices["bounding"], BOUNDINGS, **switches, **steps)
        switches |= _switches_in(choices["bounding"], {"fixing": fixing, "cuts": cuts})
    rule = resolve_branching(choices["branching"])
    solver = subtrees_of(rule)
    if subtrees is not None:
        solver = (solver or CompiledSubtrees()) if subtrees else None
    extra_bounds = base.extra_bounds and bounding is None if extra_bounds is None else extra_bounds
    bounds = _further_bounds(extra_bounds, finders)
    finders = [finder for finder in finders if not isinstance(finder, WarmUp)]
    listed = (
        [_name(choice) for choice in extra_bounds] if isinstance(extra_bounds, list | tuple) else bool(extra_bounds)
    )
    settings = {"preset": preset, "extra_bounds": listed} | {role: _name(choice) for role, choice in choices.items()}
    return Strategy(
        bounding=bounder,
        selection=resolve("selection", choices["selection"], SELECTIONS),
        branching=rule,
        seeds=[finder for finder in finders if callable(getattr(finder, "seed", None))],
        heuristics=[finder for finder in finders if callable(getattr(finder, "propose", None))],
        observers=[] if base.has_tree else [_RootOnly()],
        settings=settings
        | {"heuristics": [_name(choice) for choice in named]}
        | switches
        | {"blocks": blocks or base.blocks, "subtrees": solver is not None},
        subtrees=solver,
        bounds=bounds,
    )


def _further_bounds(choices: bool | Sequence[object], finders: list[Any]) -> list[Any]:
    """The built-in ones look for plans only beside heuristics. `warm-up` is named among those, but gives a bound."""
    neighbourhoods = [copy(finder) for finder in finders if isinstance(finder, Neighbourhoods)]
    built_in: dict[str, Any] = {
        "network-start": lambda: NetworkStart(rounds=bool(finders)),
        "one-item": lambda: OneItem(plans=bool(finders)),
        "periods": lambda: SecondTree(neighbourhoods),
        "windows": lambda: WindowBound([Dive(), Neighbourhoods()], search_within if finders else None),
    }
    named = choices if isinstance(choices, list | tuple) else list(built_in) * bool(choices)
    bounds = [resolve("further bound", choice, built_in) for choice in named]
    first = [bound for bound in bounds if isinstance(bound, NetworkStart | OneItem)]
    warm_ups = [finder for finder in finders if isinstance(finder, WarmUp)]
    return [*first, *warm_ups, *(bound for bound in bounds if not isinstance(bound, NetworkStart | OneItem))]


def _switches_in(bounding: object, given: dict[str, bool | None]) -> dict[str, bool]:
    """The switches that a built-in bounding has among the arguments of its name."""
    name, arguments = parse_name(bounding) if isinstance(bounding, str) else ("", {})
    own = {key: arguments[key] for key in given if key in arguments and name in BOUNDINGS}
    for key, value in own.items():
        if given[key] not in (None, value):
            raise InputError(f"{key}: it is given both on its own and in the bounding's name, and the two differ")
    return own


def _name(choice: object) -> str:
    if type(choice) in (list, tuple) and isinstance(choice, Sequence):
        return "+".join(map(_name, choice))
    if isinstance(choice, type):
        return f"{choice.__module__}:{choice.__qualname__}"
    return choice if isinstance(choice, str) else name_of(choice)
