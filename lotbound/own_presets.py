"""The default for a problem of one's own, and the refusal of what cannot serve it."""

from typing import Any, NoReturn

from bnb.capabilities import parts_of
from bnb.statistics import name_of
from heuristics import Dive, LagrangianHeuristic, Neighbourhoods, RepairInTree
from instances.errors import InputError, shown
from lotbound.choices.heuristics import HEURISTICS
from lotbound.models import MODELS
from lotbound.names import parse_name
from lotbound.presets import PRESETS, Strategy, assemble
from relaxations import (
    CompiledSubtrees,
    ExactDual,
    FeasibleFirst,
    LagrangianBounding,
    LargestSetupCost,
    LookAhead,
    NetworkBound,
    Period,
    SetupCounts,
    TaHybridBranching,
)
from relaxations.further.network_start import NetworkStart
from relaxations.further.second_tree import SecondTree
from relaxations.further.warm_up import WarmUp
from relaxations.further.windows import WindowBound

_HEURISTICS = ("dive", "neighbourhoods")
_NEED_LOT_SIZING: tuple[type, ...] = (
    NetworkBound,
    Period,
    LargestSetupCost,
    TaHybridBranching,
    FeasibleFirst,
    SetupCounts,
)
_NEED_LOT_SIZING += (LagrangianHeuristic, RepairInTree, NetworkStart, SecondTree, WindowBound, WarmUp)
_NEED_BLOCKS = (ExactDual, LagrangianBounding, LookAhead, CompiledSubtrees, Dive, Neighbourhoods)


def own_strategy(choices: dict[str, Any], has_blocks: bool) -> Strategy:
    """As `assemble`, for a `Decomposition`, or else for a problem that brings its own bounding."""
    given = {key: value for key, value in choices.items() if value is not None}
    if isinstance(preset := given.get("preset", "default"), str) and preset in PRESETS.keys() - {"default"}:
        _refuse(f"preset {preset}")
    for key in ("cuts", "blocks", "extra_bounds"):
        if given.get(key) is True or (key == "blocks" and key in given):
            _refuse(f"{key}={shown(given[key])}")
    if not has_blocks and "bounding" not in given:
        raise InputError("bounding: a problem that is no Decomposition needs one of its own")
    defaults = {"heuristics": _HEURISTICS} if has_blocks else {"heuristics": (), "branching": "reliability"}
    options = defaults | {"cuts": False, "extra_bounds": False} | given
    for choice in options["heuristics"] if isinstance(options["heuristics"], list | tuple) else ():
        if isinstance(choice, str) and (name := parse_name(choice)[0]) in HEURISTICS.keys() - set(_HEURISTICS):
            _refuse(f"heuristic {name}")
    strategy = assemble(MODELS["clsp"], **options)
    rules = list(parts_of(strategy.branching))
    inner = [part for rule in rules if isinstance(rule, LookAhead) for part in parts_of(rule.rule)]
    roles = {
        "bounding": [strategy.bounding],
        "branching": [rule for rule in rules if all(rule is not one for one in inner)],
    }
    roles |= {"heuristic": strategy.seeds + strategy.heuristics, "further bound": strategy.bounds}
    for role, plugins in (roles | {"subtree solver": [strategy.subtrees]}).items():
        for plugin in plugins:
            if isinstance(plugin, _NEED_LOT_SIZING):
                _refuse(f"{role} {name_of(plugin)}")
            if isinstance(plugin, _NEED_BLOCKS) and not has_blocks:
                _refuse(f"{role} {name_of(plugin)}", "a lot-sizing model or a Decomposition")
    del strategy.settings["blocks"]
    return strategy


def _refuse(what: str, needed: str = "a lot-sizing model") -> NoReturn:
    raise InputError(f"{what}: it needs {needed}, and this is a problem of your own")
