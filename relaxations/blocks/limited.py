"""An item whose lots and stock must keep limits: a quick program without them first, and then the capacitated one.

The quick program solves a relaxation. So if its pattern keeps the limits, or already costs too much to matter, its
answer stands, and so do its penalties. An item whose curves outgrow their room falls back for good: on the quick
program, or if that does not know all of its rules, on curves with its free setups relaxed as in an LP.
"""

from math import inf, isnan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.jit import routine, step
from bnb.node import FloatArray, IntArray
from relaxations.blocks.capacitated import LEVEL, MOST, Supplies, capacitated_items
from relaxations.blocks.interface import Blocks, Program, cheapest_pattern, restricted_costs

QUICK_FIRST, CURVES_ONLY, QUICK_ONLY = range(3)


class Limited(NamedTuple):
    quick: Blocks
    curves: Blocks
    supplies: Supplies
    way: IntArray  # [item]
    falls_back_on_quick: bool


def limited_items(
    quick: Blocks, supplies: Supplies, tries_quick: NDArray[np.bool_] | bool, falls_back_on_quick: bool
) -> Blocks:
    """A block for each item of `supplies`. It may try the `quick` one only if that allows all of its patterns."""
    items = len(supplies.marks)
    way = np.where(np.broadcast_to(tries_quick, items), QUICK_FIRST, CURVES_ONLY).astype(np.int32)
    return _PROGRAM.blocks(Limited(quick, capacitated_items(supplies), supplies, way, falls_back_on_quick), items)


@step
def _cheapest(
    items: Limited, item: int, price: FloatArray, lower: IntArray, upper: IntArray, to_beat: float, pattern: FloatArray
) -> float:
    to_beat = inf if to_beat == -inf else to_beat  # the true cost is wanted
    while True:
        if items.way[item] != CURVES_ONLY:
            cost = cheapest_pattern(items.quick, item, price, lower, upper, to_beat, pattern)
            if items.way[item] == QUICK_ONLY or cost >= to_beat or _fits(items.supplies, item, pattern):
                return cost
        cost = cheapest_pattern(items.curves, item, price, lower, upper, to_beat, pattern)
        if not isnan(cost):
            return cost
        _fall_back(items, item)


@step
def _restricted(
    items: Limited,
    item: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    lowered: FloatArray,
    raised: FloatArray,
) -> float:
    pattern = items.supplies.pattern
    while True:
        is_quick = items.way[item] == QUICK_ONLY
        if items.way[item] == QUICK_FIRST:
            cost = cheapest_pattern(items.quick, item, price, lower, upper, inf, pattern)
            is_quick = cost == inf or _fits(items.supplies, item, pattern)
        cost = restricted_costs(items.quick if is_quick else items.curves, item, price, lower, upper, lowered, raised)
        if not isnan(cost) or is_quick:
            return cost
        _fall_back(items, item)


@routine
def _fall_back(items: Limited, item: int) -> None:
    if items.supplies.is_linear[item]:
        raise RuntimeError("a convex curve has outgrown its room")
    items.supplies.is_linear[item] = not items.falls_back_on_quick
    items.way[item] = QUICK_ONLY if items.falls_back_on_quick else CURVES_ONLY


@step
def _fits(supplies: Supplies, item: int, pattern: FloatArray) -> bool:
    (_, periods, lots), marks, trace = supplies.limit.shape, supplies.marks[item], supplies.trace[item]
    fits, setups = True, (lots - 1) * periods
    for period in range(periods):
        fits &= pattern[2 * setups + period] <= marks[period, MOST] - marks[period, LEVEL] + trace
        for machine in range(lots - 1):
            fits &= pattern[setups + machine * periods + period] <= supplies.limit[item, period, machine] + trace
    return fits


_PROGRAM = Program(_cheapest, _restricted)
