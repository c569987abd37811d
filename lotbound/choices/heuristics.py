"""The built-in heuristics by name. Each is made for a model, and its other arguments can be given in its name."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from heuristics import Dive, LagrangianHeuristic, Neighbourhoods, RepairInTree
from heuristics.papers.lagrangian import MakeRepair
from heuristics.search.breakout import Breakout
from heuristics.search.parts import Parts
from heuristics.search.repairs import Repairs, repair_sample, suits_smoothing
from heuristics.search.replanning import Replanning, suits_replanning
from lotbound.models import Model
from relaxations.further.warm_up import WarmUp

_GROWTH = {"smoothing": 1.3, "replanning": 2.0}


def _paper(model: Model, steps: int | None = None) -> object:
    return LagrangianHeuristic(model.paper, "paper", steps)


def _brief_paper(model: Model, steps: int = 1) -> object:
    return LagrangianHeuristic(model.paper, "brief-paper", steps)


def _paper_smoothing(model: Model, interval: int = 20, growth: float = 1.0) -> object:
    return RepairInTree(model.paper, "paper-smoothing", interval, growth)


def _smoothing(model: Model, interval: int | None = None, growth: float | None = None) -> object:
    return _repairs(model, model.paper.make_repair, "smoothing", suits_smoothing, interval, growth)


def _replanning(model: Model, interval: int | None = None, growth: float | None = None) -> object:
    return _repairs(model, Replanning, "replanning", suits_replanning, interval, growth)


def _repairs(
    model: Model, make: MakeRepair, name: str, suits: Any, interval: int | None, growth: float | None
) -> object:
    """With an `interval` or its `growth`, it goes by nodes as the paper's does, and not by the scheduler."""
    if interval is None and growth is None:
        return Repairs(make, name, suits)
    pace = 1 if interval is None else interval, _GROWTH[name] if growth is None else growth
    return RepairInTree(replace(model.paper, make_repair=make), name, *pace, suits)


def _parts(model: Model, nodes: int = 150) -> object:
    return Parts(model.problem, nodes, model.working_plan)


HEURISTICS: dict[str, Callable[..., object]] = {
    "paper": _paper,
    "brief-paper": _brief_paper,
    "warm-up": lambda model: WarmUp(partial(repair_sample, model.paper.make_repair)),
    "paper-smoothing": _paper_smoothing,
    "smoothing": _smoothing,
    "replanning": _replanning,
    "parts": _parts,
    "breakout": Breakout,
    "dive": Dive,
    "neighbourhoods": Neighbourhoods,
}
