"""The volume algorithm (Barahona and Anbil 2000): near-optimal prices from a few hundred evaluations, with no basis."""

from math import inf

import numpy as np

from bnb.node import FloatArray
from relaxations.lagrangian.ascent import Ascent
from relaxations.problem import LotSizing

_PATIENCE = 6  # steps without progress before the step is shortened
_NO_STEP = np.zeros(1)


class Volume:
    """Step from the best prices so far along a running mean of the subgradients.

    `bound` is the Lagrangian at `prices`, and `sample` has for each block one of its recent patterns, drawn by
    their weights in that mean. With many blocks it nearly keeps the rows, as the mean does.
    """

    def __init__(self, problem: LotSizing, seed: int = 0) -> None:
        self.problem, self._ascent = problem, Ascent(problem)
        by_row = problem.master.by_row
        self._rows = np.repeat(np.arange(len(problem.master.limit)), np.diff(by_row.start.astype(int)))
        self.prices = np.zeros(len(problem.master.limit))
        self.bound, self.direction = self._evaluate(self.prices)
        self.sample, self._random = self._ascent.point.copy(), np.random.default_rng(seed)
        self.factor, self._idle = 0.1, 0

    def step(self, objective: float) -> bool:
        """One evaluation. `objective` is the best plan's cost, or infinite. Says whether more steps could help."""
        is_free = self.problem.master.is_balance
        direction = np.where(is_free | (self.prices > 0), self.direction, np.maximum(self.direction, 0.0))
        if (length := direction @ direction) < 1e-20 or self.bound == inf:
            return False
        distance = min(objective - self.bound, 0.2 * abs(self.bound) + 1e-3 * min(objective, self.problem.ceiling))
        prices = self.prices + self.factor * distance / length * direction
        value, slope = self._evaluate(prices := np.where(is_free, prices, np.maximum(prices, 0.0)))
        # The weight that makes the mean shortest, within limits.
        change = np.where(is_free | (prices > 0), slope, np.maximum(slope, 0.0)) - direction
        weight = min(max(-(direction @ change) / max(change @ change, 1e-300), 0.02), 0.3)
        self.direction += weight * (slope - self.direction)
        is_drawn = self._random.random(len(self.sample)) < weight
        self.sample[is_drawn] = self._ascent.point[is_drawn]
        if value > self.bound:
            self.factor = min(self.factor * (1.5 if slope @ direction >= 0 else 1.05), 4.0)
            self.bound, self.prices, self._idle = value, prices, 0
        elif value < self.bound - self.factor * distance:  # it fell by more than it was meant to rise
            self.factor *= 0.7
        else:
            self._idle += 1
            self.factor *= 1.0 if self._idle % _PATIENCE else 0.6
        return self.factor > 1e-6

    def _evaluate(self, prices: FloatArray) -> tuple[float, FloatArray]:
        problem, master = self.problem, self.problem.master
        self._ascent.start_from(prices, problem.lower, problem.upper)
        self._ascent.climb(_NO_STEP, inf, inf, lambda: False)
        use = master.by_row.value * self._ascent.point.ravel()[master.by_row.position]
        return self._ascent.bound, np.bincount(self._rows, use, len(prices)) - master.limit
