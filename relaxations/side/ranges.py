"""The least and the greatest value of each column of the side constraints."""

from math import inf

import numpy as np
from numpy.typing import NDArray

from bnb.node import FloatArray
from instances import Instance
from instances.side.data import Constraints, Parts

_SPARE = 1e-9  # of a row's terms: far more than their rounding, so that a narrowed range is never the one that binds


def column_ranges(instance: Instance, is_possible: NDArray[np.bool_], narrows: bool) -> tuple[Parts, Parts]:
    """Ranges that some best plan of every node keeps. None is empty: a row is left to show that there is no plan.

    A constraint on one whole number alone is a range of it, and a lot that must be above 0 needs its setup.
    """
    reach, variables, columns = instance.reach, instance.variables, instance.constraints.columns
    may = is_possible & (reach.greatest.setup >= 1)
    must = may & ((reach.least.setup > 0) | ((reach.least.production > 0) & (not instance.carries_over)))
    lots = instance.most_made[:, None] * (may | instance.carries_over)
    carried = np.ones(may.shape) if instance.carries_over else np.empty(0)
    least_stock = -np.cumsum(instance.demand, axis=1)
    most_stock = instance.initial_stock[:, None] + np.cumsum(lots.sum(axis=1), axis=1)
    lower, upper = variables.ends
    least = columns.split(lowest := Parts(must, 0 * lots, least_stock, lower, 0 * carried).joined())
    greatest = columns.split(highest := Parts(may, lots, most_stock, upper, carried).joined())
    alone = (
        np.where(variables.whole, ends.variables, side) for ends, side in ((reach.least, -inf), (reach.greatest, inf))
    )
    _narrow(least, greatest, variables.whole, *alone)
    if narrows and variables:
        _narrow(
            least, greatest, variables.whole, *_useful_ranges(instance.constraints, variables.cost, lowest, highest)
        )
    return least, greatest


def activity_ranges(rows: Constraints, lowest: FloatArray, highest: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The least and the greatest value of each term."""
    ends = rows.value * lowest[rows.column], rows.value * highest[rows.column]
    return np.minimum(*ends), np.maximum(*ends)


def _useful_ranges(
    rows: Constraints, cost: FloatArray, lowest: FloatArray, highest: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """People write a huge end for "no limit", which would drown the simplex's weights. These ends are finite in truth.

    With the other terms at their most helpful, a row limits a variable in every plan. With them at their least helpful,
    it gives a value past which the row holds anyway. A variable that costs no less as it rises can be lowered to the
    greatest of those, with every row kept; and one that costs less can likewise be raised.
    """
    first = rows.columns.first_variable
    least, greatest, enough, few_enough = np.outer([-inf, inf, -inf, inf], np.ones(len(cost)))
    small, large = activity_ranges(rows, lowest, highest)
    for sign, end, best, worst in ((1, rows.upper, small, large), (-1, -rows.lower, -large, -small)):
        terms = np.flatnonzero((rows.column >= first) & np.isfinite(end)[rows.row])
        row, number, value = rows.row[terms], rows.column[terms] - first, sign * rows.value[terms]
        room, need = (end[row] - rows.by_row(side)[row] + side[terms] for side in (best, worst))
        spare = [_SPARE * (rows.by_row(np.abs(side))[row] + np.abs(end[row])) for side in (best, worst)]
        limit, sure, is_up = (room + spare[0]) / value, (need - spare[1]) / value, value > 0
        np.minimum.at(greatest, number[is_up], limit[is_up])
        np.maximum.at(least, number[~is_up], limit[~is_up])
        np.maximum.at(enough, number[~is_up], sure[~is_up])
        np.minimum.at(few_enough, number[is_up], sure[is_up])
    # Rounding outward keeps a whole value inside.
    greatest = np.where(cost >= 0, np.minimum(greatest, np.ceil(np.maximum(enough, least))), greatest)
    return np.where(cost < 0, np.maximum(least, np.floor(np.minimum(few_enough, greatest))), least), greatest


def _narrow(least: Parts, greatest: Parts, whole: NDArray[np.bool_], lower: FloatArray, upper: FloatArray) -> None:
    least.variables[:] = np.where(whole, np.ceil(lower), lower).clip(least.variables, greatest.variables)
    greatest.variables[:] = np.where(whole, np.floor(upper), upper).clip(least.variables, greatest.variables)
