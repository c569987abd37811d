"""Let a long kernel hear a time limit or Ctrl-C.

A kernel tells `spend` about how many array entries it touches. Now and then that calls the Python function that is
`listening`, and lets signal handlers run. An exception in either ends the kernel, and reaches its caller.
"""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.extending import intrinsic, overload

from bnb.jit.callbacks import INLINED, emit_call

_ENTRIES_PER_BEAT = 20_000_000  # about 40 ms

_listener: ContextVar[Callable[[], None] | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Callable[[], None]) -> Iterator[None]:
    """Inside this block, long kernels call `listener`. Where blocks are nested, the outermost one is heard."""
    token = _listener.set(_listener.get() or listener)
    try:
        yield
    finally:
        _listener.reset(token)


def spend(entries: int) -> None:
    """Count a kernel's work. Plain Python hears signals anyway, so there it does nothing."""


def beat() -> None:
    """Call the function that is `listening`, if any."""
    if listener := _listener.get():
        listener()


# Machine code finds these two by name, and so holds no address that would keep it out of the cache.
_VARIABLES = {"bnb_entries_spent": ctypes.c_int64(0), "bnb_beat": ctypes.py_object(beat)}
for _name, _variable in _VARIABLES.items():
    binding.add_symbol(_name, ctypes.addressof(_variable))


@overload(spend, jit_options=INLINED, strict=False)  # type: ignore[untyped-decorator]
def _compiled_spend(entries: Any) -> Any:
    return lambda entries: _count_and_beat(entries)


@intrinsic  # type: ignore[untyped-decorator]
def _count_and_beat(_: Any, entries: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python, word = context.get_python_api(builder), ir.IntType(64)
        spent = ir.GlobalVariable(builder.module, word, "bnb_entries_spent")
        total = builder.add(builder.load(spent), arguments[0])
        builder.store(total, spent)
        with cgutils.if_unlikely(builder, builder.icmp_signed(">", total, word(_ENTRIES_PER_BEAT))):
            builder.store(word(0), spent)
            emit_call(context, builder, builder.load(ir.GlobalVariable(builder.module, python.pyobj, "bnb_beat")))
        return context.get_dummy_value()

    return types.none(types.int64), generate
