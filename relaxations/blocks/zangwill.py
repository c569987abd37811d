"""Zangwill's (1969) program for one item on parallel machines, which may be late in some of its periods.

The variables are those of `wagner_whitin`, and then the backlog `[period]`. The stock is a flow, and an extreme flow is
a chain of lots, each of which serves consecutive periods: late those before its setup, and from stock those after. All
demand is met by the last period. Setups are sunk as in `wagner_whitin`.
"""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.jit import routine, step
from bnb.jit.heartbeat import spend
from bnb.jit.vectors import fill
from bnb.node import FloatArray, IntArray
from relaxations.blocks.interface import Blocks, Program
from relaxations.blocks.wagner_whitin import charge, is_sunk, write_penalties

_TO_GO, _SO_FAR, _RATE_LIMIT, _SPANNED, _CHAIN = range(5)  # rows of the table


class _Items(NamedTuple):
    demand: FloatArray  # [item, period]
    may_be_late: NDArray[np.bool_]  # [item, period]: at its end
    stops_early: bool
    table: FloatArray
    from_setup: FloatArray  # [setup]: the least cost from its period on, with a lot there
    end: IntArray  # [setup]: the first period that this lot does not serve
    setup: IntArray  # [period]: of the cheapest chain's first lot from here on; or -1


def late_items(demand: FloatArray, may_be_late: NDArray[np.bool_] | bool, machines: int, stops_early: bool) -> Blocks:
    """A block for each row of `demand[item, period]`."""
    periods = demand.shape[1]
    data = np.array(demand, order="C"), np.array(np.broadcast_to(may_be_late, demand.shape), order="C"), stops_early
    setups = machines * periods
    room = np.zeros((5, periods + 1)), np.zeros(setups), np.zeros(setups, np.int32), np.zeros(periods, np.int32)
    return _PROGRAM.blocks(_Items._make([*data, *room]), len(demand))


@step
def _cheapest(
    items: _Items, item: int, price: FloatArray, lower: IntArray, upper: IntArray, to_beat: float, pattern: FloatArray
) -> float:
    """The item's cheapest pattern, in O(machines x periods x the longest sensible lot)."""
    demand, periods, setups = items.demand[item], items.demand.shape[1], len(lower)
    sunk = _costs_to_go(items, item, price, lower, upper, items.stops_early)
    best = sunk + items.table[_TO_GO, 0]
    if not best < to_beat:
        return best
    fill(pattern, 0.0)
    for setup in range(setups):
        pattern[setup] = is_sunk(price[setup], lower[setup], upper[setup])
    start = 0
    while start < periods:
        setup = items.setup[start]
        end = items.end[setup] if setup >= 0 else start + 1
        if setup >= 0:
            late = carried = 0.0
            for period in range(start, setup % periods):
                pattern[2 * setups + periods + period] = late = late + demand[period]
            for period in range(end - 1, setup % periods - 1, -1):
                pattern[2 * setups + period], carried = carried, carried + demand[period]
            pattern[setup], pattern[setups + setup] = 1.0, late + carried
        start = end
    return best


