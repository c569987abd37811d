"""Other readings of what Toledo and Armentano (2007) leave open about their Lagrangian algorithm."""

from dataclasses import replace
from math import inf
from typing import Any, Literal

import numpy as np

from bnb import Node, Relaxation, Search, Split
from bnb.node import FloatArray
from heuristics import LagrangianHeuristic
from heuristics.papers.parameters import TOLEDO_ARMENTANO
from relaxations import PricedRelaxation, Schedule, Subgradient, TaHybridBranching
from relaxations.lagrangian.ascent import Ascent
from relaxations.lagrangian.oracle import Ranges


class Steps(Subgradient):
    """The paper's 100 steps. A child's multipliers begin at `origin`, and its factors `skip` steps into the schedule.

    With `aims_high`, the target is a large number until there is a plan.
    """

    def __init__(
        self, origin: Literal["parent", "root", "zero"] = "parent", skip: int = 0, aims_high: bool = False
    ) -> None:
        super().__init__(rule="schedule")
        self.origin, self.skip, self.aims_high = origin, skip, aims_high

    def start(self, search: Search) -> None:
        super().start(search)
        self._root: FloatArray | None = None
        self._later_factors = Schedule().factors(self.skip + self.steps)[self.skip :]

    def relax(self, ranges: Ranges, prices: FloatArray, search: Search) -> PricedRelaxation:
        if self._root is not None and self.origin != "parent":
            prices = self._root * (self.origin == "root")
        relaxation = super().relax(ranges, prices, search)
        if self._root is None:
            self._root = relaxation.prices
        return relaxation

    def _climb(self, ascent: Ascent, search: Search) -> None:
        factors = self._factors if self._root is None else self._later_factors
        target = min(search.objective, search.problem.ceiling if self.aims_high else inf)
        ascent.climb(factors, target, search.cutoff, search.should_stop)


class AimingHigh(LagrangianHeuristic):
    """The 2006 heuristic with its "large number" as the first target: twice the cost of the dearest plan."""

    def __init__(self) -> None:
        super().__init__(TOLEDO_ARMENTANO)

    def _target(self, search: Search) -> float:
        return float(min(search.objective, search.problem.ceiling))


class AmongSetupsMade(TaHybridBranching):
    """The priority rule looks only at setups that the relaxed solution makes, as the LP's looks at fractional ones."""

    def branch(self, node: Node, relaxation: Relaxation, search: Search) -> Split | int | None:
        choice = super().branch(node, relaxation, search)
        if isinstance(choice, int) and (point := getattr(relaxation, "point", None)) is not None:
            made = np.flatnonzero(
                (search.problem.production(point).ravel() > 0) & (relaxation.lower < relaxation.upper)
            )
            return int(made[self._priority[made].argmax()]) if made.size else choice
        return choice


class BoundingEveryChild(TaHybridBranching):
    """A penalty only chooses the setup. It prunes no child, so each is bounded, and counts as a node."""

    def branch(self, node: Node, relaxation: Relaxation, search: Search) -> Split | int | None:
        choice = super().branch(node, relaxation, search)
        return choice._replace(bounds=(-inf, -inf)) if isinstance(choice, Split) else choice


class Candidates(TaHybridBranching):
    """The paper's rule on all free setups, or on those whose relaxed value is fractional, whatever the bound."""

    def __init__(self, only_fractional: bool) -> None:
        super().__init__()
        self.only_fractional = only_fractional

    def branch(self, node: Node, relaxation: Relaxation, search: Search) -> Split | int | None:
        assert isinstance(relaxation, PricedRelaxation)
        return super().branch(node, replace(relaxation, is_averaged=not self.only_fractional), search)


OPEN: dict[str, dict[str, Any]] = {
    "the preset": {},
    "first target: a large number": {
        "bounding": Steps(aims_high=True),
        "heuristics": [AimingHigh(), "paper-smoothing"],
    },
    "multipliers: the root's": {"bounding": Steps(origin="root")},
    "multipliers: 0": {"bounding": Steps(origin="zero")},
    "step factor: from 0.44": {"bounding": Steps(skip=37)},
    "penalties: fix setups": {"fixing": True},
    "penalties: prune no child": {"branching": BoundingEveryChild()},
    "priority: among setups made": {"branching": AmongSetupsMade()},
}
"""Changes to `ta-lagrangian` that the text allows, one at a time."""

RULED_OUT: dict[str, dict[str, Any]] = {
    "bound: the exact dual": {"bounding": "exact-dual", "branching": Candidates(only_fractional=False)},
    "candidates: fractional setups": {"branching": Candidates(only_fractional=True)},
    "both of these": {"bounding": "exact-dual", "branching": Candidates(only_fractional=True)},
}
"""Changes that it does not. They show where the nodes go."""
