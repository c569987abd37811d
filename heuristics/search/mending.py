"""Make plans keep the side constraints that their heuristics know nothing of."""

from collections.abc import Iterator

import numpy as np

from bnb import Node, Relaxation, Search, Task
from bnb.branching.history import History
from heuristics.search.subtree import Subtrees
from instances import Plan
from instances.side.audit import parts_of
from relaxations import LotSizing

_NODES, _PIVOTS_PER_NODE = 30, 40


class Mending(Task):
    """Take the last plan that the checker has rejected, keep most of its setups, and search the rest with a small tree.

    The user's variables are always free. So are the setups in the constraints that the plan breaks, and those of the
    next and the previous period; and any setup that the node's relaxation has differently.
    """

    name = "mending"
    hope = 0.001

    def start(self, search: Search[LotSizing]) -> None:
        self._rejected: Plan | None = None
        self._subtrees: Subtrees | None = None

    def solution_rejected(self, solution: object, search: Search[LotSizing]) -> None:
        if isinstance(solution, Plan) and np.shape(solution.setup) == search.problem.instance.plan_shape:
            self._rejected = solution

    def seed(self, search: Search[LotSizing]) -> Iterator[Plan] | None:
        """Under a bounding that gives no point to repair, this may be the only turn."""
        return None if search.incumbent or search.node is None else self.take_turn(search.node, Relaxation(0.0), search)

    def take_turn(self, node: Node, relaxation: Relaxation, search: Search[LotSizing]) -> Iterator[Plan] | None:
        plan, self._rejected = self._rejected, None
        return self._mend(plan, relaxation, search) if plan else None

    def _mend(self, plan: Plan, near: Relaxation, search: Search[LotSizing]) -> Iterator[Plan]:
        problem = search.problem.plain
        self._subtrees = self._subtrees or Subtrees(problem)
        lower, upper, setups = problem.lower.copy(), problem.upper.copy(), slice(problem.setups)
        kept = np.ravel(plan.setup).clip(lower[setups], upper[setups])
        is_kept = ~_near_broken_rows(problem, plan).ravel()
        if near.values is not None:
            is_kept &= np.abs(near.values[setups] - kept) < 1e-6
        lower[setups][is_kept] = upper[setups][is_kept] = kept[is_kept]
        nodes = _NODES + 2 * int((lower < upper).sum()) * (search.incumbent is None)
        yield from self._subtrees.search(lower, upper, near, History(len(lower)), nodes, search, _PIVOTS_PER_NODE)


def _near_broken_rows(problem: LotSizing, plan: Plan) -> np.ndarray:
    assert problem.side
    rows = problem.side.rows
    is_touched = np.zeros(len(problem.instance.constraints.columns), bool)
    is_touched[rows.column[(rows.activity(parts_of(problem.instance, plan)) > rows.limit + 1e-9)[rows.row]]] = True
    touched = problem.instance.constraints.columns.split(is_touched)
    near = np.pad(touched.setup | touched.production | touched.stock[:, None], ((0, 0), (0, 0), (1, 1)))
    return np.asarray(near[:, :, :-2] | near[:, :, 1:-1] | near[:, :, 2:])
