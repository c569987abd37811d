"""Subgradient ascent on the Lagrangian (Held, Wolfe and Crowder 1974)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import inf
from typing import NamedTuple

import numpy as np

from bnb.jit import bundle_kernel, step
from bnb.jit.bundle import Bundle
from bnb.jit.vectors import add_scaled, copy, dot
from bnb.node import FloatArray, IntArray
from relaxations.lagrangian.dual import Pricing, dual_value, make_pricing
from relaxations.master import Master, add_usage
from relaxations.problem import LotSizing

_WORK_PER_CALL = 2_000_000  # variables priced
_FEASIBLE = 1e-10  # violation of a scaled row
_BEST, _CHEAPEST_FEASIBLE, _STEPS, _STRIDE = range(4)
_START = (-inf, inf, 0.0, 0.25)


@dataclass(frozen=True)
class Schedule:
    """The step factors of Toledo and Armentano (2006, section 3): (lambda_0, r_0, d, r_m).

    The factor is `first` for `hold` steps. Then both are divided by `divisor`, again and again, but no
    factor is held for fewer than `least_hold` steps.
    """

    first: float = 1.75
    hold: int = 25
    divisor: float = 2
    least_hold: int = 10

    def factors(self, steps: int) -> FloatArray:
        """The factor of each step.

        >>> Schedule().factors(48)[[24, 25, 36, 37, 46, 47]]
        array([1.75   , 0.875  , 0.875  , 0.4375 , 0.4375 , 0.21875])
        """
        return _factors(self, steps).copy()


@cache
def _factors(schedule: Schedule, steps: int) -> FloatArray:
    factors: list[float] = []
    factor, hold = schedule.first, schedule.hold
    while len(factors) < steps:
        factors += [factor] * hold
        factor, hold = factor / schedule.divisor, max(int(hold / schedule.divisor), schedule.least_hold, 1)
    return np.array(factors[:steps], dtype=float)


class _Walk(NamedTuple):
    prices: FloatArray
    best_prices: FloatArray
    slope: FloatArray
    lower: IntArray
    upper: IntArray
    visits: FloatArray  # the sum of each quantity over the steps
    feasible: FloatArray  # the cheapest relaxed solution that kept every row
    record: FloatArray


class Ascent:
    """One climb. After each step, `point` is the Lagrangian solution and `bound` the best value so far.

    With `searches`, each step first tries so many multiples of its prices, and goes on from the best.
    """

    def __init__(self, problem: LotSizing, searches: int = 0) -> None:
        master, rows = problem.master, len(problem.master.limit)
        self.problem, self.searches = problem, searches
        self.pricing = make_pricing(master)
        self.point = self.pricing.cheapest
        self._walk = _Walk(
            prices=np.zeros(rows),
            best_prices=np.zeros(rows),
            slope=np.zeros(rows),
            lower=problem.lower.copy(),
            upper=problem.upper.copy(),
            visits=np.zeros(len(problem.lower)),
            feasible=np.zeros(master.cost.shape),
            record=np.array(_START),
        )
        self.prices, self.best_prices = self._walk.prices, self._walk.best_prices
        self._state = Bundle((master, self._walk, self.pricing))
        self._steps_per_call = max(1, _WORK_PER_CALL // (master.cost.size * (1 + searches) * problem.effort))

    def start_from(self, prices: FloatArray | None, lower: IntArray, upper: IntArray) -> None:
        """Begin a new climb within the ranges, at `prices` or at 0."""
        walk = self._walk
        walk.prices[:] = 0.0 if prices is None else prices
        walk.lower[:], walk.upper[:], walk.visits[:], walk.record[:] = lower, upper, 0.0, _START

    def climb(self, factors: FloatArray, target: float, cutoff: float, should_stop: Callable[[], bool]) -> bool:
        """Take a step per factor, aimed at `target`. Says whether more steps could still help."""
        cutoff = min(cutoff, self.problem.ceiling)
        for first in range(0, len(factors), self._steps_per_call):
            if first and should_stop():
                break
            if not _climb(self._state, factors[first : first + self._steps_per_call], target, cutoff, self.searches):
                return False
        return True

    @property
    def bound(self) -> float:
        return self.problem.trimmed(float(self._walk.record[_BEST]))

    @property
    def mean_values(self) -> FloatArray:
        """Each quantity's mean over the steps, which tends to its value in the master LP."""
        return self._walk.visits / max(self._walk.record[_STEPS], 1.0)

    @property
    def feasible_point(self) -> FloatArray | None:
        """The cheapest Lagrangian solution that happened to keep every linking row."""
        return self._walk.feasible if self._walk.record[_CHEAPEST_FEASIBLE] < inf else None


