"""One item on one machine that carries its setup over: Wagner and Whitin's program, with the machine's state.

The variables are those of `wagner_whitin` on two machines, of which the first has the paid setups and the second the
carried ones. Further on is one for each period that the setup is *carried through*: into it and out of it, with no
setup. A lot counts on the second machine only in such a period.

Some cheapest pattern serves each demand from the latest lot. So a state is that lot, and whether the setup is carried
in. Lot 0 is none, lot 2t + 1 is made in period t, and lot 2t + 2 is made there on a setup that is carried through.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from bnb.jit import routine, step
from bnb.jit.heartbeat import spend
from bnb.jit.vectors import fill
from bnb.node import FloatArray, IntArray
from relaxations.blocks.interface import Blocks, Program

MOST_PERIODS = 1000
"""Its tables are square."""

_THROUGH = 5  # a way through a period is 4 * carried in + 2 * set up + carried out


class _Items(NamedTuple):
    demand: FloatArray  # [item, period]
    through: int  # where the variables of that name begin
    ways: FloatArray  # [period, way]: its cost
    serving: FloatArray  # [period, lot]: the cost of the period's demand
    to_go: FloatArray  # [period, carried in, lot]
    so_far: FloatArray  # the same, for a period and the next


def carried_items(demand: FloatArray, through: int) -> Blocks:
    """A block for each row of `demand[item, period]`."""
    size, lots = demand.shape[1] + 1, 2 * demand.shape[1] + 1
    room = np.zeros((size, 8)), np.zeros((size, lots)), np.zeros((size, 2, lots)), np.zeros((2, 2, lots))
    return _PROGRAM.blocks(_Items(np.array(demand, order="C"), int(through), *room), len(demand))


@step
def _cheapest(
    items: _Items, item: int, price: FloatArray, lower: IntArray, upper: IntArray, to_beat: float, pattern: FloatArray
) -> float:
    demand, periods, setups = items.demand[item], items.demand.shape[1], len(lower)
    best = _costs_to_go(items, item, price, lower, upper)
    if not best < to_beat:
        return best
    fill(pattern, 0.0)
    lot, carried_in = 0, 0
    for period in range(periods):
        least, chosen, latest = inf, 0, lot
        for way in range(4 * carried_in, 4 * carried_in + 4):
            for source in (lot, _new_lot(period, way, lot)):
                cost = (
                    items.ways[period, way] + items.serving[period, source] + items.to_go[period + 1, way & 1, source]
                )
                if cost < least:
                    least, chosen, latest = cost, way, source
        pattern[period], pattern[periods + period] = chosen >> 1 & 1, carried_in
        pattern[items.through + period], carried_in, lot = chosen == _THROUGH, chosen & 1, latest
        if lot:
            made_in = (lot - 1) >> 1
            pattern[setups + made_in + (0 if lot & 1 else periods)] += demand[period]
            for held in range(made_in, period):
                pattern[2 * setups + held] += demand[period]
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
    """One forward pass gives the cheapest pattern with each way through each period."""
    periods, best = items.demand.shape[1], _costs_to_go(items, item, price, lower, upper)
    fill(lowered, inf)
    fill(raised, inf)
    fill(items.so_far, inf)
    items.so_far[0, 0, 0] = 0.0
    for period in range(periods):
        serving = items.serving[period]
        fill(items.so_far[1 - (period & 1)], inf)
        for way in range(8):
            before, after = items.so_far[period & 1, way >> 2], items.so_far[1 - (period & 1), way & 1]
            cost, to_go, least, whole = items.ways[period, way], items.to_go[period + 1, way & 1], inf, inf
            for lot in range(2 * period + 1 if cost < inf else 0):
                reached, least = before[lot] + cost + serving[lot], min(least, before[lot])
                after[lot], whole = min(after[lot], reached), min(whole, reached + to_go[lot])
            lot = _new_lot(period, way, 0)
            if lot:
                reached = least + cost + serving[lot]
                after[lot], whole = min(after[lot], reached), min(whole, reached + to_go[lot])
            for quantity, value in ((period, way & 2), (periods + period, way & 4)):
                side = raised if value else lowered
                side[quantity] = min(side[quantity], whole)
    return best


@step
def _new_lot(period: int, way: int, otherwise: int) -> int:
    return otherwise if way < 2 else 2 * period + 1 + (way == _THROUGH)


@routine
def _costs_to_go(items: _Items, item: int, price: FloatArray, lower: IntArray, upper: IntArray) -> float:
    """Fill in the tables, and return the cheapest pattern's cost."""
    demand, periods, setups = items.demand[item], items.demand.shape[1], len(lower)
    rate = items.to_go[periods, 0]
    spend(4 * periods * periods)
    for period in range(periods):
        _price_ways(items, period, price, lower, upper)
        serving, amount, holding = items.serving[period], demand[period], price[2 * setups + period]
        serving[0] = inf if amount > 0 else 0.0
        rate[2 * period + 1], rate[2 * period + 2] = price[setups + period], price[setups + periods + period]
        for lot in range(1, 2 * period + 3):
            serving[lot] = amount * rate[lot]
            rate[lot] += holding
    fill(items.to_go[periods], 0.0)
    for period in range(periods - 1, -1, -1):
        serving, ways, new = items.serving[period], items.ways[period], 2 * period + 1
        stops, goes_on = items.to_go[period + 1, 0], items.to_go[period + 1, 1]
        fresh = serving[new] + min(ways[2] + stops[new], ways[3] + goes_on[new])
        kept = serving[new] + min(min(ways[4], ways[6]) + stops[new], ways[7] + goes_on[new])
        kept = min(kept, serving[new + 1] + ways[_THROUGH] + goes_on[new + 1])
        for carried_in, anew in ((0, fresh), (1, kept)):
            own, to_go = ways[4 * carried_in :], items.to_go[period, carried_in]
            stop, go_on = min(own[0], own[2]), min(own[1], own[3])
            for lot in range(new):
                to_go[lot] = min(anew, serving[lot] + min(stop + stops[lot], go_on + goes_on[lot]))
    return items.to_go[0, 0, 0]


@step
def _price_ways(items: _Items, period: int, price: FloatArray, lower: IntArray, upper: IntArray) -> None:
    periods, ways = items.demand.shape[1], items.ways[period]
    carried, out = periods + period, inf if period == periods - 1 else 0.0
    without, paid = 0.0 if lower[period] == 0 else inf, price[period] if upper[period] > 0 else inf
    fresh, kept = 0.0 if lower[carried] == 0 else inf, price[carried] if upper[carried] > 0 else inf
    ways[0], ways[1], ways[2], ways[3] = fresh + without, inf, fresh + paid, fresh + paid + out
    ways[4], ways[6], ways[7] = kept + without, kept + paid, kept + paid + out
    ways[_THROUGH] = kept + without + price[items.through + period] + out


_PROGRAM = Program(_cheapest, _restricted)
