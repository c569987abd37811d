"""The smoothing heuristic of Absi and Kedad-Sidhoum (section 4), for `safety-stock`."""

from collections.abc import Callable
from math import inf

import numpy as np

from bnb.jit import portable_kernel, step
from bnb.jit.bundle import Bundle
from bnb.node import FloatArray
from heuristics.papers.line import (
    Line,
    at_most,
    both_ways,
    cost_change,
    excess,
    make_line,
    movable,
    move,
    room_for,
    set_plan,
    time_freed,
    time_taken,
)
from instances import Plan
from relaxations.models.safety_stock import GuardedStock
from relaxations.simplex import DualSimplex
from relaxations.simplex.iteration import WHOLE, WITH_POINT


class AbsiSmoothing:
    """A backward and a forward pass settle the setups. An LP then sets the quantities, and loses what does not fit."""

    def __init__(self, problem: GuardedStock, seed: int) -> None:
        self.problem, instance = problem, problem.instance
        self._line = make_line(instance, instance.safety_stock, instance.deficit_cost)
        self._prices = np.zeros(instance.shape[2])
        self._state = Bundle((self._line, self._prices))
        self._simplex = DualSimplex(problem)

    def repair(
        self, point: FloatArray, prices: FloatArray | None, to_beat: float, should_stop: Callable[[], bool]
    ) -> Plan | None:
        problem, instance = self.problem, self.problem.instance
        sales = instance.demand - problem.variables.at(point, "shortage")
        set_plan(self._line, problem.production(point)[:, 0], sales, instance.initial_stock)
        self._prices[:] = problem.capacity_prices(prices)
        for part in both_ways(self._line):
            if should_stop():
                return None
            _relieve(self._state, *part)
        lower, upper, own = problem.lower.copy(), problem.upper.copy(), slice(problem.setups)
        setups, plan = self._setups_that_fit().ravel().astype(np.int32).clip(lower[own], upper[own]), None
        while plan is None or not np.array_equal(setups, setups := problem.quantities(plan)[own]):
            # A setup that the LP leaves unused gives its time back, which the LP can then spend.
            lower[own] = upper[own] = setups
            self._simplex.start_from(prices, lower, upper)
            if self._simplex.solve(problem.ceiling, WITH_POINT, should_stop).code != WHOLE:
                break
            plan, prices = problem.plan(self._simplex.point), self._simplex.basis.prices.copy()
        return plan

    def _setups_that_fit(self) -> np.ndarray:
        """The paper assumes a feasible LP, but setup times alone can overload a period. Its smallest lots then go."""
        line = self._line
        order = np.argsort(-line.made, axis=0, kind="stable")
        fitting = np.empty(order.shape, dtype=bool)
        used = np.cumsum(np.take_along_axis(line.setup_time, order, axis=0), axis=0)
        np.put_along_axis(fitting, order, used <= line.capacity, axis=0)
        return fitting & (line.made > 0)


@portable_kernel
def _relieve(state: Bundle, first: int, stop: int, way: int) -> None:
    """Shift production out of each overloaded period of `range(first, stop, way)`, in that same direction."""
    line, prices = state.contents
    for period in range(first, stop, way):
        while excess(line, period) > 0:
            item, target, amount = _best_shift(line, prices, period, way)
            if item < 0:
                break
            move(line, item, period, target, amount)


@step
def _best_shift(line: Line, prices: FloatArray, source: int, way: int) -> tuple[int, int, float]:
    """The least Lagrangian cost per unit of overload removed: ratio (29).

    The paper leaves the quantity and the earlier period open. As in Trigeiro et al. (1989), on whom it builds, they
    are just enough or all that can move, and any period back to the item's previous lot. A shift must fit where it
    goes: with too little capacity overall, passing an overload on would only add setups.
    """
    over, best, best_shift = excess(line, source), inf, (-1, source, 0.0)
    for item in range(len(line.made)):
        target = source + way
        while line.made[item, source] > 0 and target >= 0:
            most = at_most(movable(line, item, source, target), room_for(line, item, target))
            for amount in (at_most(most, over / line.unit_time[item, source]), most):
                freed = time_freed(line, item, source, amount)
                if amount > 0 and freed > 0:
                    rent = prices[target] * time_taken(line, item, target, amount) - prices[source] * freed
                    ratio = (cost_change(line, item, source, target, amount) + rent) / min(freed, over)
                    if ratio < best:
                        best, best_shift = ratio, (item, target, amount)
            if way > 0 or line.made[item, target] > 0:
                break
            target -= 1
    return best_shift
