"""How this package's functions are compiled: with no allocation, and so with no reference counting."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from numba import njit
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "forceinline": True}
_SOURCES = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
_STEPS = hashlib.sha256(b"".join(source for source in _SOURCES if b"\n@step" in source)).hexdigest()[:8]

KERNELS: list[Any] = []
"""Every function that `kernel` has made."""


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, in which a file that is cut short or cannot be written costs only the time to compile."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # it reads the index first, which may be damaged and read-only
            super().save_overload(signature, compiled)


def step(function: Function) -> Function:
    """Let kernels call `function`."""
    return register_jitable(**_OPTIONS)(function)


def kernel(function: Function) -> Function:
    """Compile and cache `function`. Numba would miss a changed step in another file, so a digest is in the name."""
    function.__qualname__ += "_" + _STEPS
    dispatcher = njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder can be written
        dispatcher._cache = _ForgivingCache(function)
    KERNELS.append(dispatcher)
    return dispatcher
