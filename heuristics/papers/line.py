"""A one-machine plan under repair, whose stock may run below a safety stock or into backlog."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from bnb.jit import step
from bnb.node import FloatArray
from instances import Instance, Plan

TIGHT = 1e-10
"""A load within this fraction of its capacity fits, and a lot within it of another is the same."""

_WORK_PER_CALL = 3_000_000  # shifts that are looked at


class Line(NamedTuple):
    """Data and plan, as `[item, period]` or `[period]`."""

    setup_cost: FloatArray
    unit_cost: FloatArray
    setup_time: FloatArray
    unit_time: FloatArray
    level: FloatArray  # the stock that costs nothing
    above_cost: FloatArray
    below_cost: FloatArray
    capacity: FloatArray
    made: FloatArray
    stock: FloatArray
    load: FloatArray
    total: FloatArray  # of all items' production
    may_be_late: bool


def make_line(
    instance: Instance, level: FloatArray | float = 0.0, below_cost: FloatArray | None = None, may_be_late: bool = False
) -> Line:
    shop, shape = instance.shop, instance.demand.shape
    machine = (shop.setup_cost[:, 0], shop.unit_cost[:, 0], shop.setup_time[:, 0], shop.unit_time[:, 0])
    stock = (level, instance.holding_cost, 0.0 if below_cost is None else below_cost)
    data = [np.array(np.broadcast_to(array, shape), dtype=float, order="C") for array in (*machine, *stock)]
    plan = np.zeros(shape), np.zeros(shape), np.zeros(shape[1]), np.zeros(shape[1])
    return Line._make([*data, np.array(shop.capacity[0]), *plan, may_be_late])


def set_plan(line: Line, production: FloatArray, sales: FloatArray, initial_stock: FloatArray) -> None:
    line.made[:] = production
    line.stock[:] = initial_stock[:, None] + np.cumsum(production - sales, axis=1)
    line.load[:] = (line.unit_time * production + line.setup_time * (production > 0)).sum(axis=0)
    line.total[:] = production.sum(axis=0)


def fits(line: Line) -> bool:
    """Whether every load is within its capacity."""
    return bool((line.load <= line.capacity + 10 * TIGHT * np.maximum(line.capacity, 1e-3 * line.load.max())).all())


def plan_of(line: Line) -> Plan:
    return Plan(line.made.copy(), line.made > 0)


def both_ways(line: Line, forward_first: bool = False) -> Iterator[tuple[int, int, int]]:
    """A backward and a forward pass, as ranges of periods that are short enough to keep a time limit."""
    items, periods = line.made.shape
    stride = max(1, _WORK_PER_CALL // (items * periods * (1 + items // 10)))
    passes = ((periods - 1, 0, -1), (0, periods - 1, 1))
    for first, stop, way in passes[::-1] if forward_first else passes:
        for start in range(first, stop, way * stride):
            yield start, start + way * min(stride, abs(stop - start)), way


@step
def excess(line: Line, period: int) -> float:
    """The load beyond the capacity; 0 if it fits."""
    over = line.load[period] - line.capacity[period]
    return over if over > TIGHT * line.load[period] else 0.0


@step
def movable(line: Line, item: int, source: int, target: int) -> float:
    """How much of a lot can go to `target`. Without backlog, only what is in stock until then can be delayed."""
    lot, spare = line.made[item, source], inf
    for period in range(source, source if line.may_be_late else target):
        spare = min(spare, line.stock[item, period])
        if spare <= TIGHT * lot:
            return 0.0
    return lot if spare >= lot * (1 - TIGHT) else spare


@step
def at_most(most: float, wanted: float) -> float:
    """The smaller of the two; `most` itself if they are nearly equal, so that no trace of a lot is left behind."""
    return most if not wanted < most * (1 - TIGHT) else wanted if wanted > TIGHT * most else 0.0


@step
def room_for(line: Line, item: int, target: int) -> float:
    """How many units of the item still fit in `target`."""
    room = line.capacity[target] - line.load[target] - time_taken(line, item, target, 0.0)
    return 0.0 if room < 0 else room / line.unit_time[item, target] if line.unit_time[item, target] > 0 else inf


@step
def time_freed(line: Line, item: int, source: int, amount: float) -> float:
    return amount * line.unit_time[item, source] + (amount == line.made[item, source]) * line.setup_time[item, source]


@step
def time_taken(line: Line, item: int, target: int, amount: float) -> float:
    return amount * line.unit_time[item, target] + (line.made[item, target] == 0) * line.setup_time[item, target]


@step
def production_change(line: Line, item: int, source: int, target: int, amount: float) -> float:
    """What a move adds to the unit and setup costs."""
    change = amount * (line.unit_cost[item, target] - line.unit_cost[item, source])
    change += (line.made[item, target] == 0) * line.setup_cost[item, target]
    return change - (amount == line.made[item, source]) * line.setup_cost[item, source]


@step
def cost_change(line: Line, item: int, source: int, target: int, amount: float) -> float:
    """What a move adds to the item's own costs."""
    change, added = production_change(line, item, source, target, amount), amount if target < source else -amount
    for period in range(min(source, target), max(source, target)):
        before = line.stock[item, period] - line.level[item, period]
        above, below = line.above_cost[item, period], line.below_cost[item, period]
        change += max(above * (before + added), -below * (before + added)) - max(above * before, -below * before)
    return change


@step
def move(line: Line, item: int, source: int, target: int, amount: float) -> None:
    """Make `amount` of the item in `target` in place of `source`."""
    freed = time_freed(line, item, source, amount)
    line.load[source] = line.load[source] - freed if freed < line.load[source] * (1 - TIGHT) else 0.0
    line.load[target] += time_taken(line, item, target, amount)
    line.made[item, source], line.total[source] = line.made[item, source] - amount, line.total[source] - amount
    line.made[item, target], line.total[target] = line.made[item, target] + amount, line.total[target] + amount
    for period in range(min(source, target), max(source, target)):
        line.stock[item, period] += amount if target < source else -amount
