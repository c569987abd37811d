"""One item with lost sales and a safety stock, in O(periods cubed).

The variables are setups, production, the stock above the safety stock, the deficit and the shortage, each `[period]`.

A period that produces fixes the marginal value of stock there at its unit cost. So the *leg* from one lot to the next
can be solved alone: it buys its opening stock at the first price, and sells its closing stock at the second. Legs
join up if the second does not need less stock than the first leaves it. Among the cheapest patterns, one with the
fewest lots is such a chain: if the legs' own optima did not join up, some mixture with it would have one lot fewer.

This replaces Algorithm 1 of Absi and Kedad-Sidhoum, which takes O(T^5 log^2 T) and rests on a lemma that fails at
Lagrangian prices (see the errata). Setups are sunk as in `wagner_whitin`.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from bnb.jit import step
from bnb.jit.heartbeat import spend
from bnb.jit.vectors import fill
from bnb.node import FloatArray, IntArray
from instances.decimals import margin
from relaxations.blocks.interface import Blocks, Program
from relaxations.blocks.supply_curve import FIELDS, LOT, hold, offer, take, worth_keeping
from relaxations.blocks.wagner_whitin import charge, is_sunk

# Fields of a leg. It begins at the lot in period `row - 1`, or in row 0 at the initial stock, and ends at the lot
# in period `column`, or in the last column at the horizon. Its cost leaves out the units of its lot, which are what it
# needs less what the leg before leaves.
_COST, _NEEDS, _LEAVES, _SO_FAR, _BEFORE, _TO_GO = range(6)


class Guarded(NamedTuple):
    """The items' data, and room for the program."""

    demand: FloatArray  # [item, period]
    safety_stock: FloatArray
    initial_stock: FloatArray
    trace: FloatArray  # [item]: an amount up to this is rounding
    stops_early: bool
    legs: FloatArray  # [row, column, field]
    reach: IntArray  # [row]: the last column that was filled
    curve: FloatArray
    ignored: FloatArray


def guarded_items(demand: FloatArray, safety_stock: FloatArray, initial_stock: FloatArray, stops_early: bool) -> Blocks:
    size = demand.shape[1] + 1
    data = (np.array(array, order="C") for array in (demand, safety_stock, initial_stock))
    trace = margin(demand.sum(axis=1) + safety_stock.max(axis=1), size)
    room = np.zeros((size, size, 6)), np.zeros(size, np.int32), np.zeros((2 * size, FIELDS)), np.zeros(size)
    return _PROGRAM.blocks(Guarded._make([*data, trace, stops_early, *room]), len(demand))


@step
def _cheapest(
    items: Guarded, item: int, price: FloatArray, lower: IntArray, upper: IntArray, to_beat: float, pattern: FloatArray
) -> float:
    periods, legs = len(lower), items.legs
    sunk, best, row = _chain_legs(items, item, price, lower, upper, items.stops_early)
    if sunk + best >= to_beat:
        return sunk + best
    fill(pattern, 0.0)
    lost, column = pattern[4 * periods : 5 * periods], periods
    while column >= 0:
        _walk(items, item, price, lower, upper, row, column, False, inf, lost)
        before = int(legs[row, column, _BEFORE])
        if row:
            pattern[row - 1], pattern[periods + row - 1] = (
                1.0,
                legs[row, column, _NEEDS] - legs[before, row - 1, _LEAVES],
            )
        row, column = before, row - 1
    stock = items.initial_stock[item]
    for period in range(periods):
        if is_sunk(price[period], lower[period], upper[period]):
            pattern[period] = 1.0
        stock = max(stock + pattern[periods + period] + lost[period] - items.demand[item, period], 0.0)
        excess = stock - items.safety_stock[item, period]
        if abs(excess) <= 2 * items.trace[item]:
            stock, excess = items.safety_stock[item, period], 0.0
        pattern[2 * periods + period], pattern[3 * periods + period] = max(excess, 0.0), max(-excess, 0.0)
    return sunk + best


@step
def _restricted(
    items: Guarded,
    item: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    lowered: FloatArray,
    raised: FloatArray,
) -> float:
    """The cheapest chain through each leg prices the closing of the setups it passes, and the opening of its own.

    No leg is cut short here: one that is too long to be best may be the best once a setup is closed.
    """
    periods, legs = len(lower), items.legs
    sunk, best, _ = _chain_legs(items, item, price, lower, upper, False)
    fill(lowered, inf)
    fill(raised, inf)
    for row in range(periods, -1, -1):
        through = inf
        spend(periods * periods)
        for column in range(items.reach[row], row - 1, -1):
            leg, after = legs[row, column], 0.0 if column == periods else inf
            for following in range(column + 1, items.reach[column + 1] + 1 if column < periods else 0):
                lot = legs[column + 1, following, _NEEDS] - leg[_LEAVES]
                if 0 <= lot < inf:
                    after = min(after, legs[column + 1, following, _TO_GO] + lot * price[periods + column])
            leg[_TO_GO], through = leg[_COST] + after, min(through, leg[_SO_FAR] + after)
            if column > row:
                lowered[column - 1] = min(lowered[column - 1], through)
        if row:
            raised[row - 1] = through
    for period in range(periods):
        lowered[period] += sunk - min(price[period], 0.0)
        raised[period] = sunk + min(raised[period], best + max(price[period], 0.0))
    return sunk + best


