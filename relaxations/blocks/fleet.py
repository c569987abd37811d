"""Whole containers or trucks for all periods, as the block after the items.

Its variables are the cumulative counts, which are the quantities, then the contract and the spot counts, each
`[period]`. Costs are convex and the ranges nested, so the cheapest vehicles can be taken greedily. With a range on
the last count alone, that is the algorithm of Molina et al. (section 3.1.2), with their inequalities (12) and (13).
"""

from math import inf
from typing import NamedTuple

import numpy as np

from bnb.jit import step
from bnb.jit.vectors import fill
from bnb.node import FloatArray, IntArray
from relaxations.blocks.interface import register
from relaxations.blocks.wagner_whitin import Items, cheapest_lots, make_items, setup_penalties
from relaxations.blocks.zangwill import cheapest_with_backlog, penalties_with_backlog

_PRICE, _AMOUNT, _VARIABLE = range(3)


class Shipping(NamedTuple):
    """Items, with or without backlog, and the fleet."""

    items: Items
    has_backlog: bool
    available: FloatArray  # [contract or spot, period]
    offers: FloatArray  # [field, offer]: the vehicles that are neither taken nor ruled out, cheapest first
    counts: FloatArray


def make_shipping(demand: FloatArray, has_backlog: bool, available: FloatArray, stops_early: bool) -> Shipping:
    periods = demand.shape[1]
    room = np.zeros((3, 2 * periods + 1)), np.zeros(3 * periods)
    return Shipping(make_items(demand, stops_early), has_backlog, available, *room)


@step
def _cheapest(
    blocks: Shipping,
    block: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    to_beat: float,
    pattern: FloatArray,
) -> float:
    if block == len(blocks.items.demand):
        return _cheapest_fleet(blocks, price, lower, upper, pattern)
    if blocks.has_backlog:
        return cheapest_with_backlog(blocks.items, block, price, lower, upper, to_beat, pattern)
    return cheapest_lots(blocks.items, block, price, lower, upper, to_beat, pattern)


@step
def _restricted(
    blocks: Shipping,
    block: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    lowered: FloatArray,
    raised: FloatArray,
) -> float:
    if block == len(blocks.items.demand):
        # A wide range is not fixed by losing one end, so the counts get no penalties.
        cost = _cheapest_fleet(blocks, price, lower, upper, blocks.counts)
        fill(lowered, cost)
        fill(raised, cost)
        return cost
    if blocks.has_backlog:
        return penalties_with_backlog(blocks.items, block, price, lower, upper, lowered, raised)
    return setup_penalties(blocks.items, block, price, lower, upper, lowered, raised)


@step
def _cheapest_fleet(
    blocks: Shipping, price: FloatArray, lower: IntArray, upper: IntArray, pattern: FloatArray
) -> float:
    """In time order, take the cheapest offers that a least count needs; drop the dearest that a greatest forbids.

    All offers that are open in a period count alike in every later range, so swapping a dearer for a cheaper one of
    them breaks no range. Hence the cheapest are the ones to take, and the dearest the ones to lose.
    """
    offers, periods = blocks.offers, len(lower)
    fill(pattern, 0.0)
    ahead = 0.0  # a vehicle adds to every cumulative count from its period on
    for period in range(periods - 1, -1, -1):
        pattern[period] = ahead = ahead + price[period]
    first = last = 0
    taken = offered = 0.0
    for period in range(periods):
        for kind in range(2):
            variable = (1 + kind) * periods + period
            _insert(offers, first, last, pattern[period] + price[variable], blocks.available[kind, period], variable)
            last, offered = last + 1, offered + blocks.available[kind, period]
        if taken > upper[period] or taken + offered < lower[period] or lower[period] > upper[period]:
            return inf
        while taken < lower[period]:
            amount = min(offers[_AMOUNT, first], lower[period] - taken)
            pattern[int(offers[_VARIABLE, first])] += amount
            offers[_AMOUNT, first] -= amount
            taken, offered, first = taken + amount, offered - amount, first + (offers[_AMOUNT, first] == 0)
        while taken + offered > upper[period]:
            amount = min(offers[_AMOUNT, last - 1], taken + offered - upper[period])
            offers[_AMOUNT, last - 1] -= amount
            offered, last = offered - amount, last - (offers[_AMOUNT, last - 1] == 0)
    for offer in range(first, last):
        if offers[_PRICE, offer] < 0:
            pattern[int(offers[_VARIABLE, offer])] += offers[_AMOUNT, offer]
    count = cost = 0.0
    for period in range(periods):
        pattern[period] = count = count + pattern[periods + period] + pattern[2 * periods + period]
        for variable in range(period, 3 * periods, periods):
            cost += price[variable] * pattern[variable]
    return cost


@step
def _insert(offers: FloatArray, first: int, last: int, price: float, amount: float, variable: int) -> None:
    while last > first and offers[_PRICE, last - 1] > price:
        for field in range(3):
            offers[field, last] = offers[field, last - 1]
        last -= 1
    offers[_PRICE, last], offers[_AMOUNT, last], offers[_VARIABLE, last] = price, amount, variable


register(Shipping, _cheapest, _restricted)
