"""A model as blocks tied by linking rows, in the flat form that kernels take.

    minimise    offset + sum over blocks of cost[b] @ v[b]
    subject to  A @ v <= limit   (or = limit, in a balance row)
                v[b] is a pattern of block b

Rows are scaled so that a violation of 1 is large. Their prices are in the same scale.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.compiled import step
from bnb.node import FloatArray, IntArray


class Sparse(NamedTuple):
    """A compressed sparse matrix. Unsigned indices spare Numba its test for negative ones."""

    start: NDArray[np.uint32]
    position: NDArray[np.uint32]
    value: FloatArray


class Master(NamedTuple):
    """The linking problem. Variable `k` of block `b` has the flat index `b * width + k`."""

    blocks: Any
    cost: FloatArray  # [block, width]
    first: IntArray  # block b owns the quantities from first[b] up to first[b + 1]
    by_row: Sparse
    by_variable: Sparse
    limit: FloatArray
    is_balance: NDArray[np.bool_]  # an equation, whose price is free in sign
    offset: float


class Rows:
    """Collects linking rows."""

    def __init__(self) -> None:
        self.limit, self.scale = np.empty(0), np.empty(0)
        self.is_balance = np.empty(0, dtype=bool)
        self._entries = [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))]

    def add(self, limit: FloatArray, size: FloatArray, is_balance: bool = False) -> NDArray[np.intp]:
        """Add a row per entry of `limit`, and return their numbers. `size` is a typical activity of each."""
        numbers = len(self.limit) + np.arange(limit.size).reshape(limit.shape)
        self.limit = np.append(self.limit, limit)
        self.scale = np.append(self.scale, 1 / np.where(size > 0, size, 1.0))
        self.is_balance = np.append(self.is_balance, np.full(limit.size, is_balance))
        return numbers

    def put(self, row: Any, variable: Any, value: Any) -> None:
        """Set coefficients. The three arguments are broadcast against each other."""
        rows, variables, values = np.broadcast_arrays(row, variable, value)
        used = values != 0
        self._entries.append((rows[used], variables[used], values[used]))

    def master(self, blocks: Any, cost: FloatArray, quantities: Any, offset: float) -> Master:
        """The finished problem. `quantities` is the number of whole-number quantities in each block."""
        row, variable, value = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        value = value * self.scale[row]
        return Master(
            blocks=blocks,
            cost=np.ascontiguousarray(cost),
            first=np.append(0, np.cumsum(quantities)).astype(np.int32),
            by_row=_compress(row, variable, value, len(self.limit)),
            by_variable=_compress(variable, row, value, cost.size),
            limit=self.limit * self.scale,
            is_balance=self.is_balance,
            offset=float(offset),
        )


def _compress(major: NDArray[np.intp], minor: NDArray[np.intp], value: FloatArray, count: int) -> Sparse:
    order = np.argsort(major, kind="stable")
    start = np.append(0, np.cumsum(np.bincount(major, minlength=count)))
    return Sparse(start.astype(np.uint32), minor[order].astype(np.uint32), value[order])


@step
def add_prices(by_row: Sparse, row_prices: FloatArray, out: FloatArray) -> None:
    """Add what the rows charge each variable, `row_prices @ A`, to `out[block, width]`."""
    flat = out.flat
    for row in range(len(row_prices)):
        price = row_prices[row]
        if price != 0:
            for entry in range(by_row.start[row], by_row.start[row + 1]):
                flat[by_row.position[entry]] += price * by_row.value[entry]


@step
def add_usage(by_variable: Sparse, block: int, pattern: FloatArray, weight: float, out: FloatArray) -> None:
    """Add `weight` times the pattern's use of each row to `out`."""
    start = by_variable.start[block * len(pattern) :]
    for variable in range(len(pattern)):
        if pattern[variable] != 0:
            for entry in range(start[variable], start[variable + 1]):
                out[by_variable.position[entry]] += weight * pattern[variable] * by_variable.value[entry]
