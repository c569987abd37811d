"""Zangwill's (1969) program for one item with backlog, on one machine.

The variables are setups, production, stock and backlog, each `[period]`. Some cheapest pattern is a chain of lots,
each of which serves consecutive periods: late, those before its setup, and from stock those after. All demand is
met by the last period. Setups are sunk as in `wagner_whitin`, whose `Items` hold the data.
"""

from math import inf

from bnb.jit import step
from bnb.jit.heartbeat import spend
from bnb.node import FloatArray, IntArray
from relaxations.blocks.wagner_whitin import Items, charge, is_sunk

# Rows of the work arrays.
_TO_GO, _SO_FAR, _RATE_LIMIT, _FROM_SETUP, _CHAIN = range(5)
_SETUP, _END = range(2)


@step
def cheapest_with_backlog(
    items: Items, item: int, price: FloatArray, lower: IntArray, upper: IntArray, to_beat: float, pattern: FloatArray
) -> float:
    """The item's cheapest pattern, in O(periods x the longest sensible lot)."""
    demand, periods = items.demand[item], len(lower)
    sunk = _costs_to_go(items, item, price, lower, upper, items.stops_early)
    best = sunk + items.table[_TO_GO, 0]
    if not best < to_beat:
        return best
    for variable in range(len(pattern)):
        pattern[variable] = 0.0
    for period in range(periods):
        pattern[period] = is_sunk(price[period], lower[period], upper[period])
    start = 0
    while start < periods:
        setup = items.choice[_SETUP, start]
        end = items.choice[_END, setup] if setup >= 0 else start + 1
        if setup >= 0:
            late = carried = 0.0
            for period in range(start, setup):
                pattern[3 * periods + period] = late = late + demand[period]
            for period in range(end - 1, setup - 1, -1):
                pattern[2 * periods + period], carried = carried, carried + demand[period]
            pattern[setup], pattern[periods + setup] = 1.0, late + carried
        start = end
    return best


@step
def penalties_with_backlog(
    items: Items,
    item: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    lowered: FloatArray,
    raised: FloatArray,
) -> float:
    """The exact cost of closing and of opening each setup, in O(periods squared)."""
    demand, periods = items.demand[item], len(lower)
    to_go, so_far, chain = items.table[_TO_GO], items.table[_SO_FAR], items.table[_CHAIN]
    sunk = _costs_to_go(items, item, price, lower, upper, False)
    for period in range(periods):
        so_far[period + 1] = lowered[period] = raised[period] = inf
    so_far[0] = 0.0
    for setup in range(periods):
        if demand[setup] == 0:
            so_far[setup + 1] = min(so_far[setup + 1], so_far[setup])
            lowered[setup] = min(lowered[setup], so_far[setup] + to_go[setup + 1])
        if upper[setup] == 0:
            continue
        # Chains in which this lot serves an earlier period, late, have no lot there.
        chain[setup], cost, rate = so_far[setup], 0.0, price[periods + setup]
        for first in range(setup - 1, -1, -1):
            rate += price[3 * periods + first]
            cost += rate * demand[first]
            chain[first] = so_far[first] + cost
        arrival = inf
        for first in range(setup):
            arrival = min(arrival, chain[first])
            lowered[first] = min(lowered[first], arrival + items.table[_FROM_SETUP, setup])
        arrival = min(arrival, chain[setup])
        raised[setup] = arrival + items.table[_FROM_SETUP, setup]
        # Nor have those in which it serves a later one.
        cost, rate = arrival + charge(price[setup], lower[setup]), price[periods + setup]
        for last in range(setup, periods):
            cost += rate * demand[last]
            rate += price[2 * periods + last]
            so_far[last + 1], chain[last] = min(so_far[last + 1], cost), cost + to_go[last + 1]
        best = inf
        for last in range(periods - 1, setup, -1):
            best = min(best, chain[last])
            lowered[last] = min(lowered[last], best)
    for setup in range(periods):
        lowered[setup] += sunk - min(price[setup], 0.0)
        raised[setup] = sunk + min(raised[setup], to_go[0] + max(price[setup], 0.0))
    return sunk + to_go[0]


@step
def _costs_to_go(items: Items, item: int, price: FloatArray, lower: IntArray, upper: IntArray, may_cut: bool) -> float:
    """Fill in the least cost from each period on, and from each setup on. Returns the sunk setup costs.

    With `may_cut`, a lot does not reach a period whose demand is better made there, setup and all. Forwards,
    the argument is that of `wagner_whitin`. Backwards it is the mirror image: a new lot in that period takes over its
    demand and all the earlier late demand, and is strictly cheaper. So a cheapest chain has no lot that is cut
    backwards, and splitting those that are cut forwards gives a cheapest chain again.
    """
    demand, periods, sunk = items.demand[item], len(lower), 0.0
    to_go, rate_limit = items.table[_TO_GO], items.table[_RATE_LIMIT]
    for period in range(periods):
        to_go[period] = rate_limit[period] = inf
        sunk += price[period] if is_sunk(price[period], lower[period], upper[period]) else 0.0
        if may_cut and upper[period] > 0 and demand[period] > 0:
            rate_limit[period] = price[periods + period] + charge(price[period], lower[period]) / demand[period]
    to_go[periods], rate_limit[periods] = 0.0, -inf
    spend(periods * periods)
    for setup in range(periods - 1, -1, -1):
        if demand[setup] == 0 and to_go[setup + 1] <= to_go[setup]:
            to_go[setup], items.choice[_SETUP, setup] = to_go[setup + 1], -1
        if upper[setup] == 0:
            continue
        best, cost, rate, period = inf, charge(price[setup], lower[setup]), price[periods + setup], setup
        while period == setup or rate < rate_limit[period]:
            cost += rate * demand[period]
            rate += price[2 * periods + period]
            period += 1
            if cost + to_go[period] < best:
                best, items.choice[_END, setup] = cost + to_go[period], period
        items.table[_FROM_SETUP, setup], rate = best, price[periods + setup]
        for first in range(setup, -1, -1):
            if first < setup:
                rate += price[3 * periods + first]
                if rate > rate_limit[first]:
                    break
                best += rate * demand[first]
            if best < to_go[first]:
                to_go[first], items.choice[_SETUP, first] = best, setup
    return sunk
