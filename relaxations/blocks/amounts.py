"""Blocks of plain amounts, each of which lies from 0 to its limit. Overtime is such, and a user's variables.

The first few may be whole numbers. Those lie within the node's ranges instead.
"""

from math import inf

import numpy as np

from bnb.jit import step
from bnb.jit.vectors import fill
from bnb.node import FloatArray, IntArray
from relaxations.blocks.interface import Blocks, Program


def amount_blocks(limit: FloatArray) -> Blocks:
    """A block for each row of `limit[block, variable]`."""
    return _PROGRAM.blocks((np.array(limit, float, order="C"), np.zeros(limit.shape[1])), len(limit))


@step
def _cheapest(
    data: tuple[FloatArray, FloatArray],
    block: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    to_beat: float,
    pattern: FloatArray,
) -> float:
    limit, cost = data[0][block], 0.0
    fill(pattern, 0.0)
    for variable in range(len(limit)):
        if variable < len(lower):
            pattern[variable] = upper[variable] if price[variable] < 0 else lower[variable]
        else:
            pattern[variable] = limit[variable] if price[variable] < 0 else 0.0
        cost += pattern[variable] * price[variable]
    return cost


@step
def _restricted(
    data: tuple[FloatArray, FloatArray],
    block: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    lowered: FloatArray,
    raised: FloatArray,
) -> float:
    cost = _cheapest(data, block, price, lower, upper, inf, data[1])
    for quantity in range(len(lower)):
        lowered[quantity], raised[quantity] = cost + max(-price[quantity], 0.0), cost + max(price[quantity], 0.0)
    return cost


_PROGRAM = Program(_cheapest, _restricted)
