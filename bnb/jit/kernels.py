"""How functions are compiled with Numba.

A `kernel` is called from Python or through a link, and is cached on disk. A `step` is compiled into the kernels that
call it, and stays an ordinary function when Python calls it. Neither may allocate: without Numba's reference counting,
passing a tuple of arrays costs no atomic operations. Only a literal index may count from the end.

With `NUMBA_DISABLE_JIT=1` all of them are ordinary functions, for a debugger or a coverage tool.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numba import config, njit
from numba.extending import register_jitable

from bnb.jit.cache import KernelCache
from bnb.jit.interpreting import make_interpretable
from bnb.jit.sharing import compile_in_turns

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, which lets them vectorise. Infinities and NaNs keep their meaning.
OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "forceinline": True,
    "no_cfunc_wrapper": True,  # a wrapper would inline the function once more
}
try:
    from bnb.jit.pipeline import Pipeline
    from bnb.jit.unsigned import UnsignedCompiler
except Exception:  # a Numba with other internals: its plain pipeline gives the same answers, more slowly
    _PASSES = {}
else:
    OPTIONS["pipeline_class"], _PASSES = Pipeline, {"pipeline_class": UnsignedCompiler}
# Without a `fastmath` of its own, a step takes that of the kernel that calls it.
STEP_OPTIONS = {key: value for key, value in OPTIONS.items() if key != "fastmath"}


def step(function: Function) -> Function:
    """Let kernels call `function`."""
    return _callable_from_kernels(function, OPTIONS)


def routine(function: Function) -> Function:
    """A `step` that is called and not inlined. A long one with several callers then compiles much sooner."""
    return _callable_from_kernels(function, OPTIONS | {"forceinline": False})


def kernel(function: Function) -> Function:
    """Compile `function` on its first call. It is compiled again when it, or a step that it calls, is edited."""
    return _cached(function, OPTIONS)


def portable_kernel(function: Function) -> Function:
    """A `kernel` that gives the same bits on every processor, as plain Python does.

    Neither it nor its steps reorder a sum or fuse a product with an addition. The papers' presets run on these.
    """
    return _cached(function, OPTIONS | {"fastmath": False})


def _callable_from_kernels(function: Function, options: dict[str, Any]) -> Function:
    vars(function)["jit_options"] = options | _PASSES  # for its fingerprint
    return register_jitable(**{key: options[key] for key in STEP_OPTIONS})(function)


def _cached(function: Function, options: dict[str, Any]) -> Function:
    if config.DISABLE_JIT:  # compiled code is silent about infinities too
        return np.errstate(divide="ignore", invalid="ignore")(function)
    options = options | {"forceinline": False}  # or its wrapper for Python would hold a second copy
    vars(function)["jit_options"] = options | _PASSES
    dispatcher = njit(nogil=True, **options)(function)
    if (source := Path(function.__code__.co_filename)).is_file():  # and not a notebook's cell
        dispatcher._cache = KernelCache(function, source.absolute())
    make_interpretable(dispatcher)
    compile_in_turns(dispatcher)
    return dispatcher


# Any kernel takes a bundle now. These are the names of 0.2.0, under which one may also take a `StructRef`.
def bundle_kernel(function: Function) -> Function:
    """A `kernel` with Numba's reference counting."""
    return _cached(function, OPTIONS | {"_nrt": True})


def portable_bundle_kernel(function: Function) -> Function:
    """Both a `portable_kernel` and a `bundle_kernel`."""
    return _cached(function, OPTIONS | {"fastmath": False, "_nrt": True})