@bundle_kernel
def _climb(state: Bundle, factors: FloatArray, target: float, cutoff: float, searches: int) -> bool:
    master, walk, pricing = state.contents
    for factor in factors:
        if searches:
            _search_along_ray(master, walk, pricing, searches)
        value = dual_value(master, walk.prices, walk.lower, walk.upper, pricing, inf)
        if value > walk.record[_BEST]:
            walk.record[_BEST] = value
            copy(walk.prices, walk.best_prices)
        if value >= cutoff:
            return False
        _take_slope(master, walk, pricing)
        length = dot(walk.slope, walk.slope)
        if length < _FEASIBLE**2:
            return False
        # The paper aims at "a large number" until it has a plan. One that is too large throws the prices
        # far away, so aim at twice the best bound, or near the cutoff if that is 0.
        aim = target if target < inf else max(2 * walk.record[_BEST], 1e-6 * cutoff)
        add_scaled(walk.slope, factor * max(aim - value, 0.0) / length, walk.prices)
        for row in range(len(walk.prices)):
            if walk.prices[row] < 0 and not master.is_balance[row]:
                walk.prices[row] = 0.0
    return True


@step
def _search_along_ray(master: Master, walk: _Walk, pricing: Pricing, searches: int) -> None:
    """Narciso's search for the surrogate multiplier: stride the way the Lagrangian rises, and halve at each turn.

    The best multiple is folded into the prices, so that the step that follows is in their scale.
    """
    multiple, best_multiple, best, way = 1.0, 1.0, -inf, 0.0
    for _ in range(searches):
        for row in range(len(walk.prices)):
            walk.slope[row] = multiple * walk.prices[row]
        value = dual_value(master, walk.slope, walk.lower, walk.upper, pricing, inf)
        if value == inf:
            return
        if value > best:
            best, best_multiple = value, multiple
        rise = value - master.offset  # less the patterns' own cost, this is the multiple times the slope
        for block in range(len(master.cost)):
            rise -= dot(pricing.cheapest[block], master.cost[block])
        walk.record[_STRIDE] *= 0.5 if rise * way < 0 else 1.2 if way and walk.record[_STRIDE] < 0.25 else 1.0
        way = 1.0 if rise > 0 else -1.0
        multiple *= 1 + way * walk.record[_STRIDE]
    for row in range(len(walk.prices)):
        walk.prices[row] *= best_multiple


@step
def _take_slope(master: Master, walk: _Walk, pricing: Pricing) -> None:
    """Write the rows' violations, projected on the admissible directions, and note the solution."""
    cost, is_feasible = 0.0, True
    for row in range(len(walk.slope)):
        walk.slope[row] = -master.limit[row]
    for block in range(len(master.cost)):
        pattern = pricing.cheapest[block]
        add_usage(master.by_variable, block, pattern, 1.0, walk.slope)
        add_scaled(pattern, 1.0, walk.visits[master.first[block] : master.first[block + 1]])
        cost += dot(pattern, master.cost[block])
    for row in range(len(walk.slope)):
        is_feasible &= (abs(walk.slope[row]) if master.is_balance[row] else walk.slope[row]) <= _FEASIBLE
        if walk.slope[row] < 0 and walk.prices[row] == 0 and not master.is_balance[row]:
            walk.slope[row] = 0.0
    walk.record[_STEPS] += 1
    if is_feasible and cost < walk.record[_CHEAPEST_FEASIBLE]:
        walk.record[_CHEAPEST_FEASIBLE] = cost
        copy(pricing.cheapest, walk.feasible)
