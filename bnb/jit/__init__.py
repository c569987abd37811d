"""All that deals with Numba: how a function becomes a kernel, and where kernels are kept."""

from bnb.jit.kernels import (
    OPTIONS,
    STEP_OPTIONS,
    bundle_kernel,
    kernel,
    portable_bundle_kernel,
    portable_kernel,
    routine,
    step,
)

__all__ = [
    "OPTIONS",
    "STEP_OPTIONS",
    "bundle_kernel",
    "kernel",
    "portable_bundle_kernel",
    "portable_kernel",
    "routine",
    "step",
]
