"""From a relaxed solution to a plan: steps 1 to 6 of section 4."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from bnb.jit.bundle import Bundle
from bnb.node import FloatArray
from heuristics.papers.toledo_armentano.feasibility import relieve
from heuristics.papers.toledo_armentano.improvement import fill_slack
from heuristics.papers.toledo_armentano.workshop import TIGHT, make_workshop, take_stock
from instances import Plan
from relaxations import LotSizing

_WORK_PER_CALL = 3_000_000  # shifts that are looked at
_FITS = 1 + 10 * TIGHT


@dataclass(frozen=True)
class SmoothingParameters:
    """The values of Toledo and Armentano (2006, section 5)."""

    extra_capacity: tuple[float, float] = (0.05, 0.20)  # alpha is drawn from this interval
    penalty_weight: float = 0.15  # beta
    sequences: int = 15  # p


class Smoothing:
    """Shift production between periods and machines until it fits, and then while that saves cost."""

    def __init__(self, problem: LotSizing, seed: int, parameters: SmoothingParameters = SmoothingParameters()) -> None:
        self.problem, self.parameters = problem, parameters
        self._shop = make_workshop(problem.instance)
        self._state = Bundle((self._shop,))
        self._random = np.random.default_rng(seed)
        items, machines, self._periods = problem.instance.shape
        self._stride = max(1, _WORK_PER_CALL // (items * machines**2 * (items + self._periods)))

    def repair(
        self, point: FloatArray, prices: FloatArray | None, to_beat: float, should_stop: Callable[[], bool]
    ) -> Plan | None:
        """A plan near `point`, if one is found that costs less than `to_beat`."""
        self._shop.made[:] = self.problem.production(point).T
        worst = take_stock(self._state)
        if worst > _FITS:
            # The first pass, with extra capacity, spreads the excess over the periods.
            stretch = 1 + self._random.uniform(*self.parameters.extra_capacity)
            worst = self._make_feasible(worst, stretch, should_stop)
            if self._make_feasible(worst, 1.0, should_stop) > _FITS:
                return None
        if self._improve(should_stop) + self.problem.master.offset >= to_beat:
            return None
        production = self._shop.made.T.reshape(self.problem.instance.plan_shape).copy()
        return Plan(production, production > 0)

    def _make_feasible(self, worst: float, stretch: float, should_stop: Callable[[], bool]) -> float:
        last = self._periods - 1
        for sequence in range(1, self.parameters.sequences + 1):
            # The paper's sweeps leave out their last period, which with a single period would be all.
            for sweep in ((last, 0 if last else -1, -1), (0, last, 1)):
                for part in self._in_parts(*sweep):
                    if worst <= stretch * _FITS or should_stop():
                        return worst
                    worst = relieve(self._state, *part, stretch, sequence * self.parameters.penalty_weight)
        return worst

    def _improve(self, should_stop: Callable[[], bool]) -> float:
        """The backward and the forward stage, for as long as they save."""
        cost, before = float(self._shop.cost[0]), np.inf
        while cost < before:
            before = cost
            for sweep in ((self._periods - 1, -1, -1), (0, self._periods, 1)):
                for part in self._in_parts(*sweep):
                    if should_stop():
                        return cost
                    cost = fill_slack(self._state, *part)
        return cost

    def _in_parts(self, first: int, stop: int, way: int) -> Iterator[tuple[int, int, int]]:
        """Cut a sweep into calls that are short enough to keep a time limit."""
        for start in range(first, stop, way * self._stride):
            yield start, start + way * min(self._stride, abs(stop - start)), way
