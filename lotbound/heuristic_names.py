"""The built-in heuristics by name. Each is made for a model, and its other arguments can be given in its name."""

from collections.abc import Callable
from dataclasses import replace

from bnb import Search
from heuristics import Dive, LagrangianHeuristic, Neighbourhoods, RepairInTree
from heuristics.papers.lagrangian import is_quick_to_repair
from heuristics.search.parts import Parts
from heuristics.search.replanning import Replanning, suits_replanning
from heuristics.search.warm_up import WarmUp
from lotbound.models import Model


def _paper(model: Model, steps: int | None = None) -> object:
    return LagrangianHeuristic(model.paper, "paper", steps)


def _brief_paper(model: Model, steps: int = 1) -> object:
    return LagrangianHeuristic(model.paper, "brief-paper", steps)


def _paper_smoothing(model: Model, interval: int = 20, growth: float = 1.0) -> object:
    return RepairInTree(model.paper, "paper-smoothing", interval, growth)


def _smoothing(model: Model, interval: int = 1, growth: float = 1.3) -> object:
    return RepairInTree(model.paper, "smoothing", interval, growth, _suits_smoothing)


def _suits_smoothing(search: Search) -> bool:
    """Where it is slow, it is needed only if replanning has found nothing."""
    return is_quick_to_repair(search.problem) or not (search.incumbent and suits_replanning(search))


def _replanning(model: Model, interval: int = 1, growth: float = 2.0) -> object:
    return RepairInTree(replace(model.paper, make_repair=Replanning), "replanning", interval, growth, suits_replanning)


def _parts(model: Model, nodes: int = 150) -> object:
    return Parts(model.problem, nodes, model.working_plan)


HEURISTICS: dict[str, Callable[..., object]] = {
    "paper": _paper,
    "brief-paper": _brief_paper,
    "warm-up": lambda model: WarmUp(model.paper),
    "paper-smoothing": _paper_smoothing,
    "smoothing": _smoothing,
    "replanning": _replanning,
    "parts": _parts,
    "dive": Dive,
    "neighbourhoods": Neighbourhoods,
}
