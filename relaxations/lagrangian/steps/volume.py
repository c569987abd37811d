"""The volume algorithm of Barahona and Anbil (2000)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bnb.jit import step
from bnb.node import FloatArray
from relaxations.lagrangian.steps.walk import (
    BEST,
    FACTOR,
    GAIN,
    IDLE,
    REACH,
    STEPS,
    WEIGHT,
    Walk,
    admissible,
    known_size,
    move_along,
)

_SHARE = 0.2  # of the best value: the most that a step aims above it
_SHARE_OF_CEILING = 1e-3  # is added to that, as the best value may be 0
_LEAST_WEIGHT, _MOST_WEIGHT = 0.02, 0.3
_LEAST_FACTOR, _MOST_FACTOR = 1e-6, 4.0
_PATIENCE = 6  # steps without progress before the factor falls


@dataclass(frozen=True)
class VolumeRule:
    """Step from the best prices so far, along a running mean of the subgradients.

        mean += weight * (slope - mean)
        prices = best prices + factor * (target - best value) * mean / |mean|^2

    The mean does not zigzag as a single subgradient does. It is the violation of the rows by the same mean of the
    relaxed solutions, which therefore tends to a solution of the master LP. The factor starts at `first`, rises after
    a step that improves, and falls after several that do not. The target is at most a fifth above the best value.
    """

    name: ClassVar[str] = "volume"
    first: float = 0.1

    def factors(self, steps: int) -> FloatArray:
        """Only the first counts: the rule finds the others as it goes."""
        return np.full(steps, float(self.first))


@step
def move_by_volume(walk: Walk, first: float, target: float, cutoff: float) -> bool:
    """One step of a `VolumeRule`."""
    record = walk.record
    if record[STEPS] == 1:
        record[FACTOR] = first
    else:
        record[WEIGHT] = _shortest_mean(walk)
        _adapt_factor(walk)
    for row in range(len(walk.slope)):
        walk.mean_slope[row] += record[WEIGHT] * (walk.slope[row] - walk.mean_slope[row])
    most = _SHARE * abs(record[BEST]) + _SHARE_OF_CEILING * known_size(min(target, cutoff))
    record[REACH] = max(min(target - record[BEST], most or 1.0), 0.0)
    rise = record[FACTOR] * record[REACH]
    if move_along(walk, walk.best_prices, walk.mean_slope, rise):
        return record[FACTOR] > _LEAST_FACTOR
    # Subgradients from distant prices can cancel, which proves nothing about the best ones. Go by the last alone.
    return move_along(walk, walk.prices, walk.slope, rise)


@step
def _shortest_mean(walk: Walk) -> float:
    """The weight w, within limits, that makes |direction + w (slope - direction)| least."""
    along = length = 0.0
    for row in range(len(walk.slope)):
        change = admissible(walk.slope[row], walk.prices[row], walk.is_free[row]) - walk.direction[row]
        along, length = along + walk.direction[row] * change, length + change * change
    return min(max(-along / max(length, 1e-300), _LEAST_WEIGHT), _MOST_WEIGHT)


@step
def _adapt_factor(walk: Walk) -> None:
    record = walk.record
    if record[GAIN] > 0:
        still_rising = 0.0
        for row in range(len(walk.slope)):
            still_rising += walk.slope[row] * walk.direction[row]
        record[FACTOR], record[IDLE] = min(record[FACTOR] * (1.5 if still_rising >= 0 else 1.05), _MOST_FACTOR), 0
    elif record[GAIN] < -record[FACTOR] * record[REACH]:  # it fell by more than it was meant to rise
        record[FACTOR] *= 0.7
    else:
        record[IDLE] += 1
        record[FACTOR] *= 1.0 if record[IDLE] % _PATIENCE else 0.6
