"""Wagner and Whitin's program for one item on parallel machines (Toledo and Armentano 2007, section 3.1).

The item's variables are its setups `[machine, period]`, its production `[machine, period]` and its stock
`[period]`, in that order. Some cheapest pattern produces only when the stock is empty, and then on one
machine, so it is a chain of *lots*, each of which covers the demand of consecutive periods.

A setup that is fixed to 1 is paid whether it is used or not, and so is a free one with a negative price.
A lot can then use it at no charge.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from bnb.jit import step
from bnb.jit.heartbeat import spend
from bnb.node import FloatArray, IntArray
from relaxations.blocks.interface import Blocks, Program

# Rows of the work arrays.
_TO_GO, _SO_FAR, _RATE_LIMIT, _SPANNED, _CHAIN = range(5)
_SETUP, _END = range(2)


class Items(NamedTuple):
    """The items' demand, and room for the program's tables."""

    demand: FloatArray  # [item, period]
    stops_early: bool
    table: FloatArray
    choice: IntArray


def make_items(demand: FloatArray, stops_early: bool) -> Items:
    periods = demand.shape[1]
    room = np.zeros((5, periods + 1)), np.zeros((2, periods), np.int32)
    return Items(np.array(demand, order="C"), stops_early, *room)


@step
def cheapest_lots(
    items: Items, item: int, price: FloatArray, lower: IntArray, upper: IntArray, to_beat: float, pattern: FloatArray
) -> float:
    """The item's cheapest pattern, in O(machines x periods x the longest sensible lot)."""
    demand, periods, setups = items.demand[item], items.demand.shape[1], len(lower)
    sunk = _costs_to_go(items, item, price, lower, upper)
    best = sunk + items.table[_TO_GO, 0]
    if not best < to_beat:
        return best
    for variable in range(len(pattern)):
        pattern[variable] = 0.0
    for setup in range(setups):
        pattern[setup] = is_sunk(price[setup], lower[setup], upper[setup])
    start = 0
    while start < periods:
        setup, end = items.choice[_SETUP, start], items.choice[_END, start]
        if setup >= 0:
            carried = 0.0
            for period in range(end - 1, start - 1, -1):
                pattern[2 * setups + period] = carried
                carried += demand[period]
            pattern[setup], pattern[setups + setup] = 1.0, carried
        start = end
    return best


@step
def setup_penalties(
    items: Items,
    item: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    lowered: FloatArray,
    raised: FloatArray,
) -> float:
    """The exact cost of closing and of opening each setup, from one backward and one forward pass."""
    table, periods = items.table, items.demand.shape[1]
    sunk = _costs_to_go(items, item, price, lower, upper)
    best = sunk + table[_TO_GO, 0]
    if best == inf:
        return inf
    _costs_through(items, item, price, lower, upper, raised)
    write_penalties(table[_SPANNED, :periods], price, sunk, best, lowered, raised)
    return best


@step
def write_penalties(
    spanned: FloatArray, price: FloatArray, sunk: float, best: float, lowered: FloatArray, raised: FloatArray
) -> None:
    """From the cheapest chain with no lot in each period, and that through each setup, which is in `raised`."""
    periods, setups = len(spanned), len(raised)
    for period in range(periods):
        # Without a setup, its period is inside a lot, or idle, or starts a lot on another machine.
        first = second = spanned[period]
        for setup in range(period, setups, periods):
            first, second = min(first, raised[setup]), min(second, max(first, raised[setup]))
        for setup in range(period, setups, periods):
            through = raised[setup]
            lowered[setup] = sunk + (second if through == first else first) - min(price[setup], 0.0)
            raised[setup] = min(sunk + through, best + max(price[setup], 0.0))


@step
def is_sunk(price: float, lower: int, upper: int) -> bool:
    """Whether a setup is made even if no lot uses it."""
    return (lower > 0) | ((upper > 0) & (price < 0))


@step
def charge(price: float, lower: int) -> float:
    """What a lot pays for a setup that is not ruled out."""
    return 0.0 if is_sunk(price, lower, 1) else price


@step
def _costs_to_go(items: Items, item: int, price: FloatArray, lower: IntArray, upper: IntArray) -> float:
    """Fill in the least cost from each period on, with no stock in hand. Returns the sunk setup costs.

    The early stop: let a lot's units reach a period at `rate`, and a setup there offer them at r, with a charge s on a
    demand d. If rate >= r + s / d, split the lot there. That period's units then save at least s, and each later unit
    saves rate - r >= 0, whatever the signs of the prices. So the lot need not be tried any longer.
    """
    demand, periods, setups = items.demand[item], items.demand.shape[1], len(lower)
    to_go, rate_limit, holding = items.table[_TO_GO], items.table[_RATE_LIMIT], price[2 * setups :]
    to_go[periods], rate_limit[periods], sunk = 0.0, -inf, 0.0
    spend(setups * periods)
    for start in range(periods - 1, -1, -1):
        best = to_go[start + 1] if demand[start] == 0 else inf
        best_setup, best_end, limit = -1, start + 1, inf
        setup = start
        while setup < setups:
            if upper[setup] > 0:
                cost, rate = price[setup], price[setups + setup]
                if is_sunk(cost, lower[setup], 1):
                    sunk, cost = sunk + cost, 0.0
                if demand[start] > 0 and items.stops_early:
                    limit = min(limit, rate + cost / demand[start])
                period = start
                while True:
                    cost += rate * demand[period]
                    rate += holding[period]
                    period += 1
                    total = cost + to_go[period]
                    if total < best:
                        best, best_setup, best_end = total, setup, period
                    if not rate < rate_limit[period]:
                        break
            setup += periods
        to_go[start], rate_limit[start] = best, limit
        items.choice[_SETUP, start], items.choice[_END, start] = best_setup, best_end
    return sunk


@step
def _costs_through(
    items: Items, item: int, price: FloatArray, lower: IntArray, upper: IntArray, through: FloatArray
) -> None:
    """For each setup, the cheapest chain with a lot there; for each period, the cheapest with none.

    No lot is cut short here: a lot that is too long to be best may be the best once a setup is closed. The costs to go
    may be, since they are read only after the period of that setup.
    """
    demand, periods, setups = items.demand[item], items.demand.shape[1], len(lower)
    to_go, so_far, spanned = items.table[_TO_GO], items.table[_SO_FAR], items.table[_SPANNED]
    chain, holding = items.table[_CHAIN], price[2 * setups :]
    for period in range(periods + 1):
        so_far[period] = spanned[period] = inf
    so_far[0] = 0.0
    for start in range(periods):
        if demand[start] == 0:
            so_far[start + 1] = min(so_far[start + 1], so_far[start])
            spanned[start] = min(spanned[start], so_far[start] + to_go[start + 1])
        for setup in range(start, setups, periods):
            through[setup] = inf
            if upper[setup] == 0 or so_far[start] == inf:
                continue
            cost = so_far[start] + charge(price[setup], lower[setup])
            rate = price[setups + setup]
            for last in range(start, periods):
                cost += rate * demand[last]
                rate += holding[last]
                so_far[last + 1] = min(so_far[last + 1], cost)
                chain[last] = cost + to_go[last + 1]
            best = inf
            for last in range(periods - 1, start, -1):
                best = min(best, chain[last])
                spanned[last] = min(spanned[last], best)
            through[setup] = min(best, chain[start])


_PROGRAM = Program(cheapest_lots, setup_penalties)


def on_time_items(demand: FloatArray, stops_early: bool) -> Blocks:
    """A block for each row of `demand[item, period]`."""
    return _PROGRAM.blocks(make_items(demand, stops_early), len(demand))
