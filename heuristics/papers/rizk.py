"""The perturbation and improvement heuristics of Rizk, Martel and Ramudhin (section 4.2), for `piecewise`.

Quantities are continuous here, so the paper's rounding of them to whole units is left out.
"""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np

from bnb.jit import portable_kernel, step
from bnb.jit.bundle import Bundle
from bnb.node import FloatArray, IntArray
from heuristics.papers.line import (
    TIGHT,
    Line,
    at_most,
    both_ways,
    excess,
    fits,
    make_line,
    movable,
    move,
    plan_of,
    production_change,
    room_for,
    set_plan,
)
from instances import Piecewise, Plan
from relaxations import LotSizing

_BUNDLE_REACH = 3  # periods
_BUNDLE_ROUNDS = 6


class _Terms(NamedTuple):
    start: FloatArray  # the tariff
    end: FloatArray
    entry_cost: FloatArray
    rate: FloatArray
    held: FloatArray  # [item, period]: the holding cost from the first period up to this one
    order: IntArray  # the items, by their holding cost per unit of the resource
    least_gain: float


class RizkPerturbation:
    """Shift purchases until the resource suffices, then while that saves cost.

    The paper moves one item's whole lot at a time, which with many items rarely reaches a breakpoint. With
    `bundles`, further passes move just enough of several items together to reach one.
    """

    def __init__(self, problem: LotSizing, seed: int, bundles: bool = True) -> None:
        instance = problem.instance
        assert isinstance(instance, Piecewise)
        self.problem, self.bundles, self._line = problem, bundles, make_line(instance)
        held = np.cumsum(instance.holding_cost, axis=1) - instance.holding_cost
        order = np.argsort(
            instance.holding_cost.sum(axis=1) / (instance.resource_use.sum(axis=1) + 1e-200), kind="stable"
        )
        least_gain = 1e-9 * float(np.abs(instance.tariff.entry_cost).max() + (held * instance.demand).mean())
        arrays = [np.array(array, order="C") for array in (*instance.tariff, held)]
        self._state = Bundle((self._line, _Terms._make([*arrays, order.astype(np.int32), least_gain])))

    def repair(
        self, point: FloatArray, prices: FloatArray | None, to_beat: float, should_stop: Callable[[], bool]
    ) -> Plan | None:
        instance, line = self.problem.instance, self._line
        # At a negative price the relaxation buys far more than is needed. That surplus is no guide to a plan.
        production = self.problem.production(point)[:, 0]
        still_needed = instance.net_demand.sum(axis=1, keepdims=True) - (np.cumsum(production, axis=1) - production)
        production = np.minimum(production, still_needed) * (still_needed > TIGHT * production)
        set_plan(line, production + 0.0, instance.demand, instance.initial_stock)
        self._pass(_perturb, should_stop)
        if not fits(line):
            return None
        self._pass(_improve, should_stop)
        for _ in range(_BUNDLE_ROUNDS if self.bundles else 0):
            if not self._pass(_reach_breakpoints, should_stop):
                break
        return plan_of(line)

    def _pass(self, kernel: Callable[..., int], should_stop: Callable[[], bool]) -> int:
        """Backward, then forward. Returns the number of moves."""
        return sum(kernel(self._state, *part) for part in both_ways(self._line) if not should_stop())


@portable_kernel
def _perturb(state: Bundle, first: int, stop: int, way: int) -> int:
    """Figure 4: move each period's excess to where the unit and holding costs rise least."""
    line, terms = state.contents
    (items, periods), moves = line.made.shape, 0
    for source in range(first, stop, way):
        while excess(line, source) > 0:
            best, item, target, amount = inf, -1, source, 0.0
            for other in range(items):
                use = line.unit_time[other, source]
                for period in range(source + way, periods if way > 0 else -1, way):
                    if line.made[other, source] == 0 or use == 0:
                        break
                    rise = (
                        line.unit_cost[other, period]
                        - line.unit_cost[other, source]
                        + _holding(terms, other, source, period)
                    )
                    if rise < best:
                        wanted = min(excess(line, source) / use, room_for(line, other, period))
                        part = at_most(movable(line, other, source, period), wanted)
                        if part > 0:
                            best, item, target, amount = rise, other, period, part
            if item < 0:
                break
            move(line, item, source, target, amount)
            moves += 1
    return moves


