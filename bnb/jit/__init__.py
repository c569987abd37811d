"""All that deals with Numba: how a function becomes a kernel, and where kernels are kept."""

from bnb.jit.kernels import OPTIONS, bundle_kernel, kernel, routine, step

__all__ = ["OPTIONS", "bundle_kernel", "kernel", "routine", "step"]
