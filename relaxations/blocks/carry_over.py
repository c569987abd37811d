"""One item on one machine that carries its setup over: Wagner and Whitin's program, with the machine's state.

The variables are those of `wagner_whitin` on two machines, of which the first stands for the paid setups and the second
for the carried ones. Both have the first's prices of a unit. Further on is one for each period that the setup is
*carried through*: into it and out of it, with no setup.

Some cheapest pattern serves each demand from the latest lot. So a state is that lot, and whether the setup is carried in.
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


class _Items(NamedTuple):
    demand: FloatArray  # [item, period]
    through: int  # where the variables of that name begin
    moves: FloatArray  # [period, carried in, set up, carried out]: the cost of each way through a period
    serving: FloatArray  # [period, 1 + the period of the lot, or 0 for none]: the cost of its demand
    to_go: FloatArray  # [period, carried in, as above]
    so_far: FloatArray  # the same, for a period and the next


def carried_items(demand: FloatArray, through: int) -> Blocks:
    """A block for each row of `demand[item, period]`."""
    size = demand.shape[1] + 1
    room = np.zeros((size, 2, 2, 2)), np.zeros((size, size)), np.zeros((size, 2, size)), np.zeros((2, 2, size))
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
    lot, carried_in, made_at = 0, 0, 0
    for period in range(periods):
        least, way = inf, 0
        for option in range(8):
            set_up, carried_out, makes = option & 1, option >> 1 & 1, option >> 2
            source = period + 1 if makes else lot
            cost = items.moves[period, carried_in, set_up, carried_out] + items.serving[period, source]
            cost += items.to_go[period + 1, carried_out, source]
            if cost < least and makes <= set_up + carried_in:
                least, way = cost, option
        set_up, carried_out = way & 1, way >> 1 & 1
        if way >> 2:
            lot, made_at = period + 1, setups + period + (0 if set_up else periods)
        pattern[period], pattern[periods + period] = set_up, carried_in
        pattern[items.through + period] = carried_out > set_up
        if lot:
            pattern[made_at] += demand[period]
            for held in range(lot - 1, period):
                pattern[2 * setups + held] += demand[period]
        carried_in = carried_out
    return best


@step
def _restricted(
    items: _Items, item: int, price: FloatArray, lower: IntArray, upper: IntArray, lowered: FloatArray, raised: FloatArray
) -> float:
    """One forward pass gives the cheapest pattern with each way through each period."""
    periods, best = items.demand.shape[1], _costs_to_go(items, item, price, lower, upper)
    fill(lowered, best)
    fill(raised, best)
    fill(items.so_far, inf)
    items.so_far[0, 0, 0] = 0.0
    for period in range(periods):
        before, after, serving = items.so_far[period & 1], items.so_far[1 - (period & 1)], items.serving[period]
        lowered[period] = raised[period] = lowered[periods + period] = raised[periods + period] = inf
        fill(after, inf)
        for way in range(8):
            carried_in, set_up, carried_out = way >> 2, way >> 1 & 1, way & 1
            move, to_go, through = items.moves[period, carried_in, set_up, carried_out], items.to_go[period + 1], inf
            for lot in range(period + 1 if move < inf else 0):
                for source in (lot, period + 1 if set_up or carried_in else lot):
                    cost = before[carried_in, lot] + move + serving[source]
                    after[carried_out, source] = min(after[carried_out, source], cost)
                    through = min(through, cost + to_go[carried_out, source])
            for quantity, value in ((period, set_up), (periods + period, carried_in)):
                side = raised if value else lowered
                side[quantity] = min(side[quantity], through)
    return best


@routine
def _costs_to_go(items: _Items, item: int, price: FloatArray, lower: IntArray, upper: IntArray) -> float:
    """Fill in the tables, and return the cheapest pattern's cost."""
    demand, periods, setups = items.demand[item], items.demand.shape[1], len(lower)
    rate = items.to_go[periods, 0]
    spend(4 * periods * periods)
    for period in range(periods):
        _price_moves(items, period, price, lower, upper)
        serving, amount, holding = items.serving[period], demand[period], price[2 * setups + period]
        serving[0], rate[period + 1] = inf if amount > 0 else 0.0, price[setups + period]
        for lot in range(1, period + 2):
            serving[lot] = amount * rate[lot]
            rate[lot] += holding
    fill(items.to_go[periods], 0.0)
    for period in range(periods - 1, -1, -1):
        serving, stops, goes_on = items.serving[period], items.to_go[period + 1, 0], items.to_go[period + 1, 1]
        for carried_in in range(2):
            moves, to_go, own = items.moves[period, carried_in], items.to_go[period, carried_in], period + 1
            stop, go_on = min(moves[0, 0], moves[1, 0]), min(moves[0, 1], moves[1, 1])
            anew = serving[own] + min((stop if carried_in else moves[1, 0]) + stops[own], go_on + goes_on[own])
            for lot in range(own):
                to_go[lot] = min(anew, serving[lot] + min(stop + stops[lot], go_on + goes_on[lot]))
    return items.to_go[0, 0, 0]


@step
def _price_moves(items: _Items, period: int, price: FloatArray, lower: IntArray, upper: IntArray) -> None:
    periods, moves = items.demand.shape[1], items.moves[period]
    carried, is_last = periods + period, period == periods - 1
    without, paid = 0.0 if lower[period] == 0 else inf, price[period] if upper[period] > 0 else inf
    fresh, kept = 0.0 if lower[carried] == 0 else inf, price[carried] if upper[carried] > 0 else inf
    moves[0, 0, 0], moves[0, 1, 0] = fresh + without, fresh + paid
    moves[1, 0, 0], moves[1, 1, 0] = kept + without, kept + paid
    moves[0, 0, 1], moves[0, 1, 1] = inf, inf if is_last else fresh + paid
    moves[1, 0, 1] = inf if is_last else kept + without + price[items.through + period]
    moves[1, 1, 1] = inf if is_last else kept + paid


_PROGRAM = Program(_cheapest, _restricted)
