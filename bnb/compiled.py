"""How functions are compiled with Numba.

A `kernel` is called from Python and is cached on disk. A `step` is compiled into the kernels that call it,
and stays an ordinary function when Python calls it. Neither may allocate: without Numba's reference
counting, passing a tuple of arrays costs no atomic operations. Only a literal index may count from the end.
"""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from numba import njit
from numba.extending import register_jitable

from bnb.unsigned import UnsignedCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, which lets them vectorise. Infinities and NaNs keep their meaning.
OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "forceinline": True,
    "pipeline_class": UnsignedCompiler,
    "no_cfunc_wrapper": True,  # a wrapper would inline the function once more
}


def step(function: Function) -> Function:
    """Let kernels call `function`."""
    return register_jitable(**OPTIONS)(function)


def kernel(function: Function) -> Function:
    """Compile `function` on its first call. It may call the steps of `bnb` and of its own top-level package.

    Numba's cache does not notice that a step in another file has changed, so the cache entry is named
    after a digest of all of those packages' compiled code.
    """
    return _cached(function, OPTIONS)


def bundle_kernel(function: Function) -> Function:
    """A `kernel` that takes a reference-counted argument, such as a `StructRef`."""
    return _cached(function, OPTIONS | {"_nrt": True})


def _cached(function: Function, options: dict[str, Any]) -> Function:
    function.__qualname__ += "_" + _digest(function.__module__.partition(".")[0])
    return njit(cache=True, nogil=True, **options)(function)


@cache
def _digest(package: str) -> str:
    digest = hashlib.sha256(Path(__file__).read_bytes())
    for folder in dict.fromkeys([*sys.modules["bnb"].__path__, *getattr(sys.modules[package], "__path__", ())]):
        for path in sorted(Path(folder).rglob("*.py")):
            source = path.read_bytes()
            if any(sign in source for sign in (b"@step", b"@overload", b"NamedTuple", b"@register_pass")):
                digest.update(source)
    return digest.hexdigest()[:8]
