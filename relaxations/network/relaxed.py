"""A problem's LP relaxation as a network: solve it within any ranges, and read its bound, values, prices and plan."""

from collections.abc import Callable

import numpy as np

from bnb.jit.bundle import Bundle
from bnb.node import FloatArray, IntArray
from instances import Plan
from relaxations.network.certificate import View, dual_bound, fix_by_reduced_cost, set_bounds, write_values
from relaxations.problem import LotSizing

_WORK_PER_CALL = 5_000_000  # nodes and arcs visited


class RelaxedNetwork:
    """Each solve starts from the basis of the last. Rows that do not fit in the network are left out, or priced."""

    def __init__(self, problem: LotSizing) -> None:
        self.problem, self.blueprint = problem, problem.network()
        self.parts = parts = self.blueprint.realise()
        self.network, self.cost = parts.network, parts.network.cost.copy()
        arrays = [getattr(self.network, name) for name in View._fields[:9]]
        room = np.zeros(len(self.cost)), np.zeros((2, len(problem.lower)))
        self._state = Bundle((View._make([*arrays, parts.base_upper, *room]), parts.ties, parts.values))
        self._pivots_per_call = max(20, _WORK_PER_CALL // len(self.network.demand))

    def solve(self, lower: IntArray, upper: IntArray, should_stop: Callable[[], bool], in_one_go: bool = False) -> str:
        """Returns `optimal`, `infeasible` if that is proved, or else `unfinished`.

        A first solve `in_one_go` is several times faster, but looks at `should_stop` less often.
        """
        set_bounds(self._state, lower, upper)
        status, limit = "unfinished", self.network.pivots + 200 * len(self.cost)
        while status == "unfinished" and self.network.pivots <= limit:
            status = (
                self.network.solve(None, False, should_stop)
                if in_one_go
                else self.network.solve(self._pivots_per_call, False)
            )
            if status == "unfinished" and should_stop():
                break
        is_proved = status == "optimal" or (status == "infeasible" and dual_bound(self._state, 0.0) > 0)
        return status if is_proved else "unfinished"

    def bound(self) -> float:
        """What the potentials prove, however the solve ended."""
        return dual_bound(self._state, 1.0) + self.blueprint.offset

    def fix(self, bound: float, cutoff: float, lower: IntArray, upper: IntArray) -> float:
        """After `bound`: narrow the ranges by the reduced costs. Returns the least bound that was cut away."""
        return fix_by_reduced_cost(self._state, bound, cutoff, lower, upper)

    def values(self) -> tuple[FloatArray, bool]:
        """The quantities' values in the flow, and whether they are all whole."""
        values = np.empty(len(self.problem.lower))
        return values, write_values(self._state, values)

    def production(self) -> FloatArray:
        """The flow's lots, in the order of the setups."""
        return self.parts.production.of(self.network.flow, self.problem.setups)

    def prices(self) -> FloatArray:
        """The potentials, as prices of the problem's linking rows. A side row gets 0."""
        prices, master = np.zeros(len(self.problem.master.limit)), self.problem.master
        nodes, first = self.blueprint.linking_nodes, self.blueprint.first_linking_row
        prices[first : first + len(nodes)] = self.network.potential[nodes]
        return np.where(master.is_balance, prices, np.maximum(prices, 0.0))

    def plan(self, quantities: IntArray) -> Plan:
        """The flow as a plan with these whole quantities. It is not checked, and may break a side row."""
        problem, first = self.problem, self.problem.master.first
        point = problem.point_of(self.production())
        point += self.parts.others.of(self.network.flow, point.size).reshape(point.shape).clip(0)
        point[np.arange(point.shape[1]) < np.diff(first)[:, None]] = quantities[: problem.in_blocks]
        return problem.plan(point)
