"""The Lagrangian by periods with prices on side constraints, which change the lots' costs before each evaluation."""

from collections.abc import Callable
from math import inf

import numpy as np

from bnb.jit.bundle import Bundle
from instances.models.base import remaining
from relaxations.lagrangian.periods.dual import Evaluation, Lots
from relaxations.lagrangian.periods.layers import Layers
from relaxations.problem import LotSizing


class WithSideConstraints:
    """Wraps the kernel that gives L. The constraints' prices begin at the row `first`.

    The layers leave out the units above every level, which is safe only while those cost something. So a surplus that
    earns is counted apart: a lot's is bought in full with its setup, and takes no load. A setup that then earns more
    than it costs is taken wherever it is allowed, and is free in its knapsack. Each of these can only lower the bound.
    """

    def __init__(
        self, kernel: Callable[..., float], problem: LotSizing, layers: Layers, lots: Lots, at: Evaluation, first: int
    ) -> None:
        assert problem.side
        self._kernel, self._side, self._instance = kernel, problem.side, problem.instance
        self._at, self._rows = at, slice(first, first + len(problem.side.rows))
        self._costs = lots.setup_cost.T, lots.unit_cost.T, layers.loss_cost.T
        self._plain_costs = [cost.copy() for cost in self._costs]
        self._held, self._may_be_lost = remaining(problem.instance.holding_cost), layers.may_be_lost.T

    def __call__(self, state: Bundle, cutoff: float) -> float:
        at, side, shape = self._at, self._side, self._instance.shape
        rent = side.rent(at.prices[self._rows], at.lower, at.upper)
        setup, unit, loss = map(np.add, self._plain_costs, rent[:3])
        surplus = self._instance.pushed_surplus * (unit + self._held[:, None] < 0)
        kept = self._may_be_lost * (loss + self._held < 0)
        setup += (unit + self._held[:, None]) * surplus
        is_taken = (setup < 0) * at.upper[: setup.size].reshape(shape)
        self._costs[0][:], self._costs[1][:], self._costs[2][:] = np.maximum(setup, 0.0), unit, loss
        at.made[:] = at.slope[self._rows] = 0.0
        if (value := self._kernel(state, cutoff)) == inf:
            return inf
        setups = np.maximum(at.values[: setup.size].reshape(shape), is_taken)
        at.values[: setup.size] = setups.ravel()
        at.values[side.quantities] = (rent.variables - side.origin)[side.wholes]
        at.slope[self._rows] = side.rows.slope(setups, at.made.reshape(shape) + surplus * setups, at.lost + kept, rent)
        return value + rent.constant + float(np.vdot(setup, is_taken) + np.vdot(loss + self._held, kept))