@step
def _chain_legs(
    items: Guarded, item: int, price: FloatArray, lower: IntArray, upper: IntArray, may_cut: bool
) -> tuple[float, float, int]:
    """Cost each leg and the cheapest chain up to it. Returns the sunk costs, the best cost, and its last row."""
    periods, legs = len(lower), items.legs
    sunk, best, best_row = 0.0, inf, 0
    for row in range(periods + 1):
        items.reach[row] = -1
        if row and upper[row - 1] == 0:
            continue
        sunk += price[row - 1] if row and is_sunk(price[row - 1], lower[row - 1], 1) else 0.0
        in_hand = 0.0
        for before in range(row):
            if items.reach[before] >= row - 1 and legs[before, row - 1, _SO_FAR] < inf:
                in_hand = max(in_hand, legs[before, row - 1, _LEAVES])
        items.reach[row] = _walk(items, item, price, lower, upper, row, periods, may_cut, in_hand, items.ignored)
        spend(periods * (items.reach[row] + 1 - row))
        for column in range(row, items.reach[row] + 1):
            leg, cheapest = legs[row, column], inf if row else 0.0
            for before in range(row):
                if items.reach[before] >= row - 1:
                    lot = leg[_NEEDS] - legs[before, row - 1, _LEAVES]
                    cost = legs[before, row - 1, _SO_FAR] + lot * price[periods + row - 1]
                    if cost < cheapest and 0 <= lot < inf:
                        cheapest, leg[_BEFORE] = cost, before
            leg[_SO_FAR] = cheapest + leg[_COST]
        if items.reach[row] == periods and legs[row, periods, _SO_FAR] < best:
            best, best_row = legs[row, periods, _SO_FAR], row
    return sunk, best, best_row


@step
def _walk(
    items: Guarded,
    item: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    row: int,
    end: int,
    may_cut: bool,
    in_hand: float,
    lost: FloatArray,
) -> int:
    """Fill in the legs of a row up to the column `end`, and add that last leg's lost sales to `lost`.

    With `may_cut` it stops at a period that no cheapest pattern passes without a lot. Returns the last column filled.

    The argument: a pattern that passes the period brings at least its demand there, by a convex curve. Bring less, for
    as long as a unit costs more than one made there, and make those there. That saves at least `saving`, which is more
    than the setup. But the row's own lot must not turn negative on the way, and it is smaller than what the leg needs
    by the stock that it finds, at most `in_hand`. It stays whole if the earlier periods have used up that much. And if
    it does run out, its setup is saved, which is enough if that costs no less than the new one.
    """
    periods, curve, trace = len(lower), items.curve, items.trace[item]
    first = last = 0
    own_setup = made = forced = 0.0  # `forced` is what is left of the initial stock
    if row:
        own_setup = charge(price[row - 1], lower[row - 1])
        last = offer(curve, first, last, price[periods + row - 1], inf, LOT)
    else:
        forced = items.initial_stock[item]
    cost = own_setup
    for period in range(max(row - 1, 0), end + 1):
        value = price[periods + period] if period < periods else 0.0
        if period >= row:
            leg = items.legs[row, period]
            kept, keeping_cost, also_made = worth_keeping(curve, first, last, value)
            is_possible = kept < inf and (period == periods or upper[period] > 0)
            leg[_COST] = cost + keeping_cost if is_possible else inf
            leg[_NEEDS], leg[_LEAVES] = made + also_made, forced + kept
            if period == end:
                take(curve, first, last, kept if is_possible else 0.0, inf, trace, lost)
                break
        demand = items.demand[item, period]
        last = offer(curve, first, last, price[4 * periods + period], demand, period)
        first, demand_cost, demand_made, saving = take(curve, first, last, demand - forced, value, trace, lost)
        if may_cut and period >= row and upper[period] > 0:
            new_setup = charge(price[period], lower[period])
            if saving > new_setup and (made >= in_hand or own_setup >= new_setup):
                return period
        forced = max(forced - demand, 0.0)
        shortfall = items.safety_stock[item, period] - forced
        deficit_cost, holding_cost = price[3 * periods + period], price[2 * periods + period]
        last, unfilled_cost = hold(curve, first, last, shortfall, deficit_cost, holding_cost, trace)
        cost += demand_cost + unfilled_cost + (-shortfall * holding_cost if shortfall < -trace else 0.0)
        made += demand_made
    return end


_PROGRAM = Program(_cheapest, _restricted)
