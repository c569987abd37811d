"""Near-optimal prices for a large problem from a few hundred evaluations, with no basis, and a solution to repair."""

from math import inf

import numpy as np

from bnb.node import FloatArray
from relaxations.decomposed import Decomposed
from relaxations.lagrangian.ascent import Ascent
from relaxations.lagrangian.steps import VolumeRule


class Volume:
    """The root's Lagrangian, climbed one step at a time by the `VolumeRule`.

    `bound` is the Lagrangian at `prices`, and `direction` the running mean of the rows' violations. `sample` has for
    each block one of its recent patterns, drawn by their weights in that mean. With many blocks it nearly keeps the
    rows, as the mean does.
    """

    def __init__(self, problem: Decomposed, seed: int = 0) -> None:
        self.problem, self._ascent = problem, Ascent(problem, rule=VolumeRule())
        self.direction = self._ascent.progress.walk.mean_slope
        self.sample, self._random = np.zeros(problem.master.cost.shape), np.random.default_rng(seed)
        self._factor, self._can_rise = self._ascent.factors(1), True
        self.step(inf)

    def step(self, objective: float) -> bool:
        """One evaluation. `objective` is the best plan's cost, or infinite. Says whether more steps could help."""
        if self._can_rise:
            self._can_rise = self._ascent.climb(self._factor, objective, inf, lambda: False)
            is_drawn = self._random.random(len(self.sample)) < self._ascent.progress.weight
            self.sample[is_drawn] = self._ascent.point[is_drawn]
        return self._can_rise

    @property
    def bound(self) -> float:
        return self._ascent.bound

    @property
    def prices(self) -> FloatArray:
        return self._ascent.best_prices.copy()
