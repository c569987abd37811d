"""What side constraints do to the arguments that bounds rest on: which way each column is locked, and the surplus.

Without constraints some best plan makes no surplus, since a lot that ends in one can be cut down. Cutting it lowers the
lot and every later stock of its item. So that argument fails only for a *pushed* lot, where one of those is locked from
below. Count the units that are made first as the ones that meet the demand. A best plan's further surplus then lies
wholly in its pushed lots, and only a limit that every plan keeps can bound it.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from instances.decimals import margin
from instances.fields import BoolArray, FloatArray
from instances.side.data import Constraints, Parts


class Reach(NamedTuple):
    """What the constraints say of each column by itself."""

    is_held_up: Parts
    """Whether lowering it can break a constraint: a down-lock (Achterberg 2007)."""
    is_held_down: Parts
    least: Parts
    """By the constraints that have no other term, less its margin; or minus infinity."""
    greatest: Parts

    @property
    def is_pushed(self) -> BoolArray:
        """`[item, machine, period]`."""
        later = np.logical_or.accumulate(self.is_held_up.stock[:, ::-1], axis=1)[:, ::-1]
        return np.asarray(self.is_held_up.production | later[:, None])


def find_reach(constraints: Constraints) -> Reach:
    row, column, value, count = constraints.row, constraints.column, constraints.value, len(constraints.columns)
    with np.errstate(over="ignore"):
        ends = np.sort([constraints.lower[row] / value, constraints.upper[row] / value], axis=0)
    is_locked, is_alone = np.zeros((2, count), bool), np.bincount(row)[row] == 1
    has_end = np.isfinite([constraints.lower[row], constraints.upper[row]])
    for side, breaks in enumerate(np.where(value > 0, has_end, has_end[::-1])):
        is_locked[side, column[breaks]] = True
    least, greatest = np.full(count, -inf), np.full(count, inf)
    doubt = margin(np.nan_to_num(np.abs(ends), posinf=0.0)) * (np.abs(value) != 1)
    np.maximum.at(least, column[is_alone], (ends[0] - doubt[0])[is_alone])
    np.minimum.at(greatest, column[is_alone], (ends[1] + doubt[1])[is_alone])
    return Reach(*map(constraints.columns.split, (*is_locked, least, greatest)))


def surplus_limits(reach: Reach, fitting_lot: FloatArray, max_stock: FloatArray | float, due: FloatArray) -> FloatArray:
    """How much of each lot `[item, machine, period]` may be surplus that a constraint asks for; infinite if unlimited.

    A lot is at most what fits, its own upper end, and the supply that any later ceiling allows. Its surplus is also at
    most the last stock.
    """
    ceiling = np.minimum(reach.greatest.stock, max_stock)
    supply = np.minimum.accumulate((ceiling + due)[:, ::-1], axis=1)[:, ::-1]
    limit = np.minimum(np.minimum(fitting_lot, reach.greatest.production), np.minimum(supply, ceiling[:, -1:])[:, None])
    return np.where(reach.is_pushed, np.maximum(limit, 0.0), 0.0)
