"""How this package's functions are compiled: with no allocation, and so with no reference counting."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from numba import njit
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "forceinline": True}
_FOREST = hashlib.sha256(Path(__file__).with_name("forest.py").read_bytes()).hexdigest()[:8]


def step(function: Function) -> Function:
    """Let kernels call `function`."""
    return register_jitable(**_OPTIONS)(function)


def kernel(function: Function) -> Function:
    """Compile and cache `function`. Numba would miss a change to the forest's file, so its digest is in the name."""
    function.__qualname__ += "_" + _FOREST
    return njit(cache=True, nogil=True, **_OPTIONS)(function)
