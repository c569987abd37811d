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

from bnb.compiled import step
from bnb.node import FloatArray, IntArray
from relaxations.blocks.interface import register
from relaxations.blocks.supply_curve import LOT, hold, offer, take, worth_keeping
from relaxations.blocks.wagner_whitin import is_sunk
from relaxations.vectors import fill

# Fields of a leg. It begins at the lot in period `row - 1`, or in row 0 at the initial stock, and ends at the lot
# in period `column`, or in the last column at the horizon.
_COST, _NEEDS, _LEAVES, _SO_FAR, _BEFORE, _TO_GO = range(6)


class Guarded(NamedTuple):
    """The items' data, and room for the program."""

    demand: FloatArray  # [item, period]
    safety_stock: FloatArray
    initial_stock: FloatArray
    legs: FloatArray  # [row, column, field]
    reach: IntArray  # [row]: the last column that was filled
    curve: FloatArray
    ignored: FloatArray


def make_guarded(demand: FloatArray, safety_stock: FloatArray, initial_stock: FloatArray) -> Guarded:
    size = demand.shape[1] + 1
    data = (np.array(array, order="C") for array in (demand, safety_stock, initial_stock))
    return Guarded._make(
        [*data, np.zeros((size, size, 6)), np.zeros(size, np.int32), np.zeros((3, 2 * size)), np.zeros(size)]
    )


@step
def _cheapest(
    items: Guarded, item: int, price: FloatArray, lower: IntArray, upper: IntArray, to_beat: float, pattern: FloatArray
) -> float:
    periods, legs = len(lower), items.legs
    sunk, best, row = _chain_legs(items, item, price, lower, upper, True)
    if sunk + best >= to_beat:
        return sunk + best
    fill(pattern, 0.0)
    lost, column = pattern[4 * periods : 5 * periods], periods
    while column >= 0:
        _walk(items, item, price, lower, upper, row, column, False, lost)
        before = int(legs[row, column, _BEFORE])
        if row:
            pattern[row - 1], pattern[periods + row - 1] = (
                1.0,
                legs[row, column, _NEEDS] - legs[before, row - 1, _LEAVES],
            )
        row, column = before, row - 1
    stock = items.initial_stock[item]
    for period in range(periods):
        pattern[period] = max(pattern[period], is_sunk(price[period], lower[period], upper[period]))
        stock = max(stock + pattern[periods + period] + lost[period] - items.demand[item, period], 0.0)
        excess = stock - items.safety_stock[item, period]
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
    """The cheapest chain through each leg prices the closing of the setups it passes, and the opening of its own."""
    periods, legs = len(lower), items.legs
    sunk, best, _ = _chain_legs(items, item, price, lower, upper, False)
    fill(lowered, inf)
    fill(raised, inf)
    for row in range(periods, -1, -1):
        through = inf
        for column in range(items.reach[row], row - 1, -1):
            leg, after = legs[row, column], 0.0 if column == periods else inf
            for following in range(column + 1, items.reach[column + 1] + 1 if column < periods else 0):
                if leg[_LEAVES] <= legs[column + 1, following, _NEEDS]:
                    after = min(after, legs[column + 1, following, _TO_GO])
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
        items.reach[row] = _walk(items, item, price, lower, upper, row, periods, may_cut, items.ignored)
        for column in range(row, items.reach[row] + 1):
            leg, cheapest = legs[row, column], inf if row else 0.0
            for before in range(row):
                if items.reach[before] >= row - 1:
                    previous = legs[before, row - 1]
                    if previous[_SO_FAR] < cheapest and previous[_LEAVES] <= leg[_NEEDS]:
                        cheapest, leg[_BEFORE] = previous[_SO_FAR], before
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
    lost: FloatArray,
) -> int:
    """Fill in the legs of a row up to the column `end`, and add that last leg's lost sales to `lost`.

    With `may_cut` it stops at a period where a lot would surely pay for its setup. Returns the last column filled.
    """
    periods, curve = len(lower), items.curve
    first = last = 0
    cost = made = forced = 0.0  # `forced` is what is left of the initial stock
    if row:
        cost = 0.0 if is_sunk(price[row - 1], lower[row - 1], 1) else price[row - 1]
        last = offer(curve, first, last, price[periods + row - 1], inf, LOT)
    else:
        forced = items.initial_stock[item]
    for period in range(max(row - 1, 0), end + 1):
        value = price[periods + period] if period < periods else 0.0
        if period >= row:
            leg = items.legs[row, period]
            kept, net_cost, also_made = worth_keeping(curve, first, last, value)
            is_possible = kept < inf and (period == periods or upper[period] > 0)
            leg[_COST] = cost + net_cost - value * forced if is_possible else inf
            leg[_NEEDS], leg[_LEAVES] = made + also_made, forced + kept
            if period == end:
                take(curve, first, last, kept if is_possible else 0.0, inf, lost)
                break
        demand = items.demand[item, period]
        last = offer(curve, first, last, price[4 * periods + period], demand, period)
        first, demand_cost, demand_made, saving = take(curve, first, last, demand - forced, value, lost)
        if (
            may_cut
            and period >= row
            and upper[period] > 0
            and saving > (0.0 if lower[period] else max(price[period], 0.0))
        ):
            return period
        forced = max(forced - demand, 0.0)
        shortfall = items.safety_stock[item, period] - forced
        deficit_cost, holding_cost = price[3 * periods + period], price[2 * periods + period]
        cost, made = cost + demand_cost + max(shortfall * deficit_cost, -shortfall * holding_cost), made + demand_made
        last = hold(curve, first, last, shortfall, deficit_cost, holding_cost)
    return end


register(Guarded, _cheapest, _restricted)
