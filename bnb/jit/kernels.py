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

from bnb.jit.cache import KernelCache
from bnb.jit.unsigned import UnsignedCompiler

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
_SIGNS = (b"@step", b"@routine", b"@kernel", b"@overload", b"NamedTuple", b"@register_pass")  # of code that kernels use
_NEVER_COMPILED = ("plots", "record", "storage", "workers")  # folders of `bnb`


def step(function: Function) -> Function:
    """Let kernels call `function`."""
    return register_jitable(**OPTIONS)(function)


def routine(function: Function) -> Function:
    """A `step` that is called and not inlined. A long one with several callers then compiles much sooner."""
    return register_jitable(**OPTIONS | {"forceinline": False})(function)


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
    dispatcher = njit(nogil=True, **options)(function)
    if (source := Path(function.__code__.co_filename)).is_file():  # and not a notebook's cell
        dispatcher._cache = KernelCache(function, source.absolute())
    return dispatcher


@cache
def _digest(package: str) -> str:
    ours = Path(__file__).parent.parent
    sources = [path for path in sorted(ours.rglob("*.py")) if path.relative_to(ours).parts[0] not in _NEVER_COMPILED]
    for folder in getattr(sys.modules[package], "__path__", ()) if package != "bnb" else ():
        sources += sorted(Path(folder).rglob("*.py"))
    digest = hashlib.sha256()
    for source in map(Path.read_bytes, sources):
        if any(sign in source for sign in _SIGNS):
            digest.update(source)
    return digest.hexdigest()[:8]
