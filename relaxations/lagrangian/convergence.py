"""How near the subgradient method comes to the exact value of the Lagrangian dual."""

from math import inf

import numpy as np

from bnb.node import FloatArray
from relaxations.decomposed import Decomposed
from relaxations.lagrangian.ascent import Ascent


def ascent_bounds(
    problem: Decomposed, target: float, steps: int, searches: int = 0, rule: object = "schedule"
) -> FloatArray:
    """The best bound after each step of `rule` at the root. `target` is the cost of a plan, or infinite."""
    ascent, can_rise, bounds = Ascent(problem, searches, rule), True, []
    for factor in ascent.factors(steps):
        can_rise = can_rise and ascent.climb(np.array([factor]), target, inf, lambda: False)
        bounds.append(ascent.bound)
    return np.array(bounds)
