"""The arrays of the dual simplex. `basis` says what they mean, and `inverse` what a place is."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.node import FloatArray, IntArray

AGE, SIZE = range(2)  # counts: of the pivots since the inverse was computed afresh, and of the places in use
NO_BASIS = -1  # the age of a basis of which only the prices are set
STALE = 10**6  # the age of one whose inverse and ties must be computed afresh


class Basis(NamedTuple):
    """All that a child inherits, in the order of its memory."""

    counts: IntArray
    owner: IntArray  # [slot]: a block, or ~row for a slack
    place: IntArray  # [slot]: or -1 for a slack
    held: IntArray  # [place]: its slot
    lower: IntArray  # [quantity]
    upper: IntArray
    prices: FloatArray  # [row]
    end: FloatArray  # [row]: the end of its range that the row is measured from
    sign: FloatArray  # [row]: the sign that its price must keep, or 0 if that is free
    residual: FloatArray  # [row]: that end less the keys' use
    patterns: FloatArray  # [block + place, width]: the keys, then the others
    inverse: FloatArray  # [place, slot]: transposed, so that products with sparse vectors skip whole lines


class Scratch(NamedTuple):
    """Room for one pivot."""

    weights: FloatArray  # [block + slot]: the basic variables' values
    lengths: FloatArray  # [block + slot]: about the squared length of each one's edge
    values: FloatArray  # [slot]: the inverse times `solved`
    solved: FloatArray  # [row]: the residual as it was when the weights were last computed
    forbidden: IntArray  # [block + slot]: whether the pattern breaks the node's ranges
    slots_of: IntArray  # [block]: how many slots the block owns
    active: NDArray[np.intp]  # [block]
    direction: FloatArray  # [row]
    drift: FloatArray  # [block, width]: direction @ A
    trial: FloatArray  # [width]: a block's prices at a trial step
    entering: FloatArray  # [width]
    column: FloatArray  # [row]
    by_slot: FloatArray  # [slot]
    squares: FloatArray  # [2, place, place]
