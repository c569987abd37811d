"""The segments of a tariff in one period, as a block.

Its variables are whether each segment is entered, which are the quantities, then how much of each is
filled. Deciding one of the first splits the segments into two ranges.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from bnb.jit import step
from bnb.jit.vectors import fill
from bnb.node import FloatArray, IntArray
from relaxations.blocks.interface import Blocks, Program


class _Segments(NamedTuple):
    length: FloatArray  # [segment]
    costs: FloatArray  # [segments entered]


def segment_blocks(length: FloatArray, periods: int) -> Blocks:
    """A block for each period, with segments of these lengths."""
    return _PROGRAM.blocks(_Segments(np.array(length, float), np.zeros(len(length) + 1)), periods)


@step
def _restricted(
    blocks: _Segments,
    _: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    lowered: FloatArray,
    raised: FloatArray,
) -> float:
    _price_segments(blocks, price, lower, upper)
    fewer = more = inf
    for segment in range(len(lower)):
        lowered[segment] = fewer = min(fewer, blocks.costs[segment])
    for segment in range(len(lower) - 1, -1, -1):
        raised[segment] = more = min(more, blocks.costs[segment + 1])
    return min(fewer, more)


@step
def _price_segments(blocks: _Segments, price: FloatArray, lower: IntArray, upper: IntArray) -> None:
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
def _cheapest(
    blocks: _Segments, _: int, price: FloatArray, lower: IntArray, upper: IntArray, to_beat: float, pattern: FloatArray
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


_PROGRAM = Program(_cheapest, _restricted)
