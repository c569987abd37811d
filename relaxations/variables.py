"""A master's variables by name, so that rows and plans need not know where in a block each one lies."""

from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.node import FloatArray


class _Place(NamedTuple):
    blocks: slice
    columns: slice
    shape: tuple[int, ...]  # in one block


class Variables:
    """Runs of alike blocks, each with named arrays of variables. A name's first axis is the block.

    >>> variables = Variables().add("setup", setup=np.ones((2, 3)), stock=np.zeros((2, 3)))
    >>> variables["stock"]
    array([[ 3,  4,  5],
           [ 9, 10, 11]])
    """

    def __init__(self) -> None:
        self._places: dict[str, _Place] = {}
        self._costs: dict[str, FloatArray] = {}
        self.quantities: list[int] = []
        """For each block, how many of its first variables are whole numbers."""
        self.width = 0

    def add(self, whole: str | None, **costs: FloatArray) -> "Variables":
        """A run of blocks with variables at these `costs`, in the order of their program. `whole` names the first."""
        first, column = len(self.quantities), 0
        for name, cost in costs.items():
            size = prod(cost.shape[1:])
            self._places[name] = _Place(slice(first, first + len(cost)), slice(column, column + size), cost.shape[1:])
            column += size
        self.quantities += [self._places[whole].columns.stop if whole else 0] * len(cost)
        self._costs, self.width = self._costs | costs, max(self.width, column)
        return self

    def __contains__(self, name: str) -> bool:
        return name in self._places

    def __getitem__(self, name: str) -> NDArray[np.intp]:
        """The flat indices, which `Rows.put` takes. They hold once all blocks are added."""
        blocks, columns, shape = self._places[name]
        indices = self.width * np.arange(blocks.start, blocks.stop)[:, None] + np.arange(columns.start, columns.stop)
        return indices.reshape(len(indices), *shape)

    def at(self, point: FloatArray, name: str) -> Any:
        """A view of the named variables in `point[block, variable]`, or in one block's pattern."""
        blocks, columns, shape = self._places[name]
        part = point[columns] if point.ndim == 1 else point[blocks, columns]
        return part.reshape(*part.shape[:-1], *shape)

    def cost(self) -> FloatArray:
        """`[block, variable]`. A block that is narrower than the widest has further variables that stay 0."""
        cost = np.zeros((len(self.quantities), self.width))
        for name, own in self._costs.items():
            self.at(cost, name)[:] = own
        return cost
