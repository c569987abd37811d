"""How this package's functions are compiled: with no allocation, and so with no reference counting."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from numba import njit
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "forceinline": True}
_SOURCES = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
_STEPS = hashlib.sha256(b"".join(source for source in _SOURCES if b"\n@step" in source)).hexdigest()[:8]


def step(function: Function) -> Function:
    """Let kernels call `function`."""
    return register_jitable(**_OPTIONS)(function)


def kernel(function: Function) -> Function:
    """Compile and cache `function`. Numba would miss a changed step in another file, so a digest is in the name."""
    function.__qualname__ += "_" + _STEPS
    return njit(cache=True, nogil=True, **_OPTIONS)(function)
