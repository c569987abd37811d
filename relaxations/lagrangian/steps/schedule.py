"""Polyak's step, with the falling factors of Held, Wolfe and Crowder (1974)."""

from dataclasses import dataclass
from functools import cache
from math import inf
from typing import ClassVar

import numpy as np

from bnb.jit import step
from bnb.node import FloatArray
from relaxations.lagrangian.steps.walk import BEST, VALUE, Walk, known_size, move_along


@dataclass(frozen=True)
class Schedule:
    """The rule of Toledo and Armentano (2006, section 3), whose parameters are (lambda_0, r_0, d, r_m).

        prices += factor * (target - value) * slope / |slope|^2

    The target is the best plan's cost. The factor is `first` for `hold` steps. Then both are divided by `divisor`,
    again and again, but no factor is held for fewer than `least_hold` steps.
    """

    name: ClassVar[str] = "schedule"
    first: float = 1.75
    hold: int = 25
    divisor: float = 2
    least_hold: int = 10

    def factors(self, steps: int) -> FloatArray:
        """The factor of each step.

        >>> Schedule().factors(48)[[24, 25, 36, 37, 46, 47]]
        array([1.75   , 0.875  , 0.875  , 0.4375 , 0.4375 , 0.21875])
        """
        return _factors(self, steps).copy()


@cache
def _factors(schedule: Schedule, steps: int) -> FloatArray:
    factors: list[float] = []
    factor, hold = schedule.first, schedule.hold
    while len(factors) < steps:
        factors += [factor] * hold
        factor, hold = factor / schedule.divisor, max(int(hold / schedule.divisor), schedule.least_hold, 1)
    return np.array(factors[:steps], dtype=float)


@step
def move_by_schedule(walk: Walk, factor: float, target: float, cutoff: float) -> bool:
    """One step of a `Schedule`."""
    # The paper aims at "a large number" until it has a plan. One that is too large throws the prices far away,
    # so aim at twice the best bound, or a little above it if that is 0.
    best = walk.record[BEST]
    aim = target if target < inf else max(best + abs(best), 1e-6 * known_size(cutoff)) or 1.0
    return move_along(walk, walk.prices, walk.slope, factor * max(aim - walk.record[VALUE], 0.0))