@portable_kernel
def _improve(state: Bundle, first: int, stop: int, way: int) -> int:
    """Figure 5: move each lot, or as much of it as fits, wherever that lowers the cost."""
    line, terms = state.contents
    (items, periods), moves = line.made.shape, 0
    for source in range(first, stop, way):
        for target in range(source + way, periods if way > 0 else -1, way):
            for item in range(items if line.load[source] > 0 else 0):
                amount = movable(line, item, source, target) if line.made[item, source] > 0 else 0.0
                amount = at_most(amount, room_for(line, item, target))
                if amount > 0:
                    freed, taken = amount * line.unit_time[item, source], amount * line.unit_time[item, target]
                    change = _own_change(line, terms, item, source, target, amount)
                    if change + _tariff_change(line, terms, source, target, freed, taken) < -terms.least_gain:
                        move(line, item, source, target, amount)
                        moves += 1
    return moves


@portable_kernel
def _reach_breakpoints(state: Bundle, first: int, stop: int, way: int) -> int:
    """Move a bundle that takes its source down to a breakpoint, or its target up to one, where that pays most."""
    line, terms = state.contents
    periods, moves = len(line.load), 0
    for source in range(first, stop, way):
        best, best_target, best_amount = -terms.least_gain, source, 0.0
        for target in range(source + way, min(max(source + way * (_BUNDLE_REACH + 1), -1), periods), way):
            below = _segment(terms, line.load[source] * (1 - TIGHT))
            above = min(_segment(terms, line.load[target] * (1 + TIGHT)), len(terms.end) - 1)
            to_empty, to_fill = line.load[source], terms.end[above] - line.load[target]
            for amount in (to_empty - terms.start[min(below, len(terms.end) - 1)], to_fill, to_empty):
                change = _shift_bundle(line, terms, source, target, amount, False)
                if change < best:
                    best, best_target, best_amount = change, target, amount
        if best_target != source:
            _shift_bundle(line, terms, source, best_target, best_amount, True)
            moves += 1
    return moves


@step
def _shift_bundle(line: Line, terms: _Terms, source: int, target: int, wanted: float, is_real: bool) -> float:
    """The cost of moving `wanted` of the resource: the cheapest items to hold go earlier, and the dearest later."""
    change = freed = taken = 0.0
    room, items = line.capacity[target] - line.load[target], len(terms.order)
    for rank in range(items):
        item = terms.order[rank if target < source else items - 1 - rank]
        use, use_there = line.unit_time[item, source], line.unit_time[item, target]
        if freed >= wanted * (1 - TIGHT):
            break
        if use > 0 and line.made[item, source] > 0:
            amount = at_most(
                movable(line, item, source, target), min((wanted - freed) / use, (room - taken) / use_there)
            )
            if amount > 0:
                change += _own_change(line, terms, item, source, target, amount)
                freed, taken = freed + amount * use, taken + amount * use_there
                if is_real:
                    move(line, item, source, target, amount)
    return 0.0 if is_real else change + _tariff_change(line, terms, source, target, freed, taken)


@step
def _holding(terms: _Terms, item: int, source: int, target: int) -> float:
    return terms.held[item, source] - terms.held[item, target]


@step
def _own_change(line: Line, terms: _Terms, item: int, source: int, target: int, amount: float) -> float:
    return production_change(line, item, source, target, amount) + amount * _holding(terms, item, source, target)


@step
def _tariff_change(line: Line, terms: _Terms, source: int, target: int, freed: float, taken: float) -> float:
    left = line.load[source] - freed if freed < line.load[source] * (1 - TIGHT) else 0.0
    after = _tariff(terms, source, left) + _tariff(terms, target, line.load[target] + taken)
    return after - _tariff(terms, source, line.load[source]) - _tariff(terms, target, line.load[target])


@step
def _segment(terms: _Terms, amount: float) -> int:
    """The first segment that ends at `amount` or later."""
    low, high = 0, len(terms.end)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if terms.end[middle] < amount else (low, middle)
    return low


@step
def _tariff(terms: _Terms, period: int, amount: float) -> float:
    cost = 0.0 if amount <= 0 else inf
    segment = _segment(terms, amount * (1 - 10 * TIGHT))
    while segment < len(terms.end) and terms.start[segment] <= amount * (1 + 10 * TIGHT):
        cost = min(
            cost, terms.entry_cost[segment, period] + terms.rate[segment, period] * (amount - terms.start[segment])
        )
        segment += 1
    return cost
