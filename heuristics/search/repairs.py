"""Repairs of relaxed solutions, where and when they suit the search."""

from collections.abc import Callable, Iterator

from bnb import Node, Relaxation, Search, Task
from bnb.node import FloatArray
from bnb.scheduler import EASY
from heuristics.papers.lagrangian import MakeRepair, Repair, is_quick_to_repair, moves_per_repair
from heuristics.search.replanning import Replanning, suits_replanning
from instances import Plan
from relaxations.lagrangian.volume import Volume

_WORK_PER_REPAIR = 1e5  # the Python around it


class Repairs(Task):
    """Repair the relaxed solutions of nodes, while that `suits` the search. Few nodes but the first repay it.

    One that does not suit a search with a plan never will.
    """

    hope = 1e-5

    def __init__(self, make_repair: MakeRepair, name: str, suits: Callable[[Search], bool]) -> None:
        self.make_repair, self.name, self._suits = make_repair, name, suits

    def start(self, search: Search) -> None:
        self.hope = type(self).hope
        self._repair: Repair | None = None
        self._last: Node | None = None

    def first_turn(self, search: Search) -> float:
        """Level by level, a repair takes longer than many whole searches."""
        return EASY * search.problem.instance.has_links

    def take_turn(self, node: Node, relaxation: Relaxation, search: Search) -> Iterator[Plan] | None:
        if not self._suits(search):
            self.hope *= search.incumbent is None
            return None
        if node is self._last or (point := getattr(relaxation, "point", None)) is None:
            return None
        self._last = node
        return self._attempt(point, relaxation, search)

    def _attempt(self, point: FloatArray, relaxation: Relaxation, search: Search) -> Iterator[Plan]:
        problem = search.problem.published
        repair = self._repair = self._repair or self.make_repair(problem, search.seed + 1)
        before = getattr(repair, "work", 0.0)
        plan = repair.repair(point, problem.own_prices(relaxation), search.objective, search.should_stop)
        search.work += _WORK_PER_REPAIR + getattr(repair, "work", 2.0 * moves_per_repair(problem)) - before
        if plan:
            yield plan


def suits_smoothing(search: Search) -> bool:
    """Where a paper's repair is slow, it is needed only if replanning has found nothing."""
    return is_quick_to_repair(search.problem) or not (search.incumbent and suits_replanning(search))


def repair_sample(papers: MakeRepair, volume: Volume, seed: int, search: Search) -> Iterator[Plan]:
    """By replanning where that suits; and by the paper's repair where it does not, or finds no first plan."""
    for make_repair in (Replanning, papers)[not suits_replanning(search) :]:
        repair = make_repair(search.problem.published, seed)
        if plan := repair.repair(volume.sample, volume.prices, search.objective, search.should_stop):
            yield plan
        if search.incumbent:
            return