@step
def _restricted(
    items: _Items,
    item: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    lowered: FloatArray,
    raised: FloatArray,
) -> float:
    """The exact cost of closing and of opening each setup, in O(machines x periods squared)."""
    demand, periods, setups, table = items.demand[item], items.demand.shape[1], len(lower), items.table
    to_go, so_far, spanned, chain = table[_TO_GO], table[_SO_FAR], table[_SPANNED], table[_CHAIN]
    holding, backlog = price[2 * setups :], price[2 * setups + periods :]
    sunk = _costs_to_go(items, item, price, lower, upper, False)
    fill(so_far, inf)
    fill(spanned, inf)
    fill(raised, inf)
    so_far[0] = 0.0
    for period in range(periods):
        if demand[period] == 0:
            so_far[period + 1] = min(so_far[period + 1], so_far[period])
            spanned[period] = min(spanned[period], so_far[period] + to_go[period + 1])
        for setup in range(period, setups, periods):
            if upper[setup] == 0:
                continue
            # Chains in which this lot serves an earlier period, late, have no lot there.
            chain[period], cost, rate, earliest = so_far[period], 0.0, price[setups + setup], period
            while earliest and items.may_be_late[item, earliest - 1]:
                earliest -= 1
                rate += backlog[earliest]
                cost += rate * demand[earliest]
                chain[earliest] = so_far[earliest] + cost
            arrival = inf
            for first in range(earliest, period):
                arrival = min(arrival, chain[first])
                spanned[first] = min(spanned[first], arrival + items.from_setup[setup])
            arrival = min(arrival, chain[period])
            raised[setup] = arrival + items.from_setup[setup]
            # Nor have those in which it serves a later one.
            cost, rate = arrival + charge(price[setup], lower[setup]), price[setups + setup]
            for last in range(period, periods):
                cost += rate * demand[last]
                rate += holding[last]
                so_far[last + 1], chain[last] = min(so_far[last + 1], cost), cost + to_go[last + 1]
            best = inf
            for last in range(periods - 1, period, -1):
                best = min(best, chain[last])
                spanned[last] = min(spanned[last], best)
    write_penalties(spanned[:periods], price, sunk, sunk + to_go[0], lowered, raised)
    return sunk + to_go[0]


@routine
def _costs_to_go(items: _Items, item: int, price: FloatArray, lower: IntArray, upper: IntArray, may_cut: bool) -> float:
    """Fill in the least cost from each period on, and from each setup on. Returns the sunk setup costs.

    With `may_cut`, a lot does not reach a period whose demand is better made there, setup and all. Forwards,
    the argument is that of `wagner_whitin`. Backwards it is the mirror image: a new lot in that period takes over its
    demand and all the earlier late demand, and is strictly cheaper. So a cheapest chain has no lot that is cut
    backwards, and splitting those that are cut forwards gives a cheapest chain again.
    """
    demand, periods, setups, sunk = items.demand[item], items.demand.shape[1], len(lower), 0.0
    to_go, rate_limit = items.table[_TO_GO], items.table[_RATE_LIMIT]
    holding, backlog, may_be_late = price[2 * setups :], price[2 * setups + periods :], items.may_be_late[item]
    for period in range(periods):
        to_go[period], limit, setup = inf, inf, period
        while setup < setups:
            sunk += price[setup] if is_sunk(price[setup], lower[setup], upper[setup]) else 0.0
            if may_cut and upper[setup] > 0 and demand[period] > 0:
                limit = min(limit, price[setups + setup] + charge(price[setup], lower[setup]) / demand[period])
            setup += periods
        rate_limit[period] = limit
    to_go[periods], rate_limit[periods] = 0.0, -inf
    spend(setups * periods)
    for start in range(periods - 1, -1, -1):
        if demand[start] == 0 and to_go[start + 1] <= to_go[start]:
            to_go[start], items.setup[start] = to_go[start + 1], -1
        setup = start
        while setup < setups:
            if upper[setup] > 0:
                best, cost, rate, period = inf, charge(price[setup], lower[setup]), price[setups + setup], start
                while period == start or rate < rate_limit[period]:
                    cost += rate * demand[period]
                    rate += holding[period]
                    period += 1
                    if cost + to_go[period] < best:
                        best, items.end[setup] = cost + to_go[period], period
                items.from_setup[setup], rate = best, price[setups + setup]
                for first in range(start, -1, -1):
                    if first < start:
                        rate += backlog[first]
                        if rate > rate_limit[first] or not may_be_late[first]:
                            break
                        best += rate * demand[first]
                    if best < to_go[first]:
                        to_go[first], items.setup[first] = best, setup
            setup += periods
    return sunk


_PROGRAM = Program(_cheapest, _restricted)
