"""The blocks of a general tariff: items that may buy a surplus, then a block of segments per period.

A period's variables are whether each segment is entered, which are the quantities, then how much of each is
filled. Deciding one of the first splits the segments into two ranges.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from bnb.jit import step
from bnb.jit.vectors import copy, fill
from bnb.node import FloatArray, IntArray
from relaxations.blocks.interface import register
from relaxations.blocks.wagner_whitin import Items, cheapest_lots, make_items, setup_penalties


class Purchases(NamedTuple):
    items: Items
    most_surplus: FloatArray  # [item, period]
    length: FloatArray  # [segment]
    price: FloatArray  # an item's prices, with each surplus counted in its setup
    costs: FloatArray  # [segments entered]


def make_purchases(demand: FloatArray, most_surplus: FloatArray, length: FloatArray, stops_early: bool) -> Purchases:
    room = np.zeros(3 * demand.shape[1]), np.zeros(len(length) + 1)
    return Purchases(make_items(demand, stops_early), np.array(most_surplus, order="C"), np.array(length), *room)


@step
def _cheapest(
    blocks: Purchases,
    block: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    to_beat: float,
    pattern: FloatArray,
) -> float:
    if block >= len(blocks.most_surplus):
        return _cheapest_segments(blocks, price, lower, upper, pattern)
    _count_surplus_in_setups(blocks, block, price)
    cost, periods, surplus = (
        cheapest_lots(blocks.items, block, blocks.price, lower, upper, inf, pattern),
        len(lower),
        0.0,
    )
    for period in range(periods):
        if pattern[period] and blocks.price[period] < price[period]:
            pattern[periods + period] += blocks.most_surplus[block, period]
            surplus += blocks.most_surplus[block, period]
        pattern[2 * periods + period] += surplus
    return cost


@step
def _restricted(
    blocks: Purchases,
    block: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    lowered: FloatArray,
    raised: FloatArray,
) -> float:
    if block < len(blocks.most_surplus):
        _count_surplus_in_setups(blocks, block, price)
        return setup_penalties(blocks.items, block, blocks.price, lower, upper, lowered, raised)
    _price_segments(blocks, price, lower, upper)
    fewer = more = inf
    for segment in range(len(lower)):
        lowered[segment] = fewer = min(fewer, blocks.costs[segment])
    for segment in range(len(lower) - 1, -1, -1):
        raised[segment] = more = min(more, blocks.costs[segment + 1])
    return min(fewer, more)


@step
def _count_surplus_in_setups(blocks: Purchases, item: int, price: FloatArray) -> None:
    """Multipliers are free in sign, so a unit that is held to the end can have a negative cost (see the errata).

    A setup then buys the most surplus that could ever pay, which keeps the item's problem bounded. Some best plan
    buys no more: past the last discount the tariff never falls, so a lot's surplus beyond it can be left out.
    """
    periods, held = blocks.most_surplus.shape[1], 0.0
    copy(price, blocks.price)
    for period in range(periods - 1, -1, -1):
        held += price[2 * periods + period]
        blocks.price[period] += min(price[periods + period] + held, 0.0) * blocks.most_surplus[item, period]


@step
def _price_segments(blocks: Purchases, price: FloatArray, lower: IntArray, upper: IntArray) -> None:
    """The least cost for each number of segments entered, in one pass (Rizk et al., section 3)."""
    segments, least, full = len(lower), 0, 0.0
    blocks.costs[0] = 0.0
    for segment in range(segments):
        least = segment + 1 if lower[segment] else least
        entered = full + price[segment] if upper[segment] else inf
        filling = price[segments + segment] * blocks.length[segment]
        blocks.costs[segment + 1], full = entered + min(filling, 0.0), entered + filling
    fill(blocks.costs[:least], inf)


@step
def _cheapest_segments(
    blocks: Purchases, price: FloatArray, lower: IntArray, upper: IntArray, pattern: FloatArray
) -> float:
    _price_segments(blocks, price, lower, upper)
    segments, best = len(lower), 0
    for count in range(segments + 1):
        best = count if blocks.costs[count] < blocks.costs[best] else best
    fill(pattern, 0.0)
    for segment in range(best):
        is_filled = segment < best - 1 or price[segments + segment] < 0
        pattern[segment], pattern[segments + segment] = 1.0, blocks.length[segment] * is_filled
    return blocks.costs[best]


register(Purchases, _cheapest, _restricted)
