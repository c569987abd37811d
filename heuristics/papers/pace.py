"""How a paper's heuristic shortens its subgradient steps, and when it stops."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf
from typing import Protocol

from relaxations import Schedule


class Pace(Protocol):
    def factors(self, steps: int, best_bound: Callable[[], float]) -> Iterator[float]:
        """The factor of each step, for at most `steps`. `best_bound` tells how the last one did."""


@dataclass(frozen=True)
class Scheduled:
    """Factors that are set in advance."""

    schedule: Schedule

    def factors(self, steps: int, best_bound: Callable[[], float]) -> Iterator[float]:
        return iter(self.schedule.factors(steps).tolist())


@dataclass(frozen=True)
class Responsive:
    """Multiply the factor by `shrink` after `patience` steps in a row that raise the bound by at most `progress`.

    Stop after `give_up` such steps.
    """

    first: float
    shrink: float
    patience: int
    progress: float = 0.0
    give_up: float = inf

    def factors(self, steps: int, best_bound: Callable[[], float]) -> Iterator[float]:
        factor, poor, before = self.first, 0, -inf
        for _ in range(steps):
            yield factor
            bound = best_bound()
            poor, before = 0 if bound - before > self.progress * abs(bound) else poor + 1, bound
            if poor >= self.give_up:
                return
            if poor and poor % self.patience == 0:
                factor *= self.shrink
