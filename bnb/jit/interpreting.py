"""Kernels run as the plain Python that they are, so that a small job need not wait for the compiler.

Interpreted, a kernel is some hundred times slower, but compiling takes half a minute. A caller first tries its job
`without_compiling`, then `interpreted` for a few seconds, and only then lets Numba compile. Each attempt starts afresh.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import thread_time
from typing import Any

import numpy as np
from numba.core.dispatcher import Dispatcher

_no_compiling_before = ContextVar("no_compiling_before", default=0.0)
_deadline: ContextVar[float | None] = ContextVar("deadline", default=None)


class NeedsCompiling(BaseException):
    """Ends an attempt. Like `KeyboardInterrupt`, it passes the `except Exception` of any code in between."""


@contextmanager
def without_compiling(seconds: float) -> Iterator[None]:
    """In the first processor `seconds` of this block, a kernel that is not in the cache raises `NeedsCompiling`."""
    token = _no_compiling_before.set(thread_time() + seconds)
    try:
        yield
    finally:
        _no_compiling_before.reset(token)


@contextmanager
def interpreted(seconds: float) -> Iterator[None]:
    """Inside this block, kernels run as Python. After so many `seconds` of processor time they raise `NeedsCompiling`.

    NumPy's small integers can overflow where Numba would widen them. That raises `FloatingPointError`.
    """
    if not hasattr(Dispatcher, "_compile_for_args"):  # another Numba, which `make_interpretable` cannot reach
        raise NeedsCompiling
    token = _deadline.set(thread_time() + seconds)
    try:
        with np.errstate(all="ignore", over="raise"):
            yield
    finally:
        _deadline.reset(token)


def is_interpreting() -> bool:
    return _deadline.get() is not None


def make_interpretable(dispatcher: Any) -> None:
    """Let a Numba function heed `without_compiling` and `interpreted`. Its cache must be in place already.

    Both hooks are reached only for arguments of new types, so a call of compiled code costs nothing more.
    """
    if not hasattr(dispatcher, "_compile_for_args") or not hasattr(dispatcher, "_cache"):
        return
    compile_for, load = dispatcher._compile_for_args, dispatcher._cache.load_overload

    def choose(*arguments: Any) -> Callable[..., Any]:
        if (deadline := _deadline.get()) is None:
            return compile_for(*arguments)
        if thread_time() > deadline:
            raise NeedsCompiling
        return dispatcher.py_func

    def load_or_give_up(*arguments: Any) -> Any:
        if (compiled := load(*arguments)) is None and thread_time() < _no_compiling_before.get():
            raise NeedsCompiling
        return compiled

    dispatcher._compile_for_args, dispatcher._cache.load_overload = choose, load_or_give_up
