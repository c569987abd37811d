"""Zangwill's (1969) program on parallel machines, for an item that may be late in some of its periods.

It is `capacitated` without limits on lots or on the stock, and many times quicker. Its stock is then a flow, and an
extreme flow is a chain of lots, each of which serves consecutive periods: late those before it, from stock the others.
"""

from math import inf

from bnb.jit import routine
from bnb.jit.heartbeat import spend
from bnb.jit.vectors import fill
from bnb.node import FloatArray, IntArray
from relaxations.blocks.capacitated import LEAST, LEVEL
from relaxations.blocks.wagner_whitin import Items, charge, is_sunk

_SETUP, _START = range(2)  # of the lot that ends in a period


@routine
def cheapest_late_lots(
    items: Items,
    marks: FloatArray,
    item: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    to_beat: float,
    pattern: FloatArray,
) -> float:
    """As `cheapest_lots`, in O(machines x periods squared). It may be late where its `marks` allow that."""
    demand, periods, setups = items.demand[item], items.demand.shape[1], len(lower)
    so_far, choice, sunk = items.table[0], items.choice, 0.0
    holding, backlog = price[2 * setups :], price[2 * setups + periods :]
    fill(so_far, inf)
    so_far[0] = 0.0
    spend(setups * periods)
    for period in range(periods):
        if demand[period] == 0 and so_far[period] <= so_far[period + 1]:
            so_far[period + 1], choice[_SETUP, period], choice[_START, period] = so_far[period], -1, period
        for setup in range(period, setups, periods):
            if upper[setup] == 0:
                continue
            sunk += price[setup] if is_sunk(price[setup], lower[setup], 1) else 0.0
            cost, start, late, rate = so_far[period], period, 0.0, price[setups + setup]
            for first in range(period - 1, -1, -1):
                if not marks[first, LEAST] < marks[first, LEVEL]:
                    break
                rate += backlog[first]
                late += rate * demand[first]
                cost, start = (so_far[first] + late, first) if so_far[first] + late < cost else (cost, start)
            cost, rate = cost + charge(price[setup], lower[setup]), price[setups + setup]
            for last in range(period, periods):
                cost, rate = cost + rate * demand[last], rate + holding[last]
                if cost < so_far[last + 1]:
                    so_far[last + 1], choice[_SETUP, last], choice[_START, last] = cost, setup, start
    if sunk + so_far[periods] < to_beat:
        fill(pattern, 0.0)
        for setup in range(setups):
            pattern[setup] = is_sunk(price[setup], lower[setup], upper[setup])
        _write_chain(demand, choice, setups, pattern)
    return sunk + so_far[periods]


@routine
def _write_chain(demand: FloatArray, choice: IntArray, setups: int, pattern: FloatArray) -> None:
    periods, last = len(demand), len(demand) - 1
    while last >= 0:
        setup, start = choice[_SETUP, last], choice[_START, last]
        if setup >= 0:
            late = carried = 0.0
            for period in range(start, setup % periods):
                pattern[2 * setups + periods + period] = late = late + demand[period]
            for period in range(last, setup % periods - 1, -1):
                pattern[2 * setups + period], carried = carried, carried + demand[period]
            pattern[setup], pattern[setups + setup] = 1.0, late + carried
        last = start - 1
