"""The Lagrangian of any model as a plain function, for a bound of one's own."""

from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bnb import Node
from bnb.node import FloatArray, IntArray
from bnb.ranges import whole_decision
from instances import InputError
from relaxations.decomposed import Decomposed, PricedRelaxation
from relaxations.lagrangian.ascent import Ascent
from relaxations.lagrangian.dual import make_pricing, penalties_and_fixing

Ranges = tuple[IntArray, IntArray]
"""The least and the greatest value of each quantity."""


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The Lagrangian at some prices, within a node. All arrays are its own."""

    value: float
    """A bound on the node. It is infinite if some block has no pattern there; the rest then means nothing."""
    prices: FloatArray
    subgradient: FloatArray
    """Each linking row's activity less its limit: L(other) <= value + subgradient @ (other - prices)."""
    values: FloatArray
    """The whole-number quantities in the relaxed solution."""
    point: FloatArray = field(repr=False)
    """The whole relaxed solution, `[block, variable]`. `problem.production(point)` gives its lots."""
    plan: Any = field(repr=False)
    """That solution as a plan, if it happens to keep every linking row; else `None`."""
    ranges: Ranges = field(repr=False)
    problem: Decomposed = field(repr=False)

    @cached_property
    def penalties(self) -> FloatArray:
        """`[2, quantity]`: a bound if a free quantity may not take its greatest value, and if not its least.

        For a setup, these are the two children's values at the same prices. A decided quantity has `value`.
        """
        master, (lower, upper) = self.problem.master, self.ranges
        pricing = make_pricing(master)
        if self.value < inf:
            self.problem.want_penalties()
            penalties_and_fixing(master, self.prices, inf, lower, upper, pricing)
        return np.where((lower < upper) & (self.value < inf), pricing.penalties, self.value)

    def relaxation(self, values: ArrayLike | None = None) -> PricedRelaxation:
        """What a bounding returns. Branching works better on a mean of several evaluations' `values`, if given."""
        mean = np.clip(self.values if values is None else np.asarray(values, float), *self.ranges)
        return PricedRelaxation(self.value, mean, self.plan, prices=self.prices, point=self.point, is_averaged=True)


class Lagrangian:
    """Call it with a price for each linking row, and a node. It returns an `Evaluation`.

    The rows are scaled so that a violation of 1 is large. A price may be negative only where `is_free`.

    >>> from instances import Clsp
    >>> from relaxations.models.machines import Machines
    >>> lagrangian = Lagrangian(Machines(Clsp(demand=[[20, 20]], holding_cost=1, setup_cost=60, capacity=30)))
    >>> free = lagrangian([0, 0])
    >>> round(free.value), free.values, free.subgradient.round(2)
    (80, array([1., 0.]), array([ 0.33, -1.  ]))
    >>> round(free.penalties[1, 1]), round(lagrangian([30, 0]).value)
    (120, 90)
    """

    def __init__(self, problem: Decomposed) -> None:
        self.problem = problem.plain
        self.is_free = self.problem.master.is_balance.copy()
        self.rows = len(self.is_free)
        self._ascent = Ascent(self.problem)

    def __call__(self, prices: ArrayLike, node: Node | Ranges | None = None) -> Evaluation:
        """`node` is one of the tree, or its ranges. By default it is the root."""
        problem, ascent = self.problem, self._ascent
        prices, ranges = self._checked(prices), self._ranges(node)
        if (ranges[0] <= ranges[1]).all():
            ascent.start_from(prices, *ranges)
            value, slope = ascent.evaluate()
            if value < inf:
                plan = None if ascent.feasible_point is None else problem.mixture(ascent.feasible_point)
                return Evaluation(
                    value, prices, slope.copy(), ascent.values, ascent.point.copy(), plan, ranges, problem
                )
        slope, values, point = np.zeros(self.rows), np.zeros(len(problem.lower)), np.zeros(ascent.point.shape)
        return Evaluation(inf, prices, slope, values, point, None, ranges, problem)

    def _checked(self, given: ArrayLike) -> FloatArray:
        prices = np.array(given, dtype=float)
        if prices.shape != (self.rows,):
            raise InputError(f"prices: expected {self.rows}, one for each linking row, not the shape {prices.shape}")
        for row in np.flatnonzero(~np.isfinite(prices) | ((prices < 0) & ~self.is_free)):
            wanted = "finite" if self.is_free[row] else "finite and not negative"
            raise InputError(f"prices: that of row {row} must be {wanted} to give a bound, not {prices[row]:g}")
        return prices

    def _ranges(self, node: Node | Ranges | None) -> Ranges:
        """The node's part of the problem's own ranges. Any counts of setups are left out, which only relaxes it."""
        lower, upper = self.problem.lower.copy(), self.problem.upper.copy()
        if isinstance(node, Node):
            for decision in (one for one in node.decisions() if one.quantity < len(lower)):
                quantity, least, greatest = whole_decision(decision, lower, upper) or (decision.quantity, 1, 0)
                lower[quantity], upper[quantity] = least, greatest
        elif node is not None:
            first, last = (np.asarray(side, float)[: len(lower)] for side in node)
            if not first.shape == last.shape == lower.shape or np.isnan([first, last]).any():
                raise InputError(f"node: expected a least and a greatest value for each of {len(lower)} quantities")
            lower, upper = np.ceil(first.clip(lower, upper + 1)), np.floor(last.clip(lower - 1, upper))
        return lower.astype(np.int32), upper.astype(np.int32)
