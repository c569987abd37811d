"""A stopwatch that stands still while Numba compiles or loads a kernel."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any

from numba.core import event


class Clock(event.Listener):  # type: ignore[misc]
    """Seconds since the clock was made, without those that its thread spent in the compiler."""

    def __init__(self) -> None:
        self._origin = perf_counter()
        self._thread = threading.get_ident()
        self._depth = 0  # the compiler's lock is re-entrant
        self._paused_at = 0.0

    def seconds(self) -> float:
        """The reading now."""
        return (self._paused_at if self._depth else perf_counter()) - self._origin

    def advance(self, seconds: float) -> None:
        """Add time that was spent elsewhere."""
        self._origin -= seconds

    @property
    def is_compiling(self) -> bool:
        return self._depth > 0

    @contextmanager
    def watching_compiler(self) -> Iterator[None]:
        """Leave out the compiling that happens inside this block."""
        self._thread = threading.get_ident()
        with event.install_listener("numba:compiler_lock", self):
            yield

    def on_start(self, _: Any) -> None:
        if threading.get_ident() == self._thread:
            if not self._depth:
                self._paused_at = perf_counter()
            self._depth += 1

    def on_end(self, _: Any) -> None:
        if threading.get_ident() == self._thread and self._depth:
            self._depth -= 1
            if not self._depth:
                self._origin += perf_counter() - self._paused_at
