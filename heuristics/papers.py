"""Each paper's heuristic, with the paper's parameters."""

from heuristics.lagrangian import Paper
from heuristics.shifts import Smoothing

TOLEDO_ARMENTANO = Paper(Smoothing, steps=150)
