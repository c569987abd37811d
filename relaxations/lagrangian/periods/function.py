"""The Lagrangian by periods as an object: its memory, its scaling, and where a climb starts."""

from collections.abc import Callable
from math import inf

import numpy as np

from bnb.jit import kernel
from bnb.jit.bundle import Bundle
from bnb.node import FloatArray, IntArray
from bnb.scheduler import NODE_WORK
from instances.errors import InputError
from instances.models.base import remaining
from relaxations.lagrangian.dual import fix_by_penalty
from relaxations.lagrangian.periods.dual import Evaluation, Lots, Offers, dual_value
from relaxations.lagrangian.periods.first_prices import dual_ascent
from relaxations.lagrangian.periods.knapsack import make_knapsack
from relaxations.lagrangian.periods.layers import MOST_CARRY_COSTS, Layers, carry_costs, make_layers
from relaxations.lagrangian.periods.side import WithSideConstraints
from relaxations.lagrangian.steps.compiled import CompiledClimb
from relaxations.problem import LotSizing
from relaxations.tariffs import Tariffs, by_period, widened

_WORK_PER_CALL = 2e6  # array entries, about 5 ms


def call_work(problem: LotSizing) -> float:
    """About how many array entries one evaluation touches, besides the searches in its knapsacks."""
    return 2 * carry_costs(problem) + 60 * problem.setups + (NODE_WORK * 3 if problem.side else 3000)


