"""Any model's blocks, with the lots of some items kept within their machines' capacity.

The model's own program is far quicker, and solves a relaxation. So it goes first: if its pattern keeps the limits, or
already costs too much to matter, its answer stands. An item whose curves outgrow their room is left to it for good.
"""

from math import inf, isnan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.jit import step
from bnb.jit.vectors import copy
from bnb.node import FloatArray, IntArray
from relaxations.blocks.capacitated import Supplies, cheapest_supply, supply_penalties
from relaxations.blocks.interface import cheapest_pattern, register, restricted_costs


class Limited(NamedTuple):
    plain: Any
    supplies: Supplies
    is_limited: NDArray[np.bool_]  # [block]
    tries_plain: bool
    pattern: FloatArray  # room for one


@step
def _cheapest(
    blocks: Limited,
    block: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    to_beat: float,
    pattern: FloatArray,
) -> float:
    is_limited = blocks.is_limited[block]
    to_beat = inf if is_limited and to_beat == -inf else to_beat  # the true cost is wanted
    cost = cheapest_pattern(blocks.plain, block, price, lower, upper, to_beat, pattern)
    if not is_limited or (
        blocks.tries_plain and (cost >= to_beat or keeps_lot_limits(blocks.supplies, block, pattern))
    ):
        return cost
    limited_cost = cheapest_supply(blocks.supplies, block, price, lower, upper, to_beat, blocks.pattern)
    if isnan(limited_cost):
        blocks.is_limited[block] = False
        return cost
    copy(blocks.pattern, pattern)
    return limited_cost


@step
def _restricted(
    blocks: Limited,
    block: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    lowered: FloatArray,
    raised: FloatArray,
) -> float:
    """Where the plain pattern fits, the plain penalties are used. They are those of a relaxation, and so valid."""
    supplies, pattern = blocks.supplies, blocks.pattern
    if blocks.is_limited[block]:
        cost = cheapest_pattern(blocks.plain, block, price, lower, upper, inf, pattern)
        if not blocks.tries_plain or (cost < inf and not keeps_lot_limits(supplies, block, pattern)):
            cost = cheapest_supply(supplies, block, price, lower, upper, inf, pattern)
            if cost < inf:
                supply_penalties(supplies, block, price, lower, upper, cost, lowered, raised)
            if not isnan(cost):
                return cost
            blocks.is_limited[block] = False
    return restricted_costs(blocks.plain, block, price, lower, upper, lowered, raised)


@step
def keeps_lot_limits(supplies: Supplies, item: int, pattern: FloatArray) -> bool:
    _, periods, lots = supplies.limit.shape
    fits, setups = True, (lots - 1) * periods
    for machine in range(lots - 1):
        for period in range(periods):
            fits &= (
                pattern[setups + machine * periods + period]
                <= supplies.limit[item, period, machine] + supplies.trace[item]
            )
    return fits


register(Limited, _cheapest, _restricted)
