"""Calls from a kernel to Python. An exception there ends the kernel, and reaches its caller with its traceback."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from numba.core import cgutils, types
from numba.extending import intrinsic, overload

from bnb.jit.bundle import Addressed

INLINED = {"_nrt": False, "forceinline": True, "no_cfunc_wrapper": True}


class Callback(Addressed):
    """A Python `function` of two whole numbers, which a kernel gets in a bundle."""

    def __init__(self, function: Callable[[int, int], None]) -> None:
        self.function = function

    @cached_property
    def address(self) -> int:
        return id(self.function)

    def compiled_type(self) -> Any:
        return types.int64


def call_back(callback: Callback, first: int, second: int) -> None:
    """Call a `Callback`, from a kernel or from Python."""
    callback.function(first, second)


def emit_call(context: Any, builder: Any, function: Any, numbers: Sequence[Any] = ()) -> None:
    """Write the machine code that calls the Python object `function` with some 64-bit `numbers`."""
    python = context.get_python_api(builder)
    lock = python.gil_ensure()
    arguments = [python.long_from_longlong(number) for number in numbers]
    answer = python.call_function_objargs(function, arguments)
    for used in (answer, *arguments):
        python.decref(used)
    python.gil_release(lock)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, answer)):
        context.call_conv.return_exc(builder)


@overload(call_back, jit_options=INLINED, strict=False)  # type: ignore[untyped-decorator]
def _compiled_call_back(callback: Any, first: Any, second: Any) -> Any:
    return lambda callback, first, second: _call_object(callback, first, second)


@intrinsic  # type: ignore[untyped-decorator]
def _call_object(_: Any, address: Any, first: Any, second: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        emit_call(context, builder, builder.inttoptr(values[0], context.get_python_api(builder).pyobj), values[1:])
        return context.get_dummy_value()

    return types.none(types.int64, types.int64, types.int64), generate
