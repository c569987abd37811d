"""A climb on a function that is a kernel. With a built-in rule, no Python runs between its steps."""

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bnb.jit import portable_kernel
from bnb.jit.bundle import Bundle
from bnb.jit.links import Link, Opaque, call
from bnb.node import FloatArray
from relaxations.lagrangian.steps.climb import Climb, move
from relaxations.lagrangian.steps.rules import OWN_RULE
from relaxations.lagrangian.steps.walk import VALUE, WEIGHT


class CompiledClimb(Climb):
    """A climb from prices of 0, which keeps the `mean` of so many `quantities` over its steps.

    `follow` gives it the function. That kernel takes its bundle and a cutoff, and returns the value at `prices`. Unless
    that reaches the cutoff, it writes `slope`. It writes the quantities of its solution to `values`.
    """

    def __init__(self, is_free: ArrayLike, quantities: int, rule: object) -> None:
        super().__init__(self._evaluate_here, np.zeros(np.shape(is_free)), is_free, rule)
        self.values, self.mean = np.zeros((2, quantities))

    def follow(self, function: Any, data: Bundle, steps_per_call: int | None) -> None:
        """Between two calls of at most `steps_per_call` steps, a stop is heard. Without it, `function` is Python."""
        self._function, self._data = function, data
        self._is_compiled = steps_per_call is not None and self._code != OWN_RULE
        self._steps_per_call = max(steps_per_call or 1, 1) if self._is_compiled else 1
        if not self._is_compiled:
            return
        links = Link(function, data, 0.0), Opaque(data), Link(move, self._state, 0, 0.0, 0.0, 0.0, 0.0), self._state
        self._loop = Bundle((*links, self.walk.record, self.values, self.mean))

    def factors(self, steps: int) -> FloatArray:
        """What `take` needs for so many steps of the rule."""
        return np.zeros(steps) if self._code == OWN_RULE else self.rule.factors(steps)

    def evaluate(self) -> tuple[float, FloatArray]:
        """The function and its slope at `prices`, without a step."""
        self.walk.record[VALUE] = self._function(self._data, inf)
        return self.value, self.slope

    def take(self, factors: FloatArray, target: float, cutoff: float, should_stop: Callable[[], bool]) -> bool:
        """Take a step per factor, until it is time to stop. Says whether more steps could help."""
        factors = np.asarray(factors, float)
        for first in range(0, len(factors), self._steps_per_call):
            if first and should_stop():
                break
            if not self._is_compiled:
                can_rise = self.step(target, cutoff)
                self.mean += self.weight * (self.values - self.mean)
            else:
                some = factors[first : first + self._steps_per_call]
                can_rise = _take_steps(self._loop, self._code, some, float(target), float(cutoff))
            if not can_rise:
                return False
        return True

    def _evaluate_here(self, _: FloatArray) -> tuple[float, FloatArray]:
        return self.evaluate()


@portable_kernel
def _take_steps(loop: Bundle, code: int, factors: FloatArray, target: float, cutoff: float) -> bool:
    function, data, rule, walk, record, values, mean = loop.contents
    for factor in factors:
        value = call(function, 0.0, (data, cutoff))
        can_rise = call(rule, True, (walk, code, value, factor, target, cutoff))
        for quantity in range(len(mean)):
            mean[quantity] += record[WEIGHT] * (values[quantity] - mean[quantity])
        if not can_rise:
            return False
    return True
