"""The Lagrangian by periods as an object: its memory, its scaling, and where a climb starts."""

from math import inf

import numpy as np

from bnb.jit.bundle import Bundle
from bnb.node import FloatArray, IntArray
from instances.errors import InputError
from relaxations.lagrangian.periods.dual import Evaluation, Lots, Offers, evaluate
from relaxations.lagrangian.periods.first_prices import dual_ascent
from relaxations.lagrangian.periods.knapsack import make_knapsack
from relaxations.lagrangian.periods.layers import MOST_CARRY_COSTS, Layers, carry_costs, make_layers
from relaxations.problem import LotSizing
from relaxations.tariffs import Tariffs, by_period

_WORK_PER_LOOK = 1e6  # array entries, about 5 ms


def call_work(problem: LotSizing) -> float:
    """About how many array entries one evaluation touches, besides the searches in its knapsacks."""
    return carry_costs(problem) / 2 + 10 * problem.setups + 3000


class PeriodDual:
    """Call it with prices for the value of L and a subgradient, within the ranges `lower` and `upper`.

    After a call, `values` holds the knapsacks' choice for each quantity that they know.
    """

    def __init__(self, problem: LotSizing) -> None:
        if (needed := carry_costs(problem)) > MOST_CARRY_COSTS:
            raise InputError(
                f"bounding period: {needed:,} pairs of a demand and a period are past the limit of {MOST_CARRY_COSTS:,}"
            )
        self.problem, instance = problem, problem.instance
        items, _, periods = instance.shape
        self._layers = layers = make_layers(problem)
        self._tariffs = tariffs = problem.tariffs()
        setup_cost, unit_cost = self._lot_costs(problem.master.cost)
        largest = instance.shop.largest_lots(np.full(instance.demand.shape, inf)) * (1 + 1e-11)
        lots = Lots(by_period(setup_cost), by_period(unit_cost), by_period(largest))
        own = bool(tariffs.vehicle_size) + tariffs.has_flags * (tariffs.brackets.shape[2] - 1)
        self.known = problem.setups + own * periods
        """How many of the problem's quantities, from the first, the knapsacks decide."""

        scale, count = _scales(layers, tariffs), len(layers.size)
        self.lower, self.upper = problem.lower.copy(), problem.upper.copy()
        self.rows, self.values = len(scale), np.zeros(len(self.lower))
        prices, unscaled, slope = np.zeros((3, self.rows))
        penalties = np.zeros((2, len(self.lower)))
        self._at = Evaluation(prices, scale, self.lower, self.upper, unscaled, slope, self.values, penalties)
        offers = Offers(np.zeros(items + 1, np.int32), np.zeros(count + 1, np.int32), np.zeros(count + 1))
        self._knapsack, self._calls = make_knapsack(items, count), 0
        self._state = Bundle((layers, lots, tariffs, offers, self._knapsack, self._at))
        self.steps_per_look = max(int(_WORK_PER_LOOK / call_work(problem)), 1)
        """After so many calls it is time to look at the limits."""

    def __call__(self, prices: FloatArray) -> tuple[float, FloatArray]:
        self._at.prices[:] = prices
        self._calls += 1
        return evaluate(self._state, False, inf)[0], self._at.slope

    @property
    def work(self) -> float:
        """About how many array entries all calls so far have touched."""
        return self._calls * call_work(self.problem) + float(self._knapsack.work[0])

    def confine(self, lower: IntArray, upper: IntArray) -> None:
        self.lower[:], self.upper[:] = lower, upper

    def fix(self, prices: FloatArray, cutoff: float) -> float:
        """Narrow `lower` and `upper` by the penalties at `prices`. Returns the least bound of what that cuts away."""
        self._at.prices[:] = prices
        return evaluate(self._state, True, float(cutoff))[1]

    def penalties(self, prices: FloatArray) -> FloatArray:
        """`[2, quantity]`: a bound on the node without that quantity's greatest value, and without its least."""
        self.fix(prices, inf)
        return self._at.penalties.copy()

    def first_prices(self, item_prices: FloatArray | None = None) -> FloatArray:
        """A start, from the prices of the linking rows in the decomposition by items, or from none."""
        problem, prices = self.problem, np.zeros(self.rows)
        setup_cost, unit_cost = self._lot_costs(problem.priced(item_prices))
        lower, upper = (ends[: problem.setups].reshape(setup_cost.shape) for ends in (self.lower, self.upper))
        dual_ascent(self._layers, np.where(upper, setup_cost * (1 - lower), inf), unit_cost, prices)
        if item_prices is not None:
            periods, rows = self._tariffs.side_limit.shape
            sides = item_prices[self._tariffs.first_side_row :][: rows * periods].reshape(rows, periods).T.ravel()
            prices[len(self._layers.size) :][: len(sides)] = sides
        return prices / self._at.scale

    def _lot_costs(self, cost: FloatArray) -> tuple[FloatArray, FloatArray]:
        items, machines, periods = shape = self.problem.instance.shape
        return cost[:items, : machines * periods].reshape(shape), self.problem.production(cost)


def _scales(layers: Layers, tariffs: Tariffs) -> FloatArray:
    """A factor for each row, so that one length of step suits them all.

    A layer's row is divided by the geometric mean of its own size and of its item's demand per period. A side row or a
    count of vehicles bears on all items at once, and weighs as much as their rows do together.
    """
    periods, _, items = tariffs.unit_load.shape
    item = np.repeat(np.arange(items), np.diff(layers.first))
    mean = (np.bincount(item, layers.size, items) / periods)[item]
    by_layer = 1 / np.sqrt(np.maximum(layers.size, 0.02 * mean) * mean)
    load = max((tariffs.unit_load.mean(axis=(0, 1))[item] * layers.size).sum() / periods, 1e-300)
    by_count = np.full(2 * periods * bool(tariffs.vehicle_size), min(tariffs.vehicle_size / load * items**0.5, 1))
    return np.concatenate([by_layer, np.full(tariffs.side_limit.size, items**0.5), by_count])
