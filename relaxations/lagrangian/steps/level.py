"""Polyak's step toward a target level that adapts, along a deflected subgradient."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bnb.jit import step
from bnb.node import FloatArray
from relaxations.lagrangian.steps.walk import (
    BEST,
    FLAT,
    GAIN,
    IDLE,
    REACH,
    STEPS,
    VALUE,
    Walk,
    admissible,
    known_size,
    move_along,
)

_PATIENCE = 5  # steps without progress before the level falls
_OVERSHOOT = 2.0  # steps that aimed at the target itself would come ever nearer to it, and never prune the node


@dataclass(frozen=True)
class LevelRule:
    """Aim at a level a little above the best value, so that no plan's cost is needed.

        prices += (best value + reach - value) * d / |d|^2

    The reach starts at the share `first` of the first value. It grows by half after a step that gains half of it, and
    is halved after five steps that gain nothing. The direction d is the subgradient, less any part of it that points
    back along the last direction: that part only makes the steps zigzag.
    """

    name: ClassVar[str] = "level"
    first: float = 0.05

    def factors(self, steps: int) -> FloatArray:
        """Only the first counts: the rule finds the others as it goes."""
        return np.full(steps, float(self.first))


@step
def move_to_level(walk: Walk, first: float, target: float, cutoff: float) -> bool:
    """One step of a `LevelRule`."""
    record = walk.record
    if record[STEPS] == 1:
        record[REACH] = max(first * abs(record[BEST]), 1e-6 * known_size(cutoff)) or 1.0
    elif record[GAIN] > 0:
        record[IDLE] = 0
        record[REACH] *= 1.5 if record[GAIN] >= record[REACH] / 2 else 1.0
    else:
        record[IDLE] += 1
        record[REACH] *= 1.0 if record[IDLE] % _PATIENCE else 0.5
    record[REACH] = min(record[REACH], _OVERSHOOT * max(target - record[BEST], 0.0))
    rise = record[BEST] + record[REACH] - record[VALUE]
    return move_along(walk, walk.prices, walk.mean_slope if _deflect(walk) else walk.slope, rise)


@step
def _deflect(walk: Walk) -> bool:
    """Write slope - (slope . last / |last|^2) last into `mean_slope`, if the two are at an obtuse angle.

    Says whether it did. Where they are nearly opposite, what is left is mostly noise, and the plain slope is better.
    """
    along = last_length = length = 0.0
    for row in range(len(walk.slope)):
        slope = admissible(walk.slope[row], walk.prices[row], walk.is_free[row])
        last = admissible(walk.direction[row], walk.prices[row], walk.is_free[row])
        along, last_length, length = along + slope * last, last_length + last * last, length + slope * slope
    if along >= 0 or last_length < FLAT or along * along > 0.99 * length * last_length:
        return False
    share, length = -along / last_length, 0.0
    for row in range(len(walk.slope)):
        price, is_free = walk.prices[row], walk.is_free[row]
        turned = admissible(walk.slope[row], price, is_free) + share * admissible(walk.direction[row], price, is_free)
        walk.mean_slope[row], length = turned, length + turned * turned
    return length >= FLAT
