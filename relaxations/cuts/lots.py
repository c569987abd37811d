"""Cuts on one item, from the largest lot that a machine can hold. The item's own program does not know it."""

from collections.abc import Iterator
from math import ceil, floor

import numpy as np

from bnb.jit import kernel, step
from bnb.node import FloatArray
from relaxations.cuts.cut import LEAST_VIOLATION, Cut

_LONGEST_INTERVAL = 12  # limits only the search for cuts


def lot_size_cuts(point: FloatArray, largest: FloatArray) -> Iterator[Cut]:
    """Production is at most `largest[item, machine, period]` times its setup.

    Without the setup nothing is made. With it, no more fits the machine, or is of any use (see `Shop.largest_lots`).
    """
    items, setups = len(largest), largest[0].size
    largest = largest.reshape(items, setups)
    # A lot that cannot be made at all is measured against its own size.
    made, width = point[:items, setups : 2 * setups], point.shape[1]
    unit = np.maximum(np.maximum(largest, 1e-2 * made), 1e-300)
    violation = (made - largest * point[:items, :setups]) / unit
    for item, setup in np.argwhere(violation > LEAST_VIOLATION):
        values = np.array([-largest[item, setup], 1.0]) / unit[item, setup]
        yield Cut(width * item + setup + np.array([0, setups]), values, 0.0, min(violation[item, setup], 1.0))


def interval_cuts(point: FloatArray, demand: FloatArray, largest: FloatArray) -> Iterator[Cut]:
    """The stock before an interval and the lots in it cover its demand, and lots are whole (Pochet and Wolsey 2006).

    With x <= M y this is a covering row, and the cut is its mixed-integer rounding. It needs demand met on time.
    For each lot it takes either the amount or the rounded M y, and both cover what the lot gives to the interval. M may
    be cut down to the demand that is left in the interval, since a lot that large covers that demand alone.
    """
    items, _, periods = largest.shape
    found, demand, largest = np.zeros((items, periods, 3)), np.array(demand, order="C"), np.array(largest, order="C")
    _best_intervals(point, demand, largest, found)
    for item, first in np.argwhere(found[:, :, 0] > LEAST_VIOLATION):
        values, (violation, last, divisor) = np.zeros(point.shape[1]), found[item, first]
        limit = _write_cut(point[item], demand[item], largest[item], first, int(last), divisor, values)
        variables = values.nonzero()[0]
        yield Cut(point.shape[1] * item + variables, values[variables], limit, violation)


@kernel
def _best_intervals(point: FloatArray, demand: FloatArray, largest: FloatArray, found: FloatArray) -> None:
    """For each item and first period, write the greatest violation, and its last period and divisor."""
    items, machines, periods = largest.shape
    nowhere = point[0, :0]
    for item in range(items):
        variables, own_demand, own_largest = point[item], demand[item], largest[item]
        for first in range(periods):
            due, best = 0.0, found[item, first]
            for last in range(first, min(first + _LONGEST_INTERVAL, periods)):
                due += demand[item, last]
                for machine in range(machines if demand[item, last] > 0 else 0):
                    for period in range(first, last + 1):
                        divisor = largest[item, machine, period]
                        if 0 < divisor < due and variables[machine * periods + period] > 1e-6:
                            violation, _ = _round(variables, own_demand, own_largest, first, last, divisor, nowhere)
                            if violation > best[0]:
                                best[0], best[1], best[2] = violation, last, divisor


@kernel
def _write_cut(
    variables: FloatArray,
    demand: FloatArray,
    largest: FloatArray,
    first: int,
    last: int,
    divisor: float,
    out: FloatArray,
) -> float:
    return _round(variables, demand, largest, first, last, divisor, out)[1]


@step
def _round(
    variables: FloatArray,
    demand: FloatArray,
    largest: FloatArray,
    first: int,
    last: int,
    divisor: float,
    out: FloatArray,
) -> tuple[float, float]:
    """The violation and the limit of one cut, whose coefficients go to `out` unless that is empty."""
    (machines, periods), setups, due = largest.shape, largest.size, 0.0
    for period in range(first, last + 1):
        due += demand[period]
    lots = ceil(due / divisor)
    rest = due - (lots - 1) * divisor
    if rest < 0.02 * divisor:  # tiny coefficients would be poor pivots, and the rounding may be only noise
        return 0.0, 0.0
    covered = variables[2 * setups + first - 1] / rest if first else 0.0
    if len(out) and first:
        out[2 * setups + first - 1] = -1 / rest
    later = 0.0
    for period in range(last, first - 1, -1):
        later += demand[period]
        for machine in range(machines):
            setup, useful = machine * periods + period, min(largest[machine, period], later)
            whole = floor(useful / divisor)
            worth = whole + min((useful - whole * divisor) / rest, 1.0)
            by_setup, by_amount = worth * variables[setup], variables[setups + setup] / rest
            covered += min(by_setup, by_amount)
            if len(out):
                out[setup if by_setup <= by_amount else setups + setup] = -worth if by_setup <= by_amount else -1 / rest
    return (lots - covered) * (rest / divisor) ** 0.5, -float(lots)
