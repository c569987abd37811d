"""The smoothing and the two improvement heuristics of Molina et al. (section 3.2), for `transport`."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from bnb.jit import portable_kernel, step
from bnb.jit.bundle import Bundle
from bnb.jit.vectors import greatest
from bnb.node import FloatArray
from heuristics.papers.line import (
    TIGHT,
    Line,
    at_most,
    both_ways,
    cost_change,
    excess,
    fits,
    make_line,
    movable,
    move,
    plan_of,
    room_for,
    set_plan,
    time_freed,
    time_taken,
)
from instances import Plan, Transport
from relaxations import LotSizing


@dataclass(frozen=True)
class MolinaParameters:
    """The paper takes its criterion from Toledo and Armentano (2006), and gives no values of its own."""

    penalty_weight: float = 0.15
    sequences: int = 15
    repeats: int = 2  # of the backward and forward step at each weight


class _Contract(NamedTuple):
    size: float
    containers: float
    rate: float
    spot_rate: float
    prices: FloatArray  # of capacity
    typical_cost: float  # per item and period


class MolinaSmoothing:
    """Shift production until it fits the machine, ship it in whole containers, and improve the plan."""

    def __init__(self, problem: LotSizing, seed: int, parameters: MolinaParameters = MolinaParameters()) -> None:
        instance = problem.instance
        assert isinstance(instance, Transport)
        self.problem, self.parameters = problem, parameters
        self._line = make_line(instance, 0.0, instance.backlog_cost, instance.backlog_cost is not None)
        per_unit = instance.unit_cost + instance.contract_rate / instance.container_size
        typical = float((instance.setup_cost + per_unit * instance.demand).mean()) or 1.0
        terms = (instance.container_size, instance.contract_containers, instance.contract_rate, instance.spot_rate)
        self._contract = _Contract(*terms, np.zeros(instance.shape[2]), typical)
        self._state = Bundle((self._line, self._contract))

    def repair(
        self, point: FloatArray, prices: FloatArray | None, to_beat: float, should_stop: Callable[[], bool]
    ) -> Plan | None:
        instance, line = self.problem.instance, self._line
        set_plan(line, self.problem.production(point)[:, 0], instance.demand, instance.initial_stock)
        self._contract.prices[:] = self.problem.capacity_prices(prices)
        for attempt in range(self.parameters.sequences * self.parameters.repeats):
            weight = self.parameters.penalty_weight * (1 + attempt // self.parameters.repeats)
            for part in () if fits(line) else both_ways(line):
                if should_stop():
                    return None
                _relieve(self._state, *part, weight)
        if not fits(line):
            return None
        for improve, forward_first in ((_leave_the_spot_market, True), (_fill_priced_periods, False)):
            for part in both_ways(line, forward_first):
                if not should_stop():
                    improve(self._state, *part)
        return plan_of(line)


@portable_kernel
def _relieve(state: Bundle, first: int, stop: int, way: int, weight: float) -> None:
    """Shift production out of each overloaded period of `range(first, stop, way)`, to any period that way."""
    line, contract = state.contents
    items, periods = line.made.shape
    size = greatest(line.capacity, 1e-300)
    for source in range(first, stop, way):
        while excess(line, source) > 0:
            over, best, (item, target, amount) = excess(line, source), inf, (-1, source, 0.0)
            for other in range(items):
                for period in range(source + way, periods if way > 0 else -1, way):
                    part = at_most(movable(line, other, source, period), over / line.unit_time[other, source])
                    freed = time_freed(line, other, source, part)
                    if part == 0 or freed == 0:
                        break
                    before = line.load[period] - line.capacity[period]
                    added = max(before + time_taken(line, other, period, part), 0.0) - max(before, 0.0)
                    variation = cost_change(line, other, source, period, part) / contract.typical_cost
                    score = (variation + weight * items * (max(over - freed, 0.0) + added) / size) / freed
                    if score < best:
                        best, item, target, amount = score, other, period, part
            if item < 0:
                break
            move(line, item, source, target, amount)


@portable_kernel
def _leave_the_spot_market(state: Bundle, first: int, stop: int, way: int) -> None:
    """Move what travels in spot containers to periods that way with contract containers to spare, where it pays."""
    line, contract = state.contents
    items, periods = line.made.shape
    covered = contract.size * contract.containers
    for source in range(first, stop, way):
        for target in range(source + way, periods if way > 0 else -1, way):
            for item in range(items if line.total[source] > covered * (1 + TIGHT) else 0):
                wanted = min(line.total[source] - covered, covered - line.total[target], room_for(line, item, target))
                amount = at_most(movable(line, item, source, target), wanted)
                if amount > 0 and _change(line, contract, item, source, target, amount) < 0:
                    move(line, item, source, target, amount)


@portable_kernel
def _fill_priced_periods(state: Bundle, first: int, stop: int, way: int) -> None:
    """Move toward complementary slackness: from periods whose capacity has no price, to slack ones where it has.

    The paper's formula for the quantity adds a setup cost to a slack; what fits beside the setup time is meant.
    """
    line, contract = state.contents
    items, periods = line.made.shape
    for source in range(first, stop, way):
        for _ in range(items if contract.prices[source] == 0 else 0):
            best, item, target, amount = -1e-9 * contract.typical_cost, -1, source, 0.0
            for period in range(source + way, periods if way > 0 else -1, way):
                for other in range(items if contract.prices[period] > 0 else 0):
                    part = at_most(movable(line, other, source, period), room_for(line, other, period))
                    change = _change(line, contract, other, source, period, part) if part > 0 else 0.0
                    if change < best:
                        best, item, target, amount = change, other, period, part
            if item < 0:
                break
            move(line, item, source, target, amount)


@step
def _freight(contract: _Contract, amount: float) -> float:
    containers = ceil(amount / contract.size - 1e-9)
    spot = max(containers - contract.containers, 0.0)
    return contract.rate * (containers - spot) + contract.spot_rate * spot


@step
def _change(line: Line, contract: _Contract, item: int, source: int, target: int, amount: float) -> float:
    after = _freight(contract, line.total[source] - amount) + _freight(contract, line.total[target] + amount)
    before = _freight(contract, line.total[source]) + _freight(contract, line.total[target])
    return cost_change(line, item, source, target, amount) + after - before
