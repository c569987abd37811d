"""References for the blocks that take no shortcut: they try every whole amount, or every choice of setups.

With whole demands and limits, and the setups fixed, an item is a network flow, so whole amounts reach the optimum.
"""

from math import inf
from typing import NamedTuple

import numpy as np
from numba import njit


class TinyItems(NamedTuple):
    """Many items of one shape. Amounts are whole numbers."""

    demand: np.ndarray  # [item, period]
    opening: np.ndarray  # [item]
    level: np.ndarray  # [item, period]: the stock that costs nothing
    limit: np.ndarray  # [item, machine, period]: the largest lot
    setup: np.ndarray  # [item, machine, period]: prices
    unit: np.ndarray
    above: np.ndarray  # [item, period]
    below: np.ndarray
    lost: np.ndarray  # infinite where no sale may be lost
    lower: np.ndarray  # [item, machine, period]
    upper: np.ndarray
    may_be_late: bool
    may_end_with_stock: bool


def tiny_items(random, count, machines, periods, guarded=False, may_be_late=False, is_limited=False):
    """Prices of both signs, zeros, ties, and setups that are fixed either way."""
    flat, cube = (count, periods), (count, machines, periods)

    def price(high, shape, share_negative=0.15):
        each = (count,) + (1,) * (len(shape) - 1)
        values = random.uniform(0, high, shape) * random.choice([0.2, 1, 1], each)
        values = np.where(random.random(each) < 0.4, values.round(), values)
        values = np.where(random.random(each) < 0.2, values[..., :1], values)
        values *= random.random(shape) > random.choice([0, 0.3], each)
        return np.where(random.random(shape) < share_negative * (random.random(each) < 0.5), -values, values)

    def amount(high, shape):
        return random.integers(0, high + 1, shape) * (random.random(shape) > 0.15)

    upper = random.random(cube) > random.choice([0, 0.25], (count, 1, 1))
    lower = upper & (random.random(cube) < random.choice([0, 0.25], (count, 1, 1)))
    above, below, unit = price(3, flat), price(6, flat), price(6, cube)
    below = np.maximum(below, -above)  # the cost of stock is convex
    if guarded:  # and a unit that is held to the end earns nothing
        unit = np.maximum(unit, 1e-9 - np.cumsum(above[:, ::-1], axis=1)[:, None, ::-1])
    return TinyItems(
        demand=amount(5, flat),
        opening=amount(9, count) * (random.random(count) < 0.6) * guarded,
        level=amount(7, flat) * guarded,
        limit=amount(8, cube) + random.integers(0, 3, (count, 1, 1)) if is_limited else np.full(cube, 10**6),
        setup=price(25, cube),
        unit=unit,
        above=above,
        below=below,
        lost=price(20, flat) if guarded else np.full(flat, inf),
        lower=lower.astype(np.int32),
        upper=upper.astype(np.int32),
        may_be_late=may_be_late,
        may_end_with_stock=guarded,
    )


@njit(cache=True)
def _least_cost(items, item, lower, upper):
    machines, periods = lower.shape
    most = items.demand[item].sum() + (items.level[item].max() + items.opening[item] + 1) * items.may_end_with_stock
    cost, due = np.full(most + 1, inf), 0  # by the supply so far
    cost[items.opening[item]] = 0.0
    for period in range(periods):
        for machine in range(machines):
            setup, unit = items.setup[item, machine, period], items.unit[item, machine, period]
            for supply in range(most, -1, -1):
                best = inf if lower[machine, period] else cost[supply]
                for lot in range(min(supply, items.limit[item, machine, period]) + 1 if upper[machine, period] else 0):
                    best = min(best, cost[supply - lot] + setup + unit * lot)
                cost[supply] = best
        due += items.demand[item, period]
        for supply in range(most, -1, -1):
            for lost in range(1, min(supply, items.demand[item, period]) + 1):
                cost[supply] = min(cost[supply], cost[supply - lost] + items.lost[item, period] * lost)
            excess = supply - due - items.level[item, period]
            cost[supply] += items.above[item, period] * excess if excess > 0 else -items.below[item, period] * excess
            if supply < due and (period == periods - 1 or not items.may_be_late):
                cost[supply] = inf
    return cost.min()


@njit(cache=True)
def item_costs(items):
    """Each item's least cost, and `[side, item, setup]` that with one free setup ruled out or made."""
    count, machines, periods = items.setup.shape
    costs, sides = np.empty(count), np.full((2, count, machines * periods), np.nan)
    for item in range(count):
        lower, upper = items.lower[item].copy(), items.upper[item].copy()
        costs[item] = _least_cost(items, item, lower, upper)
        for setup in range(machines * periods):
            at = divmod(setup, periods)
            if lower[at] < upper[at]:
                for side in range(2):
                    lower[at] = upper[at] = side
                    sides[side, item, setup] = _least_cost(items, item, lower, upper)
                lower[at], upper[at] = 0, 1
    return costs, sides


def best_choices(choices, costs, lower, upper):
    """As `item_costs`, from the `costs[block, choice]` of all `choices[choice, quantity]`."""
    is_allowed = ((lower[:, None] <= choices) & (choices <= upper[:, None])).all(axis=2)
    costs = np.where(is_allowed, costs, inf)[:, :, None]
    sides = [
        np.where(is_kept, costs, inf).min(axis=1) for is_kept in (choices < upper[:, None], choices > lower[:, None])
    ]
    return costs.min(axis=(1, 2)), np.where(lower < upper, sides, np.nan)
