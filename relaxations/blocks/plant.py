"""The blocks of `plant`: each item goes to the quickest program that is exact for it, and the rest are overtime.

An item that never overshoots its demand first gets a program without limits. That solves a relaxation, so its answer
stands if the pattern keeps the limits, or already costs too much to matter. An item whose curves outgrow their room
has its free setups relaxed from then on, as in an LP. An item with batches that `batches` does not serve has lots of
any size here; the tree makes them whole.
"""

from math import inf, isnan
from typing import NamedTuple

import numpy as np

from bnb.jit import kernel, routine, step
from bnb.node import FloatArray, IntArray
from instances.errors import InputError
from relaxations.blocks.batches import Batches, batch_penalties, cheapest_batches, make_batches
from relaxations.blocks.capacitated import LEAST, LEVEL, MOST, Supplies, cheapest_supply, supply_penalties
from relaxations.blocks.interface import register
from relaxations.blocks.late_lots import cheapest_late_lots
from relaxations.blocks.limited import keeps_lot_limits
from relaxations.blocks.wagner_whitin import Items, cheapest_lots, make_items, setup_penalties

NONE, ON_TIME, LATE = range(3)  # an item's first try
_LONG = 100  # periods; from here on, the square in the time of `late_lots` takes its gain away


class PlantBlocks(NamedTuple):
    supplies: Supplies
    batches: Batches
    items: Items
    first_try: IntArray  # [item]
    overtime: FloatArray  # [block after the items, variable]: each lies from 0 to this
    pattern: FloatArray  # room for one


def make_plant_blocks(
    supplies: Supplies, batch_size: FloatArray, overtime: FloatArray, most_states: int, stops_early: bool
) -> PlantBlocks:
    """The blocks of items with these `supplies`, whose marks never fall."""
    least, level, most = (supplies.marks[:, :, mark] for mark in (LEAST, LEVEL, MOST))
    batches = make_batches(supplies, batch_size, most_states)
    overshoots = (most[:, -1] > level[:, -1]) | supplies.smallest.any(axis=(1, 2)) | (batches.unit > 0)
    late = LATE if level.shape[1] < _LONG else NONE
    first_try = np.where(overshoots, NONE, np.where((least < level).any(axis=1), late, ON_TIME)).astype(np.int32)
    items = make_items(np.diff(level, prepend=0.0), stops_early)
    overtime = np.array(overtime, dtype=float, order="C")
    return PlantBlocks(supplies, batches, items, first_try, overtime, np.zeros(overtime.shape[1]))


@routine
def _cheapest(
    blocks: PlantBlocks,
    block: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    to_beat: float,
    pattern: FloatArray,
) -> float:
    supplies, items = blocks.supplies, len(blocks.first_try)
    if block >= items:
        return _cheapest_overtime(blocks.overtime[block - items], price, pattern)
    if blocks.batches.unit[block] > 0:
        return cheapest_batches(blocks.batches, supplies, block, price, lower, upper, to_beat, pattern)
    to_beat = inf if to_beat == -inf else to_beat  # the true cost is wanted
    if blocks.first_try[block] != NONE:
        if blocks.first_try[block] == LATE:
            cost = cheapest_late_lots(blocks.items, supplies.marks[block], block, price, lower, upper, to_beat, pattern)
        else:
            cost = cheapest_lots(blocks.items, block, price, lower, upper, to_beat, pattern)
        if cost >= to_beat or _fits(supplies, block, pattern):
            return cost
    return _by_curves(blocks, block, price, lower, upper, to_beat, pattern)


@step
def _restricted(
    blocks: PlantBlocks,
    block: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    lowered: FloatArray,
    raised: FloatArray,
) -> float:
    """Where Wagner and Whitin's pattern fits, their penalties are used. They are a relaxation's, and so valid."""
    supplies, items, pattern = blocks.supplies, len(blocks.first_try), blocks.pattern
    if block >= items:
        return _cheapest_overtime(blocks.overtime[block - items], price, pattern)
    if blocks.batches.unit[block] > 0:
        cost = cheapest_batches(blocks.batches, supplies, block, price, lower, upper, -inf, pattern)
        if cost < inf:
            batch_penalties(blocks.batches, supplies, block, price, lower, upper, cost, lowered, raised)
        return cost
    if blocks.first_try[block] == ON_TIME:
        cost = cheapest_lots(blocks.items, block, price, lower, upper, inf, pattern)
        if cost == inf or _fits(supplies, block, pattern):
            return setup_penalties(blocks.items, block, price, lower, upper, lowered, raised)
    cost = _by_curves(blocks, block, price, lower, upper, inf, pattern)
    if cost < inf:
        supply_penalties(supplies, block, price, lower, upper, cost, lowered, raised)
    return cost


@kernel
def cheapest_plan(
    blocks: PlantBlocks,
    item: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    to_beat: float,
    pattern: FloatArray,
) -> float:
    """`cheapest_pattern`, for Python."""
    return _cheapest(blocks, item, price, lower, upper, to_beat, pattern)


@step
def _by_curves(
    blocks: PlantBlocks,
    item: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    to_beat: float,
    pattern: FloatArray,
) -> float:
    while True:
        cost = cheapest_supply(blocks.supplies, item, price, lower, upper, to_beat, pattern)
        if not isnan(cost):
            return cost
        if blocks.supplies.is_linear[item]:
            raise InputError("an item's cost curves are past the limit of 160 MiB; plan fewer periods at once")
        blocks.supplies.is_linear[item], blocks.first_try[item] = True, NONE


@step
def _fits(supplies: Supplies, item: int, pattern: FloatArray) -> bool:
    (_, periods, lots), marks, fits = (
        supplies.limit.shape,
        supplies.marks[item],
        keeps_lot_limits(supplies, item, pattern),
    )
    for period in range(periods):
        room = marks[period, MOST] - marks[period, LEVEL] + supplies.trace[item]
        fits &= pattern[2 * (lots - 1) * periods + period] <= room
    return fits


@step
def _cheapest_overtime(limit: FloatArray, price: FloatArray, pattern: FloatArray) -> float:
    cost = 0.0
    for variable in range(len(price)):
        pattern[variable] = limit[variable] if price[variable] < 0 else 0.0
        cost += pattern[variable] * price[variable]
    return cost


register(PlantBlocks, _cheapest, _restricted)
