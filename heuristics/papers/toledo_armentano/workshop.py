"""A plan under repair, and the one move that changes it: some of a lot goes to another machine or period."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.jit import portable_kernel, step
from bnb.jit.bundle import Bundle
from bnb.node import FloatArray, IntArray
from instances import Instance
from instances.models.base import remaining

TIGHT = 1e-10
"""A load within this fraction of its capacity fits, and a lot within it of another is the same."""

Place = tuple[int, int]  # machine, period


class Workshop(NamedTuple):
    """The data, as `[period, machine, item]` so that a scan of one period's lots is contiguous, and the plan."""

    setup_cost: FloatArray
    unit_cost: FloatArray  # less the holding cost from the first period, so that a move's cost is a difference
    setup_time: FloatArray
    unit_time: FloatArray
    eligible: NDArray[np.bool_]  # [machine, item]
    capacity: FloatArray  # [period, machine]
    size: FloatArray  # [period, machine]: the capacity as a divisor, never 0
    demand: FloatArray  # [period, item]: net of the initial stock
    holding_cost: FloatArray  # [period, item]
    made: FloatArray  # [period, machine, item]
    stock: FloatArray  # [period, item]
    load: FloatArray  # [period, machine]
    arrivals: IntArray  # [machine, item]: the paper's cycle counter
    cost: FloatArray  # [1]


def make_workshop(instance: Instance) -> Workshop:
    shop, (items, machines, periods) = instance.shop, instance.shape
    held_so_far = np.cumsum(instance.holding_cost, axis=1) - instance.holding_cost
    most_load = (shop.unit_time * remaining(instance.net_demand)[:, None, :1] + shop.setup_time).sum(axis=0)
    capacity = np.minimum(shop.capacity, 2 * most_load)
    size = np.maximum(capacity, 1e-6 * capacity.max() or 1.0)
    data = (
        *(shop.setup_cost, shop.unit_cost - held_so_far[:, None], shop.setup_time, shop.unit_time),
        *(shop.eligible, capacity, size, instance.net_demand, instance.holding_cost),
    )
    plan = np.zeros((periods, machines, items)), np.zeros((periods, items)), np.zeros((periods, machines))
    counters = np.zeros((machines, items), np.int32), np.zeros(1)
    return Workshop._make([*(np.array(array.T, order="C") for array in data), *plan, *counters])


@portable_kernel
def take_stock(state: Bundle) -> float:
    """Compute stock, loads and cost from `made`. Returns the greatest load as a multiple of its capacity."""
    (shop,) = state.contents
    periods, machines, items = shop.made.shape
    cost = 0.0
    for period in range(periods):
        for item in range(items):
            shop.stock[period, item] = (shop.stock[period - 1, item] if period else 0.0) - shop.demand[period, item]
        for machine in range(machines):
            shop.load[period, machine] = 0.0
            for item in range(items):
                at = period, machine, item
                if shop.made[at] > 0:
                    shop.stock[period, item] += shop.made[at]
                    shop.load[period, machine] += shop.setup_time[at] + shop.unit_time[at] * shop.made[at]
                    cost += shop.setup_cost[at] + shop.unit_cost[at] * shop.made[at]
    for item in range(items):
        held_so_far = 0.0
        for period in range(periods):
            cost += held_so_far * shop.demand[period, item]
            held_so_far += shop.holding_cost[period, item]
    shop.cost[0] = cost
    return worst_load(shop)


@step
def worst_load(shop: Workshop) -> float:
    """The least factor on the capacities with which every load fits."""
    worst = 0.0
    for period in range(len(shop.load)):
        for machine in range(shop.load.shape[1]):
            load, capacity = shop.load[period, machine], shop.capacity[period, machine]
            if load > TIGHT * shop.size[period, machine]:
                worst = max(worst, load / capacity)
    return worst


@step
def movable(shop: Workshop, item: int, source: Place, period: int) -> float:
    """The paper's Z: how much of a lot can go to `period`. Only what is in stock until then can be delayed."""
    lot, spare = shop.made[source[1], source[0], item], inf
    for between in range(source[1], period):
        spare = min(spare, shop.stock[between, item])
    return lot if spare >= lot * (1 - TIGHT) else spare if spare > TIGHT * lot else 0.0


@step
def cost_change(shop: Workshop, item: int, source: Place, target: Place, amount: float) -> float:
    """The cost of a move. Unlike the paper's, it counts the difference in unit cost (see the errata)."""
    here, there = (source[1], source[0], item), (target[1], target[0], item)
    change = amount * (shop.unit_cost[there] - shop.unit_cost[here])
    change += shop.setup_cost[there] if shop.made[there] == 0 else 0.0
    return change - (shop.setup_cost[here] if amount == shop.made[here] else 0.0)


@step
def time_freed(shop: Workshop, item: int, source: Place, amount: float) -> float:
    here = source[1], source[0], item
    return amount * shop.unit_time[here] + (shop.setup_time[here] if amount == shop.made[here] else 0.0)


@step
def time_taken(shop: Workshop, item: int, target: Place, amount: float) -> float:
    there = target[1], target[0], item
    return amount * shop.unit_time[there] + (shop.setup_time[there] if shop.made[there] == 0 else 0.0)


@step
def move(shop: Workshop, item: int, source: Place, target: Place, amount: float) -> None:
    """Make `amount` of the item at `target` in place of `source`."""
    shop.cost[0] += cost_change(shop, item, source, target, amount)
    shop.load[source[1], source[0]] -= time_freed(shop, item, source, amount)
    shop.load[target[1], target[0]] += time_taken(shop, item, target, amount)
    shop.made[source[1], source[0], item] -= amount
    shop.made[target[1], target[0], item] += amount
    for period in range(min(source[1], target[1]), max(source[1], target[1])):
        shop.stock[period, item] += amount if target[1] < source[1] else -amount
