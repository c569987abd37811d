"""The LP relaxation on a generalized network (Toledo and Armentano 2007, section 4)."""

from bnb.jit.interpreting import make_interpretable
from networks.compiled import KERNELS

for _kernel in KERNELS:  # `networks` knows nothing of `bnb`, and a first answer should not wait for it either
    make_interpretable(_kernel)
