"""Subgradient ascent on the Lagrangian of a node."""

from collections.abc import Callable
from math import frexp, inf, ldexp
from typing import NamedTuple

import numpy as np

from bnb.jit import portable_kernel, step
from bnb.jit.bundle import Bundle
from bnb.jit.vectors import copy, dot
from bnb.node import FloatArray, IntArray
from instances.plan import ROW_TOLERANCE
from relaxations.decomposed import Decomposed
from relaxations.lagrangian.dual import Pricing, dual_value, make_pricing
from relaxations.lagrangian.steps import Schedule
from relaxations.lagrangian.steps.compiled import CompiledClimb
from relaxations.lagrangian.steps.walk import FRESH, Walk
from relaxations.master import Master, add_usage

_WORK_PER_CALL = 2_000_000  # variables priced
_CHEAPEST_FEASIBLE, _STRIDE = range(2)
_START = (inf, 0.25)


class _Visit(NamedTuple):
    """A node's ranges, and what the steps have seen within them."""

    lower: IntArray
    upper: IntArray
    values: FloatArray  # the blocks' quantities in the last step
    feasible: FloatArray  # the cheapest relaxed solution that kept every row
    record: FloatArray


class Ascent:
    """A `Climb` on a problem's Lagrangian. After each step, `point` is its solution and `bound` its best value so far.

    With `searches`, each step first tries so many multiples of its prices, and goes on from the best.
    """

    def __init__(self, problem: Decomposed, searches: int = 0, rule: object = Schedule()) -> None:
        master = problem.master
        self.problem, self.searches = problem, searches
        self.pricing = make_pricing(master)
        self.point = self.pricing.cheapest
        self.progress = progress = CompiledClimb(master.is_balance, problem.in_blocks, rule)
        self.prices, self.best_prices, self.factors = progress.prices, progress.best_prices, progress.factors
        room = progress.values, np.zeros(master.cost.shape), np.array(_START)
        self._visit = _Visit(problem.lower.copy(), problem.upper.copy(), *room)
        data = Bundle((master, progress.walk, self._visit, self.pricing, int(searches)))
        progress.follow(_evaluate, data, _WORK_PER_CALL // (master.cost.size * (1 + searches) * problem.effort))

    def start_from(self, prices: FloatArray | None, lower: IntArray, upper: IntArray) -> None:
        """Begin a new climb within the ranges, at admissible `prices` or at 0."""
        visit = self._visit
        self.prices[:], self.progress.walk.record[:] = 0.0 if prices is None else prices, FRESH
        visit.lower[:], visit.upper[:], self.progress.mean[:], visit.record[:] = lower, upper, 0.0, _START

    def climb(self, factors: FloatArray, target: float, cutoff: float, should_stop: Callable[[], bool]) -> bool:
        """Take a step per factor. `target` is the best plan's cost, or infinite. Says whether more steps could help."""
        return self.progress.take(factors, steady(target), min(cutoff, self.problem.ceiling), should_stop)

    def evaluate(self) -> tuple[float, FloatArray]:
        """The Lagrangian and its slope at `prices`, without a step."""
        return self.progress.evaluate()

    @property
    def values(self) -> FloatArray:
        """The quantities in `point`. One that is in no block has its least value."""
        return np.append(self.progress.values, self._visit.lower[self.problem.in_blocks :])

    @property
    def bound(self) -> float:
        return self.problem.trimmed(self.progress.bound)

    @property
    def mean_values(self) -> FloatArray:
        """Each quantity's mean over the steps, by the rule's weights. It tends to its value in the master LP."""
        return np.append(self.progress.mean, self._visit.lower[self.problem.in_blocks :])

    @property
    def feasible_point(self) -> FloatArray | None:
        """The cheapest Lagrangian solution that happened to keep every linking row."""
        return self._visit.feasible if self._visit.record[_CHEAPEST_FEASIBLE] < inf else None


def steady(cost: float) -> float:
    """`cost`, rounded to 32 bits.

    A plan may come from a leaf's simplex, whose last bits depend on the processor. Steps that aimed at its exact cost
    would blow that difference up into another tree.

    >>> steady(0.1 + 0.2) == steady(0.3)
    True
    """
    fraction, exponent = frexp(cost)
    return ldexp(round(ldexp(fraction, 32)), exponent - 32) if cost < inf else cost


@portable_kernel
def _evaluate(state: Bundle, cutoff: float) -> float:
    master, walk, node, pricing, searches = state.contents
    if searches:
        _search_along_ray(master, walk, node, pricing, searches)
    value = dual_value(master, walk.prices, node.lower, node.upper, pricing, inf)
    if value < cutoff:
        _take_slope(master, walk, node, pricing)
    for block in range(len(master.cost)):
        values, pattern = node.values[master.first[block] : master.first[block + 1]], pricing.cheapest[block]
        for quantity in range(len(values)):
            values[quantity] = pattern[quantity]
    return value


@step
def _search_along_ray(master: Master, walk: Walk, node: _Visit, pricing: Pricing, searches: int) -> None:
    """Narciso's search for the surrogate multiplier: stride the way the Lagrangian rises, and halve at each turn.

    The best multiple is folded into the prices, so that the step that follows is in their scale.
    """
    multiple, best_multiple, best, way = 1.0, 1.0, -inf, 0.0
    for _ in range(searches):
        for row in range(len(walk.prices)):
            walk.slope[row] = multiple * walk.prices[row]
        value = dual_value(master, walk.slope, node.lower, node.upper, pricing, inf)
        if value == inf:
            return
        if value > best:
            best, best_multiple = value, multiple
        rise = value - master.offset  # less the patterns' own cost, this is the multiple times the slope
        for block in range(len(master.cost)):
            rise -= dot(pricing.cheapest[block], master.cost[block])
        node.record[_STRIDE] *= 0.5 if rise * way < 0 else 1.2 if way and node.record[_STRIDE] < 0.25 else 1.0
        way = 1.0 if rise > 0 else -1.0
        multiple *= 1 + way * node.record[_STRIDE]
    for row in range(len(walk.prices)):
        walk.prices[row] *= best_multiple


@step
def _take_slope(master: Master, walk: Walk, node: _Visit, pricing: Pricing) -> None:
    """Write the rows' violations, which are a subgradient, and keep the solution if it has none."""
    cost, is_feasible = 0.0, True
    for row in range(len(walk.slope)):
        walk.slope[row] = -master.limit[row]
    for block in range(len(master.cost)):
        add_usage(master.by_variable, block, pricing.cheapest[block], 1.0, walk.slope)
    for row in range(len(walk.slope)):
        is_feasible &= (abs(walk.slope[row]) if master.is_balance[row] else walk.slope[row]) <= ROW_TOLERANCE
    if is_feasible:
        for block in range(len(master.cost)):
            cost += dot(pricing.cheapest[block], master.cost[block])
        if cost < node.record[_CHEAPEST_FEASIBLE]:
            node.record[_CHEAPEST_FEASIBLE] = cost
            copy(pricing.cheapest, node.feasible)