class PeriodDual:
    """A `Climb` on L within the ranges `lower` and `upper`.

    `mean` is each quantity's mean over the steps, of those that the knapsacks decide.
    """

    def __init__(self, problem: LotSizing, rule: object = "volume") -> None:
        if (needed := carry_costs(problem)) > MOST_CARRY_COSTS:
            raise InputError(
                f"bounding period: {needed:,} pairs of a demand and a period are past the limit of {MOST_CARRY_COSTS:,}"
            )
        self.problem, instance = problem, problem.instance
        items, _, periods = instance.shape
        self._layers = layers = make_layers(problem)
        self._tariffs = tariffs = problem.tariffs()
        setup_cost, unit_cost = self._lot_costs(problem.master.cost)
        largest = widened(instance.shop.largest_lots(np.full(instance.demand.shape, inf)), periods)
        self._lots = lots = Lots(by_period(setup_cost), by_period(unit_cost), by_period(largest))
        own = bool(tariffs.vehicle_size) + tariffs.has_flags * (tariffs.brackets.shape[2] - 1)
        self.known = problem.setups + own * periods
        """How many of the problem's quantities, from the first, the knapsacks decide."""

        scale, count = _scales(layers, tariffs, len(problem.side.rows) if problem.side else 0), len(layers.size)
        self.lower, self.upper = problem.lower.copy(), problem.upper.copy()
        self.progress = progress = CompiledClimb(np.zeros(len(scale), bool), len(self.lower), rule)
        self.rows, self.mean = len(scale), progress.mean
        room = np.zeros(self.rows), progress.slope, progress.values, np.zeros((2, len(self.lower)))
        amounts = np.zeros(problem.setups * bool(problem.side)), np.zeros((items, periods))
        self._at = Evaluation(progress.prices, scale, self.lower, self.upper, *room, *amounts)
        offers = Offers(np.zeros(items + 1, np.int32), np.zeros(count + 1, np.int32), np.zeros(count + 1))
        self._knapsack, self._calls = make_knapsack(items, count), 0
        self._call_work, self._factors = call_work(problem), np.empty(0)
        parts = layers, lots, tariffs, offers, self._knapsack, self._at
        self._with_penalties = Bundle((*parts, True))
        first = count + tariffs.side_limit.size
        self._function = (
            WithSideConstraints(_evaluate, problem, layers, lots, self._at, first) if problem.side else _evaluate
        )
        steps_per_call = None if problem.side else int(_WORK_PER_CALL / self._call_work)
        progress.follow(self._function, Bundle((*parts, False)), steps_per_call)

    def __call__(self, prices: FloatArray, with_penalties: bool = False) -> tuple[float, FloatArray]:
        """L and a subgradient, without a step."""
        self.progress.prices[:] = prices
        self._calls += 1
        if with_penalties:
            return self._function(self._with_penalties, inf), self.progress.slope
        return self.progress.evaluate()

    @property
    def work(self) -> float:
        """About how many array entries all evaluations so far have touched."""
        return self._calls * self._call_work + 2 * float(self._knapsack.work[0])

    def start_from(self, prices: FloatArray, lower: IntArray, upper: IntArray) -> None:
        """Begin a new climb."""
        self.progress.restart(prices)
        self.lower[:], self.upper[:] = lower, upper

    def climb(self, steps: int, target: float, cutoff: float, should_stop: Callable[[], bool]) -> bool:
        """Go on until the climb has taken `steps`. Says whether more could help."""
        progress, taken = self.progress, self.progress.steps
        if len(self._factors) < steps:
            self._factors = progress.factors(2 * steps)
        can_rise = progress.take(self._factors[taken:steps], target, cutoff, should_stop)
        self._calls += progress.steps - taken
        return can_rise and progress.steps >= steps

    def penalties(self, prices: FloatArray) -> FloatArray:
        """`[2, quantity]`: a bound on the node without that quantity's greatest value, and without its least."""
        self._at.penalties[:] = 0.0
        return self(prices, True)[0] + self._at.penalties

    def fix(self, prices: FloatArray, cutoff: float) -> float:
        """Narrow `lower` and `upper` by the penalties at `prices`. Returns the least bound of what that cuts away."""
        return _fix(self.penalties(prices), float(cutoff), self.lower, self.upper)

    def first_prices(self, lower: IntArray, upper: IntArray, item_prices: FloatArray | None = None) -> FloatArray:
        """A start, from the prices of the linking rows in the decomposition by items, or from none."""
        problem, prices = self.problem, np.zeros(self.rows)
        setup_cost, unit_cost = self._lot_costs(problem.priced(item_prices))
        if problem.side and item_prices is not None:  # the layers' own cost of stock has no rent
            on_stock = problem.variables.at(problem.priced(item_prices) - problem.master.cost, "stock")
            unit_cost = unit_cost + remaining(on_stock)[:, None]
        lower, upper = (ends[: problem.setups].reshape(setup_cost.shape) for ends in (lower, upper))
        dual_ascent(self._layers, np.where(upper, setup_cost.clip(min=0) * (1 - lower), inf), unit_cost, prices)
        if item_prices is not None:
            periods, rows = self._tariffs.side_limit.shape
            sides = item_prices[self._tariffs.first_side_row :][: rows * periods].reshape(rows, periods).T.ravel()
            prices[len(self._layers.size) :][: len(sides)] = sides
            if problem.side and len(problem.side.rows):
                prices[len(self._layers.size) + rows * periods :][: len(problem.side.rows)] = problem.family_prices(
                    "constraints", item_prices
                )
        return prices / self._at.scale

    def set_lot_costs(self, setup_cost: FloatArray, unit_cost: FloatArray) -> None:
        """Change the problem's costs `[item, machine, period]`. None may be negative."""
        for name, cost in (("setup", setup_cost), ("production", unit_cost)):
            self.problem.variables.at(self.problem.master.cost, name)[:] = cost
        self._lots.setup_cost.T[:], self._lots.unit_cost.T[:] = setup_cost, unit_cost

    def layer_prices(self, prices: FloatArray) -> FloatArray:
        """The price of a unit of each layer."""
        return (prices * self._at.scale)[: len(self._layers.size)]

    def _lot_costs(self, cost: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self.problem.variables.at(cost, "setup"), self.problem.production(cost)


@kernel
def _evaluate(state: Bundle, cutoff: float) -> float:
    layers, lots, tariffs, offers, sack, at, with_penalties = state.contents
    return dual_value(layers, lots, tariffs, offers, sack, at, with_penalties)


@kernel
def _fix(penalties: FloatArray, cutoff: float, lower: IntArray, upper: IntArray) -> float:
    return fix_by_penalty(penalties, cutoff, lower, upper)


def _scales(layers: Layers, tariffs: Tariffs, constraints: int) -> FloatArray:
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
    return np.concatenate([by_layer, np.full(tariffs.side_limit.size, items**0.5), np.ones(constraints), by_count])
