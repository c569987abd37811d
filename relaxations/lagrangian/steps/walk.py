"""The state of a climb on a concave function, in the flat form that kernels take, and the moves that rules share."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.jit import step
from bnb.node import FloatArray

FLAT = 1e-20
"""A direction whose squared length is less than this is taken for 0."""

VALUE = 0  # the function at the prices of this step
BEST = 1  # its greatest value so far, this step included
GAIN = 2  # VALUE less the greatest value before this step
STEPS = 3  # evaluations so far
WEIGHT = 4  # the share of this step's solution in the running mean
FACTOR = 5  # a rule's step factor
REACH = 6  # how far above BEST a rule aims
IDLE = 7  # steps since a rule last saw progress
FRESH = (-inf, -inf, inf, 0.0, 1.0, 0.0, 0.0, 0.0)


class Walk(NamedTuple):
    """Where a climb stands."""

    prices: FloatArray  # where the function was evaluated; after a move, where it will be next
    slope: FloatArray  # the subgradient there
    best_prices: FloatArray
    mean_slope: FloatArray  # a rule's blend of this subgradient with earlier ones
    direction: FloatArray  # of the last move
    is_free: NDArray[np.bool_]  # the prices that may be negative
    record: FloatArray  # the numbers that are named above


def make_walk(is_free: NDArray[np.bool_]) -> Walk:
    """A walk that stands at prices of 0."""
    prices, slope, best_prices, mean_slope, direction = np.zeros((5, len(is_free)))
    return Walk(prices, slope, best_prices, mean_slope, direction, is_free, np.array(FRESH))


@step
def note_value(walk: Walk, value: float) -> None:
    """Count an evaluation at `walk.prices`. Unless the rule says otherwise, all steps weigh the same."""
    record = walk.record
    record[VALUE], record[GAIN] = value, value - record[BEST]
    record[STEPS] += 1
    record[WEIGHT] = 1 / record[STEPS]
    if value > record[BEST]:
        record[BEST] = value
        for row in range(len(walk.prices)):
            walk.best_prices[row] = walk.prices[row]


@step
def admissible(slope: float, price: float, is_free: bool) -> float:
    """`slope`, or 0 if it would take a price that must not be negative below 0 at once."""
    return slope if is_free or price > 0 else max(slope, 0.0)


@step
def move_along(walk: Walk, origin: FloatArray, slope: FloatArray, rise: float) -> bool:
    """Polyak's step: go from `origin` until a linear function with this `slope` has gained `rise`.

        prices = max(origin + rise * d / |d|^2, 0),   d = the admissible part of the slope

    Free prices are not cut off at 0. Says whether there was a direction to go in.
    """
    length = 0.0
    for row in range(len(slope)):
        walk.direction[row] = admissible(slope[row], origin[row], walk.is_free[row])
        length += walk.direction[row] * walk.direction[row]
    if length < FLAT:
        return False
    size = rise / length
    for row in range(len(slope)):
        price = origin[row] + size * walk.direction[row]
        walk.prices[row] = price if walk.is_free[row] else max(price, 0.0)
    return True


@step
def known_size(cost: float) -> float:
    """|cost|, or 0 if it is infinite. A share of the cutoff gives the steps a scale while the best value is 0."""
    return abs(cost) if cost < inf else 0.0
