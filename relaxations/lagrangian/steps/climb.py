"""Maximise any concave function by a step rule."""

from collections.abc import Callable
from functools import cached_property
from math import inf, isnan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bnb.jit import portable_kernel
from bnb.jit.bundle import Bundle
from bnb.node import FloatArray
from instances.errors import InputError
from relaxations.lagrangian.steps.rules import OWN_RULE, advance, code_of, step_rule
from relaxations.lagrangian.steps.walk import BEST, FRESH, STEPS, VALUE, WEIGHT, make_walk, note_value

Dual = Callable[[FloatArray], tuple[float, FloatArray]]
"""Takes prices, and returns the function's value and a subgradient there."""


class Climb:
    """A climb on `dual` from `prices`, of which only those marked `is_free` may be negative.

    Each `step` evaluates the function once, and then moves by the `rule`. To keep a running mean of the solutions
    behind the evaluations, do `mean += climb.weight * (solution - mean)` after each.

    >>> def dual(prices):
    ...     return -abs(prices - [3, -2]).sum(), -np.sign(prices - [3, -2])
    >>> climb = Climb(dual, [0, 0], is_free=[False, True], rule="volume")
    >>> while climb.steps < 300 and climb.step():
    ...     pass
    >>> climb.best_prices.round(2)
    array([ 3., -2.])
    """

    def __init__(self, dual: Dual, prices: ArrayLike, is_free: ArrayLike = False, rule: object = "level") -> None:
        self.dual = dual
        self.rule: Any = step_rule(rule)
        self.is_free = np.array(np.broadcast_to(is_free, np.shape(prices)), dtype=bool)
        self.walk = make_walk(self.is_free)
        self.prices = self.walk.prices
        """Where the next step will evaluate. A rule finds here the prices that were just evaluated."""
        self.slope = self.walk.slope
        """The subgradient of the last evaluation."""
        self.best_prices = self.walk.best_prices
        self.target = inf
        """The cost of the best plan, as the last step was told it."""
        self._code, self._factors = code_of(self.rule), np.empty(0)
        self.restart(prices)

    def restart(self, prices: ArrayLike) -> None:
        """Forget all steps, and stand at `prices`. The function may have changed."""
        self._stand_at(prices)
        self.walk.record[:] = FRESH

    def step(self, target: float = inf, cutoff: float = inf) -> bool:
        """Evaluate and move. Says whether more steps could help, which they cannot once the value reaches `cutoff`.

        `target` is a value that the function need not pass, such as the cost of a plan.
        """
        self.target = target
        value, self.slope[:] = self.dual(self.prices)
        if isnan(value):
            raise InputError(f"step {self.steps + 1}: the dual function gave the value NaN")
        if self._code == OWN_RULE:
            note_value(self.walk, value)
            return value < cutoff and self._move_by_own_rule()
        if (taken := self.steps) >= len(self._factors):
            self._factors = self.rule.factors(2 * taken + 128)
        return move(self._state, self._code, float(value), float(self._factors[taken]), float(target), float(cutoff))

    @property
    def value(self) -> float:
        """The function's value in the last step."""
        return float(self.walk.record[VALUE])

    @property
    def bound(self) -> float:
        """Its greatest value so far, which it takes at `best_prices`."""
        return float(self.walk.record[BEST])

    @property
    def steps(self) -> int:
        """The number of evaluations so far."""
        return int(self.walk.record[STEPS])

    @property
    def weight(self) -> float:
        """The share of the last step in a running mean: 1 / `steps`, unless the rule has set another."""
        return float(self.walk.record[WEIGHT])

    @weight.setter
    def weight(self, weight: float) -> None:
        self.walk.record[WEIGHT] = weight

    @cached_property
    def _state(self) -> Bundle:
        return Bundle((self.walk,))

    def _move_by_own_rule(self) -> bool:
        if self.steps == 1 and hasattr(self.rule, "start"):
            self.rule.start(self)
        if (prices := self.rule.next_prices(self)) is None:
            return False
        if np.shape(prices) != self.prices.shape or not np.isfinite(prices).all():
            raise InputError(
                f"step rule {type(self.rule).__name__}: step {self.steps} must give {len(self.prices)} finite prices"
            )
        self._stand_at(prices)
        return True

    def _stand_at(self, prices: ArrayLike) -> None:
        """Only admissible prices give a bound."""
        self.prices[:] = np.where(self.is_free, prices, np.maximum(prices, 0.0))


@portable_kernel
def move(state: Bundle, code: int, value: float, factor: float, target: float, cutoff: float) -> bool:
    """`advance` as a kernel. It is the one copy of the built-in rules."""
    return advance(state.contents[0], code, value, factor, target, cutoff)
