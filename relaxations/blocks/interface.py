"""The two questions that a block answers.

A block has a vector of variables. The first few are whole-number quantities, which a node confines to
`lower` and `upper`. A *pattern* is a value for every variable that satisfies the block's own constraints.

A model keeps its blocks' data in a named tuple, and registers its two kernels for that class. The calls
below are resolved from the tuple's type when a kernel is compiled: each model gets its own copy of the
bounding code, with no dispatch at run time, and Numba can cache it.
"""

from collections.abc import Callable
from typing import Any

from numba.extending import overload

from bnb.jit import STEP_OPTIONS
from bnb.node import FloatArray, IntArray

_NOT_INLINED = STEP_OPTIONS | {"forceinline": False}  # a copy at every call doubles the compiling, for nothing


def register(data: Any, cheapest: Callable[..., float], restricted: Callable[..., float]) -> None:
    """Name the steps that answer `cheapest_pattern` and `restricted_costs` for blocks of the class `data`."""
    data.steps = cheapest, restricted


def cheapest_pattern(
    blocks: Any, block: int, price: FloatArray, lower: IntArray, upper: IntArray, to_beat: float, pattern: FloatArray
) -> float:
    """Write the pattern that minimises `price @ pattern`, and return that cost: infinite if there is none.

    A pattern that costs `to_beat` or more need not be written, and any lower bound from `to_beat` up may be returned
    for it. With a `to_beat` of minus infinity, the cost is the true one.
    """
    return blocks.steps[0](blocks, block, price, lower, upper, to_beat, pattern)


def restricted_costs(
    blocks: Any,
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
    return blocks.steps[1](blocks, block, price, lower, upper, lowered, raised)


@overload(cheapest_pattern, jit_options=_NOT_INLINED, strict=False)  # type: ignore[untyped-decorator]
def _find_cheapest(blocks: Any, *_: Any) -> Callable[..., Any]:
    return blocks.instance_class.steps[0]


@overload(restricted_costs, jit_options=_NOT_INLINED, strict=False)  # type: ignore[untyped-decorator]
def _find_restricted(blocks: Any, *_: Any) -> Callable[..., Any]:
    return blocks.instance_class.steps[1]
