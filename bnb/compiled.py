"""The decorators that compile a function. `bnb.jit.kernels` gives their rules, and says how their cache stays fresh."""

from bnb.jit import OPTIONS, bundle_kernel, kernel, step

__all__ = ["OPTIONS", "bundle_kernel", "kernel", "step"]
