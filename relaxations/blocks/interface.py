"""Blocks, and the two questions that each answers.

A block has a vector of variables. The first few are whole-number quantities, which a node confines to
`lower` and `upper`. A *pattern* is a value for every variable that satisfies the block's own constraints.

A block is a `Program`, its data, and an index into that. The bounding code reaches the program through a link, so it
is compiled once for all models, and blocks of any kinds mix.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numba.core import types
from numpy.typing import NDArray

from bnb.jit import portable_kernel, step
from bnb.jit.bundle import Addressed, Bundle, BundleType
from bnb.jit.links import address_of, call
from bnb.node import FloatArray, IntArray

_FLOATS, _RANGES = types.float64[::1], types.int32[::1]
_QUESTION = types.int64, _FLOATS, _RANGES, _RANGES, types.float64, _FLOATS, _FLOATS
_TABLE = BundleType(types.int64[:, ::1])


class Program:
    """Two steps that answer `cheapest_pattern` and `restricted_costs`, with `(data, index)` for `(blocks, block)`.

    They are compiled together when a bounding first needs them, and give the same bits on every processor.
    """

    def __init__(self, cheapest: Callable[..., float], restricted: Callable[..., float]) -> None:
        # One kernel answers both, so that they share their steps. A negative index asks the second question.
        def answer(
            data: Bundle,
            index: int,
            price: FloatArray,
            lower: IntArray,
            upper: IntArray,
            to_beat: float,
            first: FloatArray,
            second: FloatArray,
        ) -> float:
            if index < 0:
                return restricted(data.contents, ~index, price, lower, upper, first, second)
            return cheapest(data.contents, index, price, lower, upper, to_beat, first)

        self.steps = cheapest, restricted
        answer.__name__ = answer.__qualname__ = f"{cheapest.__module__.rpartition('.')[2]}_block"
        self.kernel = portable_kernel(answer)

    def blocks(self, data: Any, count: int) -> "Blocks":
        """The blocks with the indices below `count`. `data` is what a `Bundle` can hold."""
        return Blocks([(self, Bundle(data))], np.zeros(count, np.intp), np.arange(count))

    def __reduce__(self) -> tuple[Any, ...]:
        return Program, self.steps


class Blocks(Addressed):
    """A sequence of blocks: for each, the number of its program and data among the `parts`, and its index there."""

    def __init__(self, parts: list[tuple[Program, Bundle]], part: NDArray[np.intp], index: NDArray[np.intp]) -> None:
        self.parts, self.part, self.index = parts, part, index

    def __len__(self) -> int:
        return len(self.part)

    def __add__(self, other: "Blocks") -> "Blocks":
        part = np.append(self.part, other.part + len(self.parts))
        return Blocks(self.parts + other.parts, part, np.append(self.index, other.index))

    def replaced(self, where: NDArray[np.bool_], other: "Blocks") -> "Blocks":
        """These blocks, but those of `other` at the first positions `where` says so."""
        both, chosen = self + other, np.arange(len(self))
        chosen[: len(where)] += len(self) * where
        return Blocks(both.parts, both.part[chosen], both.index[chosen])

    @property
    def contents(self) -> Any:
        """What kernels see as a table, with a row per block: a link, a bundle and an index."""
        return self

    def __getitem__(self, block: int) -> tuple[Any, Bundle, int]:
        program, data = self.parts[self.part[block]]
        return program.kernel, data, int(self.index[block])

    @cached_property
    def address(self) -> int:
        return self._table.address

    def compiled_type(self) -> BundleType:
        return _TABLE

    @cached_property
    def _table(self) -> Bundle:
        """Only the programs that some block has are compiled."""
        words, is_used = np.zeros((len(self.parts), 3), np.int64), np.bincount(self.part, minlength=len(self.parts))
        for number, (program, data) in enumerate(self.parts):
            if is_used[number]:
                words[number, :2] = address_of(program.kernel, (data.compiled_type(), *_QUESTION)), data.address
        table = words[self.part]
        table[:, 2] = self.index
        return Bundle(table)


@step
def cheapest_pattern(
    blocks: Blocks, block: int, price: FloatArray, lower: IntArray, upper: IntArray, to_beat: float, pattern: FloatArray
) -> float:
    """Write the pattern that minimises `price @ pattern`, and return that cost: infinite if there is none.

    A pattern that costs `to_beat` or more need not be written, and any lower bound from `to_beat` up may be returned
    for it. With a `to_beat` of minus infinity, the cost is the true one.
    """
    row = blocks.contents[block]
    return call(row[0], 0.0, (row[1], row[2], price, lower, upper, float(to_beat), pattern, pattern))


@step
def restricted_costs(
    blocks: Blocks,
    block: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    lowered: FloatArray,
    raised: FloatArray,
) -> float:
    """Return the cheapest pattern's cost, and write for each free quantity what it becomes

    if the quantity may not take its greatest value (`lowered`), or not its least (`raised`).
    """
    row = blocks.contents[block]
    return call(row[0], 0.0, (row[1], ~row[2], price, lower, upper, 0.0, lowered, raised))
