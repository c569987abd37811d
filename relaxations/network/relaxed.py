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
        self._constant, self._side = 0.0, None if self.blueprint.has_constraints else problem.side
        if self._side:
            self.charge(np.zeros(self.side_rows), problem.lower, problem.upper)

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
        return dual_bound(self._state, 1.0) + self.blueprint.offset + self._constant

    @property
    def side_rows(self) -> int:
        """How many rows are priced: the model's own that do not fit, and then the user's constraints."""
        return len(self.blueprint.side_limit) + (len(self._side.rows) if self._side else 0)

    def charge(self, prices: FloatArray, lower: IntArray, upper: IntArray) -> None:
        """Put the side rows' `prices` into the arcs' costs.

        A setup that earns more than it costs is taken wherever it is allowed. That is a constant; its arcs are free.
        """
        own, limit, problem = self.parts.side, self.blueprint.side_limit, self.problem
        self.network.cost[:] = self.cost + own.spread(prices, len(self.cost))
        self._constant = -float(prices[: len(limit)] @ limit)
        if self._side:
            self._rent = rent = self._side.rent(prices[len(limit) :], lower, upper)
            earned = np.minimum(problem.instance.shop.setup_cost + rent.setup, 0.0).ravel()
            self._is_taken = (earned < 0) * upper[: problem.setups]
            self._constant += rent.constant + float(earned @ self._is_taken)
            per_quantity, per_variable = np.zeros(len(lower)), np.zeros(problem.master.cost.shape)
            per_quantity[: problem.setups] = rent.setup.ravel() - earned
            if problem.instance.loses_sales:
                problem.variables.at(per_variable, "shortage")[:] = rent.lost
            maps = self.parts.values, self.parts.production, self.parts.others
            for sums, charges in zip(maps, (per_quantity, rent.production, per_variable), strict=True):
                self.network.cost[:] += sums.spread(charges.ravel(), len(self.cost))

    def slope(self) -> FloatArray:
        """By how much the flow passes the limit of each side row."""
        problem, limit = self.problem, self.blueprint.side_limit
        slope = self.parts.side.of(self.network.flow, len(limit)) - limit
        if self._side is None:
            return slope
        setups, point = np.maximum(self.values()[0][: problem.setups], self._is_taken), self._point()
        lost = problem.variables.at(point, "shortage") if problem.instance.loses_sales else 0.0
        return np.append(slope, self._side.rows.slope(setups, problem.production(point), lost, self._rent))

    def fix(self, bound: float, cutoff: float, lower: IntArray, upper: IntArray) -> float:
        """After `bound`: narrow the ranges by the reduced costs. Returns the least bound that was cut away."""
        return fix_by_reduced_cost(self._state, bound, cutoff, lower, upper)

    def values(self) -> tuple[FloatArray, bool]:
        """The quantities' values in the flow, and whether they are all whole."""
        values = np.empty(len(self.problem.lower))
        is_whole = write_values(self._state, values)
        if side := self._side:
            values[side.quantities] = (self._rent.variables - side.origin)[side.wholes]
        return values, is_whole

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
        problem, first, point = self.problem, self.problem.master.first, self._point()
        point[np.arange(point.shape[1]) < np.diff(first)[:, None]] = quantities[: problem.in_blocks]
        return problem.plan(point)

    def _point(self) -> FloatArray:
        point = self.problem.point_of(self.production())
        return point + self.parts.others.of(self.network.flow, point.size).reshape(point.shape).clip(0)
