"""The one rule for numbers that are derived from an instance's data.

A number means its shortest decimal, so 0.7 + 0.1 is 0.8, and a bound must hold for every plan that is feasible in those
decimals. Floats miss them in two ways:

- A sum is off by a small share of its terms. Whatever compares it errs toward allowing a plan, by `margin`.
- A small difference of large numbers is off by a large share of itself. A `Grid` restores its decimal value.
"""

from typing import Any

import numpy as np

from instances.fields import FloatArray

ROUNDING = 1e-14
"""The share of a number that a few operations on it may be off by."""

_PER_TERM = 2.0**-52  # twice what one addition may lose
_MOST_PLACES = 22  # a greater power of ten is no float


def margin(size: Any, terms: Any = 0) -> Any:
    """What a sum of so many `terms` may be off by, if it never passes `size`.

    The limits on an instance keep this under 1e-11 of the size for an item's amounts, far inside the plan checker's
    tolerance.
    """
    return (ROUNDING + terms * _PER_TERM) * size


def least_count(ratio: Any, terms: int = 0) -> Any:
    """`ratio` rounded up, unless only its margin is above a whole number.

    >>> float(least_count((0.1 + 0.2) / 0.1))
    3.0
    """
    return np.ceil(ratio * (1 - margin(1.0, terms)))


def greatest_count(ratio: Any, terms: int = 0) -> Any:
    """`ratio` rounded down, unless only its margin is missing to a whole number.

    >>> float(greatest_count(0.3 / 0.1))
    3.0
    """
    return np.floor(ratio * (1 + margin(1.0, terms)))


def ample_count(load: Any, size: float, terms: int = 0) -> Any:
    """So many of a `size` surely hold `load`. Whole numbers have no margin.

    >>> float(ample_count(42.0, 7.0)), float(ample_count(0.042, 0.006999999999999999))
    (6.0, 7.0)
    """
    return np.ceil((load + margin(load, terms) * (load % 1 + size % 1 > 0)) / size)


class Grid:
    """The decimal places on which the sums and differences of some `operands` lie.

    The grid is the finest whose steps are several margins wide, so the nearest point to a float sum is the true sum.
    Operands with more digits than that are off the grid, as the results of float arithmetic mostly are. Their sums stay
    as they are, and the caller allows for their margin. With `by_row`, each row of the operands has one grid.

    >>> Grid(np.array(60.3), 2, np.array(60.3), np.array(60.1)).nearest(np.array(60.3 - 60.1))
    array(0.2)
    """

    def __init__(self, size: FloatArray, terms: int, *operands: FloatArray, by_row: bool = False) -> None:
        places = np.floor(-np.log10(np.clip(4 * margin(size, terms), 10.0**-_MOST_PLACES, 1.0)))
        self._steps = np.round(10.0**places)  # in one unit
        self.is_exact = 4 * margin(size, terms) <= 1
        for operand in operands:
            is_on = self._rounded(operand) == operand
            self.is_exact = self.is_exact & (is_on.all(axis=-1, keepdims=True) if by_row else is_on)

    def nearest(self, value: FloatArray) -> FloatArray:
        """The decimal that a sum of the operands stands for, where they are on the grid."""
        return np.where(self.is_exact, self._rounded(value), value)

    def yielding(self, value: FloatArray, doubt: FloatArray) -> FloatArray:
        """For a lower limit that may be off by `doubt`: a point of the grid that is so near, or else that much less."""
        rounded = self._rounded(value)
        return np.where(np.abs(rounded - value) <= doubt, rounded, value - doubt)

    def _rounded(self, value: FloatArray) -> FloatArray:
        return np.rint(value * self._steps) / self._steps


def total(one: FloatArray, other: FloatArray) -> FloatArray:
    """`one + other`, neither of which is negative."""
    return Grid(one + other, 2, one, other).nearest(one + other)


def room(limit: FloatArray, taken: FloatArray) -> FloatArray:
    """`limit - taken`, never less than in decimals but for its own `margin`. It is negative if `taken` does not fit.

    >>> room(np.array([60.3, 0.7 + 0.1, 0.7]), np.array([60.1, 0.8, 0.8]))
    array([ 0.2,  0. , -0.1])
    """
    left = limit - taken
    if not (cancels := left < taken).any():
        return left
    grid = Grid(limit, 2, limit, taken)
    doubt = np.where(grid.is_exact | ~cancels, 0.0, margin(limit))
    left = np.where(cancels, grid.nearest(left), left)
    return np.where(left > 0, left + doubt, np.where(left >= -doubt, 0.0, left))


def uncovered(demand: FloatArray, stock: FloatArray) -> FloatArray:
    """The `demand[item, period]` so far, less the opening `stock[item]`.

    Off the grid, the stock is taken to cover its margin as well, and one that is used up but for that leaves nothing.

    >>> uncovered(np.full((1, 730), 0.3), np.array([219.0]))[0, -2:]
    array([-0.3,  0. ])
    """
    so_far, opening, periods = np.cumsum(demand, axis=1), stock[:, None], demand.shape[1]
    if not stock.any():
        return so_far
    grid = Grid(so_far[:, -1:] + opening, periods, demand, opening, by_row=True)
    due, doubt = grid.nearest(so_far - opening), margin(opening, periods) * ~grid.is_exact
    return np.where(due < -doubt, due, np.maximum(due - doubt, 0.0)) + 0.0
