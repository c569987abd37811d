"""The Lagrangian function, its exact penalties, and the fixing that they allow. Every bound comes from here.

    L(prices) = offset - prices @ limit + sum over blocks of the cheapest pattern at cost + prices @ A

is a bound at any admissible prices, however they were found, so no error in finding them can cut off a plan.
In a row with a range, the limit is the upper end at a positive price, and the lower end at a negative one.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from bnb.jit import portable_kernel, step
from bnb.jit.bundle import Bundle
from bnb.jit.vectors import copy
from bnb.node import FloatArray, IntArray
from relaxations.blocks.interface import cheapest_pattern, restricted_costs
from relaxations.master import Master, add_prices, row_range

_EPSILON = 4 * float(np.finfo(np.float64).eps)
_HARMLESS = 1e3  # terms up to so many times a bound leave it an error far below the least gap that can be proved


class Pricing(NamedTuple):
    """Room to evaluate the Lagrangian in."""

    priced: FloatArray  # [block, width]: cost + prices @ A
    cheapest: FloatArray  # [block, width]: each block's cheapest pattern
    penalties: FloatArray  # [2, quantity]: the bound without the greatest value, and without the least


def make_pricing(master: Master) -> Pricing:
    quantities = master.first[-1] + (master.quantity >= 0).sum()
    return Pricing(np.zeros(master.cost.shape), np.zeros(master.cost.shape), np.zeros((2, quantities)))


@step
def price_variables(master: Master, prices: FloatArray, priced: FloatArray) -> None:
    """Write each variable's Lagrangian cost, such as s + mu f for a setup."""
    copy(master.cost, priced)
    add_prices(master.by_row, prices, priced)


@step
def dual_value(
    master: Master, prices: FloatArray, lower: IntArray, upper: IntArray, work: Pricing, to_beat: float
) -> float:
    """L(prices) within the ranges. Leaves the minimising patterns in `work.cheapest`, if they cost under `to_beat`."""
    price_variables(master, prices, work.priced)
    total = size = 0.0
    for block in range(len(master.cost)):
        first, last = master.first[block], master.first[block + 1]
        cost = cheapest_pattern(
            master.blocks,
            block,
            work.priced[block],
            lower[first:last],
            upper[first:last],
            to_beat,
            work.cheapest[block],
        )
        total, size = total + cost, size + abs(cost)
    return _less_rent(master, prices, lower, upper, total, size)


@step
def penalise(master: Master, prices: FloatArray, lower: IntArray, upper: IntArray, work: Pricing) -> float:
    """L(prices), and in `work.penalties` what it becomes when an end of one quantity's range is cut off."""
    price_variables(master, prices, work.priced)
    total = size = 0.0
    for block in range(len(master.cost)):
        first, last = master.first[block], master.first[block + 1]
        lowered, raised = work.penalties[0, first:last], work.penalties[1, first:last]
        cost = restricted_costs(
            master.blocks, block, work.priced[block], lower[first:last], upper[first:last], lowered, raised
        )
        if cost == inf:
            return inf
        for quantity in range(last - first):
            lowered[quantity] -= cost
            raised[quantity] -= cost
        total, size = total + cost, size + abs(cost)
    for row in range(len(prices)):
        counted = master.quantity[row]
        if counted >= 0:  # the rent is paid on the end that the price points at, and falls as that end moves in by 1
            rent = prices[row] * master.scale[row]
            work.penalties[0, counted], work.penalties[1, counted] = max(rent, 0.0), max(-rent, 0.0)
    value = _less_rent(master, prices, lower, upper, total, size)
    for side in range(2):
        for quantity in range(len(lower)):
            work.penalties[side, quantity] += value
    return value


@step
def fix_by_penalty(penalties: FloatArray, cutoff: float, lower: IntArray, upper: IntArray) -> float:
    """Fix each quantity whose other values all reach the cutoff. Returns the least bound of those values.

    A penalty is a Lagrangian bound on the node without that one value. So each fixing alone loses only plans that cost
    the cutoff or more, and so do all together. If both penalties reach the cutoff, every plan of the node does.
    """
    discarded = inf
    for quantity in range(len(lower)):
        if lower[quantity] < upper[quantity]:
            if penalties[0, quantity] >= cutoff:
                lower[quantity], discarded = upper[quantity], min(discarded, penalties[0, quantity])
            elif penalties[1, quantity] >= cutoff:
                upper[quantity], discarded = lower[quantity], min(discarded, penalties[1, quantity])
    return discarded


def penalties_and_fixing(
    master: Master, prices: FloatArray, cutoff: float, lower: IntArray, upper: IntArray, work: Pricing
) -> tuple[float, float]:
    """`penalise`, then `fix_by_penalty` unless the cutoff is infinite. Returns the results of both."""
    return _penalise_and_fix(Bundle((master, work)), prices, float(cutoff), lower, upper)


@portable_kernel
def _penalise_and_fix(
    state: Bundle, prices: FloatArray, cutoff: float, lower: IntArray, upper: IntArray
) -> tuple[float, float]:
    master, work = state.contents
    value = penalise(master, prices, lower, upper, work)
    return value, fix_by_penalty(work.penalties, cutoff, lower, upper) if value < cutoff < inf else inf


@step
def _less_rent(
    master: Master, prices: FloatArray, lower: IntArray, upper: IntArray, blocks: float, size: float
) -> float:
    """Add up L. At huge prices it is a small difference of large sums, so give up their rounding error."""
    if blocks == inf:
        return inf
    rent = 0.0
    for row in range(len(prices)):
        if prices[row] != 0:
            least, greatest = row_range(master, row, lower, upper)
            term = prices[row] * (greatest if prices[row] > 0 else least)
            rent, size = rent + term, size + abs(term)
    value = master.offset + blocks - rent
    # A block's cost is itself a sum, with an error for each variable. That shows only where the terms mostly cancel.
    cancelled = max(size - _HARMLESS * abs(value), 0.0)
    return value - _EPSILON * size - _EPSILON / 16 * master.cost.shape[1] * cancelled
