"""SciPy's linear constraints, checked and stacked."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.node import FloatArray
from instances.errors import InputError, located, shown
from instances.plan import ROW_TOLERANCE

LARGEST = 1e15
"""Of a cost, a coefficient or an end. Past it, floats no longer hold whole numbers and their sums."""

_SMALLEST_SIZE = 1e-4  # of a row's widest range: the rounding of its sum then stays below the simplex's tolerance


class Constraints(NamedTuple):
    """`lower <= A @ v <= upper`, with the entries of A as three arrays."""

    row: NDArray[np.intp]
    column: NDArray[np.intp]
    value: FloatArray
    lower: FloatArray
    upper: FloatArray

    def sums(self, terms: FloatArray) -> FloatArray:
        """For each row, the sum of its `terms[entry]`."""
        return np.bincount(self.row, terms, len(self.lower)).astype(float)

    def sizes(self, most: FloatArray) -> FloatArray:
        """A typical activity of each row, if the variables reach `most`. An end that stands for infinity is none."""
        widest, size = self.sums(np.abs(self.value) * most[self.column]), np.zeros(len(self.lower))
        np.maximum.at(size, self.row, np.abs(self.value) * np.minimum(most[self.column], 1.0))
        needed = np.maximum(self.lower, -self.upper).clip(min=0)
        limit = np.minimum(np.abs(self.lower), np.abs(self.upper)).clip(max=widest)
        size = np.max([size, needed, limit, _SMALLEST_SIZE * widest], axis=0)
        return np.where(size > 0, size, 1.0)

    def greatest(self, least: FloatArray, most: FloatArray) -> FloatArray:
        """The most of each variable that the rows' upper ends leave room for, within these ranges."""
        terms = self.value * np.where(self.value > 0, least[self.column], most[self.column])
        room, greatest, uses = (self.upper - self.sums(terms))[self.row], most.copy(), self.value > 0
        np.minimum.at(greatest, self.column[uses], (least[self.column] + room / self.value)[uses])
        return greatest

    def broken(self, values: FloatArray, sizes: FloatArray, is_whole: NDArray[np.bool_]) -> NDArray[np.intp]:
        """The rows that `values` break by ten times the simplex's tolerance. One of whole terms is never off by 1."""
        terms = self.value * values[self.column]
        slack, activity = 10 * ROW_TOLERANCE * np.maximum(sizes, self.sums(np.abs(terms))), self.sums(terms)
        is_exact = self.sums(1.0 * (~is_whole[self.column] | (self.value % 1 != 0))) == 0
        slack = np.where(is_exact, slack.clip(max=0.5), slack)
        return np.flatnonzero((activity < self.lower - slack) | (activity > self.upper + slack))


def stacked(given: Any, width: int) -> Constraints:
    """One `LinearConstraint` or a list of them, over so many variables. Rows are numbered on through the list."""
    parts, first = [Constraints(*np.empty((2, 0), np.intp), *np.empty((3, 0)))], 0
    for number, one in enumerate(given if isinstance(given, list | tuple) else [given]):
        with located(f"constraint {number}"):
            part = _checked(one, width)
        parts.append(part._replace(row=part.row + first))
        first += len(part.lower)
    return Constraints(*map(np.concatenate, zip(*parts, strict=True)))


def _checked(constraint: Any, width: int) -> Constraints:
    from scipy.sparse import coo_array, issparse

    if not all(hasattr(constraint, name) for name in ("A", "lb", "ub")):
        raise InputError(f"expected a scipy.optimize.LinearConstraint, not {shown(constraint)}")
    given = constraint.A
    matrix = coo_array(given.reshape(-1, given.shape[-1]) if issparse(given) else np.atleast_2d(given), copy=True)
    if matrix.shape[1] != width:
        raise InputError(f"its rows have {matrix.shape[1]} columns, but there are {width} variables")
    matrix = matrix.astype(float)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    try:
        lower, upper = (np.broadcast_to(end, matrix.shape[0]).astype(float) for end in (constraint.lb, constraint.ub))
    except (TypeError, ValueError):
        raise InputError(f"expected one number at each end of each of its {matrix.shape[0]} rows") from None
    for entry in np.flatnonzero(~(np.abs(matrix.data) <= LARGEST))[:1]:
        place, value = f"row {matrix.row[entry]}, variable {matrix.col[entry]}", matrix.data[entry]
        raise InputError(f"{place}: the coefficient must be a number within {LARGEST:g}, not {spelt(value)}")
    for row in np.flatnonzero(~((lower <= upper) & (lower <= LARGEST) & (upper >= -LARGEST)))[:1]:
        cause = "cross" if lower[row] > upper[row] else f"must be numbers that allow a sum within {LARGEST:g}"
        raise InputError(f"row {row}: the ends {spelt(lower[row])} and {spelt(upper[row])} {cause}")
    return Constraints(matrix.row.astype(np.intp), matrix.col.astype(np.intp), matrix.data, lower, upper)


def spelt(number: Any) -> str:
    return "NaN" if number != number else f"{number:.12g}"
