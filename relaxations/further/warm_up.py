"""Good prices and a bound before a root that will take long."""

from collections.abc import Callable, Iterator

from bnb import Search
from bnb.scheduler import NODE_WORK
from instances import Plan
from relaxations.decomposed import Decomposed
from relaxations.lagrangian.exact_dual import ExactDual
from relaxations.lagrangian.volume import Volume
from relaxations.tuning import tuning

_QUICK_ROOT = 4e7  # work
_MOST_STEPS = 3000
_FIRST_REPAIR = 20  # steps; then after twice as many, and so on
_TAILING_OFF = 0.03  # the share of the gap that the steps between two repairs must close


class WarmUp:
    """Where the exact dual's root would take long, first climb by the volume algorithm, and `repair` its solutions.

    The simplex takes several pivots per binding row, and gives no plan until it ends. A few hundred steps come near
    its bound. They get at most half of the work that the root is expected to take, and the root starts from them.
    With many rows and no plan so far, it runs however quick the root is.
    """

    name = "warm-up"

    def __init__(self, repair: Callable[[Volume, int, Search], Iterator[Plan]]) -> None:
        self._repaired = repair

    def seed(self, search: Search) -> Iterator[Plan]:
        problem, root, rows = search.problem.plain, search.node, len(search.problem.plain.master.limit)
        least_work = 0.0 if search.incumbent is None and rows >= tuning.get().many_rows else _QUICK_ROOT
        if root is None or _root_work(problem, rows) < least_work or (problem.lower == problem.upper).all():
            return
        began, volume = problem.entries_touched, Volume(problem, search.seed)
        work = _root_work(problem, 2 * int((volume.direction > 0).sum()))
        slowness = 1 + (problem.entries_touched - began) / _step_work(problem)  # of the steps and of the root alike
        if work * slowness < least_work or search.should_stop():
            return
        due, before = _FIRST_REPAIR, volume.bound
        steps = min(max(int(work / 2 / (_step_work(problem) + NODE_WORK)), 1), _MOST_STEPS)
        for step in range(1, steps + 1):
            can_rise = volume.step(search.objective)
            search.work += _step_work(problem) + NODE_WORK
            if isinstance(search.bounding, ExactDual):
                root.warm_start = search.problem.padded(volume.prices)
                if volume.bound < search.cutoff:  # or else the root will show it
                    root.witness = root.warm_start if volume.bound > root.bound else root.witness  # for a proof
                    search.frontier.raise_bound(root, volume.bound)
                    search.root_bound = volume.bound
            if volume.bound >= search.cutoff or search.should_stop():
                return
            if step == 1 < steps and search.incumbent is None:
                yield from self._repaired(volume, search.seed, search)
            if step in (due, steps) or not can_rise:
                yield from self._repaired(volume, search.seed + step, search)
                gap = min(search.objective - volume.bound, 0.05 * abs(volume.bound))
                if not can_rise or (step > _FIRST_REPAIR and volume.bound - before < _TAILING_OFF * gap):
                    return
                due, before = 2 * due, volume.bound


def _step_work(problem: Decomposed) -> float:
    return problem.effort * problem.master.cost.size


def _root_work(problem: Decomposed, binding: int) -> float:
    rows = len(problem.master.limit)
    binding = min(binding, rows)
    pivots = binding * (3 + problem.grid[1] / 20)  # long patterns take many more to mix
    return pivots * (4 * _step_work(problem) + binding * rows / 4)
