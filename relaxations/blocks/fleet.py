"""Whole containers or trucks for all periods, as one block.

Its variables are the cumulative counts, which are the quantities, then the contract and the spot counts, each
`[period]`. Costs are convex and the ranges nested, so the cheapest vehicles can be taken greedily. With a range on
the last count alone, that is the algorithm of Molina et al. (section 3.1.2), with their inequalities (12) and (13).
"""

from math import inf
from typing import NamedTuple

import numpy as np

from bnb.jit import routine, step
from bnb.jit.vectors import fill
from bnb.node import FloatArray, IntArray
from relaxations.blocks.interface import Blocks, Program

_PRICE, _AMOUNT, _VARIABLE = range(3)


class _Fleet(NamedTuple):
    available: FloatArray  # [contract or spot, period]
    offers: FloatArray  # [field, offer]: the vehicles that are neither taken nor ruled out, cheapest first
    pattern: FloatArray  # room for one


def fleet_block(available: FloatArray) -> Blocks:
    """The block of a fleet with so many vehicles `[contract or spot, period]`."""
    periods = available.shape[1]
    room = np.zeros((3, 2 * periods + 1)), np.zeros(3 * periods)
    return _PROGRAM.blocks(_Fleet(np.array(available, float, order="C"), *room), 1)


@step
def _restricted(
    fleet: _Fleet, _: int, price: FloatArray, lower: IntArray, upper: IntArray, lowered: FloatArray, raised: FloatArray
) -> float:
    """A wide range is not fixed by losing one end, so the counts get no penalties."""
    cost = _cheapest(fleet, _, price, lower, upper, inf, fleet.pattern)
    fill(lowered, cost)
    fill(raised, cost)
    return cost


@routine
def _cheapest(
    fleet: _Fleet, _: int, price: FloatArray, lower: IntArray, upper: IntArray, to_beat: float, pattern: FloatArray
) -> float:
    """In time order, take the cheapest offers that a least count needs; drop the dearest that a greatest forbids.

    All offers that are open in a period count alike in every later range, so swapping a dearer for a cheaper one of
    them breaks no range. Hence the cheapest are the ones to take, and the dearest the ones to lose.
    """
    offers, periods = fleet.offers, len(lower)
    fill(pattern, 0.0)
    ahead = 0.0  # a vehicle adds to every cumulative count from its period on
    for period in range(periods - 1, -1, -1):
        pattern[period] = ahead = ahead + price[period]
    first = last = 0
    taken = offered = 0.0
    for period in range(periods):
        for kind in range(2):
            variable = (1 + kind) * periods + period
            _insert(offers, first, last, pattern[period] + price[variable], fleet.available[kind, period], variable)
            last, offered = last + 1, offered + fleet.available[kind, period]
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


_PROGRAM = Program(_cheapest, _restricted)
