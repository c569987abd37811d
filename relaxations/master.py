"""A model as blocks tied by linking rows, in the flat form that kernels take.

    minimise    offset + sum over blocks of cost[b] @ v[b]
    subject to  A @ v <= limit   (or = limit, in a balance row; or within the node's range, in a quantity's row)
                v[b] is a pattern of block b

Rows are scaled so that a violation of 1 is large. Their prices are in the same scale.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.jit import step
from bnb.node import FloatArray, IntArray
from instances.plan import ROW_TOLERANCE
from relaxations.blocks.interface import Blocks


class Sparse(NamedTuple):
    """A compressed sparse matrix. Unsigned indices spare Numba its test for negative ones."""

    start: NDArray[np.uint32]
    position: NDArray[np.uint32]
    value: FloatArray


class Master(NamedTuple):
    """The linking problem. Variable `k` of block `b` has the flat index `b * width + k`."""

    blocks: Blocks
    cost: FloatArray  # [block, width]
    first: IntArray  # block b owns the quantities from first[b] up to first[b + 1]
    by_row: Sparse
    by_variable: Sparse
    limit: FloatArray
    is_balance: NDArray[np.bool_]  # an equation, whose price is free in sign
    quantity: IntArray  # [row]: the quantity, after those of the blocks, that the row adds up; or -1
    scale: FloatArray  # [row]: what it was multiplied by, and so the activity of one unit of its quantity
    offset: float
    must_agree: bool = False  # whether a mixture is a solution only if its patterns have the same quantities


class Rows:
    """Declares linking rows, in named families."""

    def __init__(self) -> None:
        self.limit, self.scale = np.empty(0), np.empty(0)
        self.is_balance = np.empty(0, dtype=bool)
        self.quantity = np.empty(0, np.int32)
        self.sizes: dict[str, FloatArray] = {}
        """For each family in its order, what each of its rows is divided by."""
        self._earlier_scale = np.empty(0)  # of the first rows, if they came from a master and are scaled already
        self._entries = [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))]

    @classmethod
    def of(cls, master: Master) -> "Rows":
        """The rows of `master`, so that more can be added."""
        rows, by_row = cls(), master.by_row
        numbers = rows.add("", master.limit, np.ones(len(master.limit)))
        rows.put(np.repeat(numbers, np.diff(by_row.start.astype(int))), by_row.position, by_row.value)
        rows.is_balance[:], rows.quantity[:], rows.sizes = master.is_balance, master.quantity, {}
        rows._earlier_scale = master.scale
        return rows

    def add(self, name: str, limit: FloatArray, size: FloatArray, is_balance: bool = False) -> NDArray[np.intp]:
        """Add a row per entry of `limit`, and return their numbers. `size` is a typical activity of each."""
        numbers = len(self.limit) + np.arange(limit.size).reshape(limit.shape)
        self.sizes[name] = np.where(size > 0, size, 1.0).ravel()
        self.limit, self.scale = np.append(self.limit, limit), np.append(self.scale, 1 / self.sizes[name])
        self.is_balance = np.append(self.is_balance, np.full(limit.size, is_balance))
        self.quantity = np.append(self.quantity, np.full(limit.size, -1, np.int32))
        return numbers

    def add_sums(self, name: str, first: int, most: NDArray[Any], error: Any = 0.0) -> NDArray[np.intp]:
        """Add rows whose activities are the quantities from `first` on, so that a node can confine them.

        Rounding may leave a sum off by `error`. Its row is scaled so that the simplex takes that for no violation.
        """
        size = 2.0 ** np.ceil(np.log2(np.maximum(error / ROW_TOLERANCE, np.ones(most.shape))))
        numbers = self.add(name, most.astype(float), size)
        self.quantity[numbers] = first + np.arange(most.size).reshape(most.shape)
        return numbers

    def put(self, row: Any, variable: Any, value: Any) -> None:
        """Set coefficients. The three arguments are broadcast against each other."""
        rows, variables, values = np.broadcast_arrays(row, variable, value)
        used = values != 0
        self._entries.append((rows[used], variables[used], values[used]))

    def master(self, blocks: Blocks, cost: FloatArray, quantities: Any, offset: float) -> Master:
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
            quantity=self.quantity,
            scale=np.append(self._earlier_scale, self.scale[len(self._earlier_scale) :]),
            offset=float(offset),
        )


def locks(master: Master) -> NDArray[np.bool_]:
    """`[down or up, block, variable]`: whether lowering, or raising, that variable can break a row (Achterberg 2007).

    A row that is a quantity only describes a plan, and locks nothing.
    """
    row = np.repeat(np.arange(len(master.limit)), np.diff(master.by_row.start.astype(int)))
    is_locked, is_rule = np.zeros((2, master.cost.size), bool), master.quantity[row] < 0
    for side, breaks in enumerate((master.by_row.value < 0, master.by_row.value > 0)):
        is_locked[side, master.by_row.position[is_rule & (breaks | master.is_balance[row])]] = True
    return is_locked.reshape(2, *master.cost.shape)


def _compress(major: NDArray[np.intp], minor: NDArray[np.intp], value: FloatArray, count: int) -> Sparse:
    order = np.argsort(major, kind="stable")
    start = np.append(0, np.cumsum(np.bincount(major, minlength=count)))
    return Sparse(start.astype(np.uint32), minor[order].astype(np.uint32), value[order])


@step
def row_range(master: Master, row: int, lower: IntArray, upper: IntArray) -> tuple[float, float]:
    """The least and the greatest activity of a row, within a node's ranges."""
    quantity = master.quantity[row]
    if quantity >= 0:
        return lower[quantity] * master.scale[row], upper[quantity] * master.scale[row]
    return master.limit[row] if master.is_balance[row] else -inf, master.limit[row]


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


@step
def activity(by_row: Sparse, row: int, point: FloatArray) -> float:
    """The row's value at `point[block, width]`."""
    flat, total = point.flat, 0.0
    for entry in range(by_row.start[row], by_row.start[row + 1]):
        total += by_row.value[entry] * flat[by_row.position[entry]]
    return total
