"""A mixed-integer program in matrix form, for export and for rival solvers. Nothing here solves one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.fields import BoolArray, FloatArray

Indices = NDArray[np.intp]


class Mip:
    """Minimise `offset + cost @ v` with `lower <= v <= upper` and `row_lower <= A @ v <= row_upper`.

    Columns and rows are added as whole arrays, and their numbers come back in the same shape. Where the
    mask `where` is false the number is -1, and `put` ignores it. Only side constraints bring a `lower` that is not 0.
    """

    def __init__(self) -> None:
        self.offset = 0.0
        self.cost: FloatArray = np.empty(0)
        self.lower: FloatArray = np.empty(0)
        self.upper: FloatArray = np.empty(0)
        self.is_whole: BoolArray = np.empty(0, dtype=bool)
        self.row_lower: FloatArray = np.empty(0)
        self.row_upper: FloatArray = np.empty(0)
        self.columns: dict[str, Indices] = {}
        self.rows: dict[str, Indices] = {}
        self._entries: list[tuple[Indices, Indices, FloatArray]] = []

    def add_columns(
        self, name: str, cost: Any, upper: Any = np.inf, whole: Any = False, where: Any = True, lower: Any = 0.0
    ) -> Indices:
        """Add a column per entry of the broadcast arguments."""
        cost, lower, upper, whole, where = np.broadcast_arrays(cost, lower, upper, whole, where)
        self.columns[name] = _number(where, len(self.cost))
        self.cost, self.upper = np.append(self.cost, cost[where]), np.append(self.upper, upper[where])
        self.lower, self.is_whole = np.append(self.lower, lower[where]), np.append(self.is_whole, whole[where])
        return self.columns[name]

    def add_rows(self, name: str, lower: Any = -np.inf, upper: Any = np.inf, where: Any = True) -> Indices:
        """Add an empty row per entry of the broadcast arguments."""
        lower, upper, where = np.broadcast_arrays(lower, upper, where)
        self.rows[name] = _number(where, len(self.row_lower))
        self.row_lower = np.append(self.row_lower, lower[where])
        self.row_upper = np.append(self.row_upper, upper[where])
        return self.rows[name]

    def put(self, row: Any, column: Any, value: Any) -> None:
        """Add to coefficients. The three arguments are broadcast against each other."""
        rows, columns, values = np.broadcast_arrays(row, column, value)
        used = (rows >= 0) & (columns >= 0) & (values != 0)
        self._entries.append((rows[used], columns[used], values[used].astype(float)))

    def matrix(self) -> Any:
        """`A`, as a SciPy CSR array with 32-bit indices, which the solvers of SciPy 1.13 need."""
        from scipy.sparse import csr_array

        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        matrix = csr_array(
            (values, (rows.astype(np.int32), columns.astype(np.int32))), shape=(len(self.row_lower), len(self.cost))
        )
        matrix.sum_duplicates()  # which SciPy 1.13.0 leaves undone
        return matrix


def _number(where: BoolArray, first: int) -> Indices:
    return np.where(where, first + np.cumsum(where).reshape(where.shape) - 1, -1)
