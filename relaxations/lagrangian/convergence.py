"""How near the subgradient method comes to the exact value of the Lagrangian dual."""

from math import inf

import numpy as np

from bnb.node import FloatArray
from relaxations.lagrangian.ascent import Ascent, Schedule
from relaxations.problem import LotSizing


def ascent_bounds(problem: LotSizing, target: float, steps: int, searches: int = 0) -> FloatArray:
    """The best bound after each subgradient step at the root. The steps aim at `target`, the cost of a plan."""
    ascent, bounds = Ascent(problem, searches), []
    for factor in Schedule().factors(steps):
        ascent.climb(np.array([factor]), target, inf, lambda: False)
        bounds.append(ascent.bound)
    return np.array(bounds)
