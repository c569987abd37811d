"""The tree's vocabulary: decisions, nodes, relaxations and splits."""

from dataclasses import dataclass
from enum import StrEnum
from math import floor, inf, isfinite
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int32]

INTEGRALITY = 1e-9
"""A value this close to a whole number is one."""


class Status(StrEnum):
    """Why a search ended."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    TIME_LIMIT = "time_limit"
    NODE_LIMIT = "node_limit"
    INTERRUPTED = "interrupted"


class Outcome(StrEnum):
    """What became of a node."""

    OPEN = "open"
    BRANCHED = "branched"
    PRUNED = "pruned"
    INFEASIBLE = "infeasible"
    SOLVED = "solved"


class Decision(NamedTuple):
    """A range for one of the problem's whole-number quantities: `lower <= quantity <= upper`."""

    quantity: int
    lower: int
    upper: int


@dataclass(slots=True, eq=False)
class Relaxation:
    """What a bounding knows about a node. Only `bound` is required."""

    bound: float
    """No solution in the node costs less. Infinite if there is none."""
    values: FloatArray | None = None
    """The relaxed value of each quantity, for the branching rule and the heuristics."""
    solution: Any = None
    """A solution in the node, if the relaxation gave one. The search checks it."""
    lower: IntArray = None  # type: ignore[assignment]
    upper: IntArray = None  # type: ignore[assignment]
    """The ranges that are left to search. If they are not set, the search fills in the node's own."""
    discarded: float = inf
    """If fixing has narrowed those ranges: a bound on all solutions that it has cut away.

    Those may be cheaper than the incumbent, within the gap, so the search counts this in its own bound.
    """
    warm_start: Any = None
    """Handed to the children, as `node.warm_start`."""

    def free(self) -> NDArray[np.intp]:
        """The quantities that are not decided yet."""
        return np.flatnonzero(self.lower < self.upper)

    def fractional(self) -> NDArray[np.intp]:
        """The free quantities whose relaxed value is not whole."""
        if self.values is None:
            return np.empty(0, dtype=np.intp)
        apart = np.abs(self.values - np.rint(self.values)) > INTEGRALITY
        return (apart & (self.lower < self.upper)).nonzero()[0]

    def sides(self, quantity: int, at: float | None = None) -> tuple[Decision, Decision]:
        """The down and the up side of a free quantity, parted after `at`. Neither is empty.

        By default they part at the relaxed value, or in the middle if there is no finite one.
        """
        lower, upper = int(self.lower[quantity]), int(self.upper[quantity])  # their sum may not fit 32 bits
        if at is None:
            value = inf if self.values is None else self.values[quantity]
            at = value if isfinite(value) else (lower + upper) // 2
        elif at != at:
            raise ValueError(f"quantity {quantity}: cannot be split at NaN")
        at = lower if at < lower else upper - 1 if at >= upper else floor(at)
        return Decision(quantity, lower, at), Decision(quantity, at + 1, upper)


class Split(NamedTuple):
    """A branching: one child with `quantity <= at`, and one with `quantity > at`."""

    quantity: int
    at: float | None = None
    """By default the relaxed value, rounded down."""
    bounds: tuple[float, float] = (-inf, -inf)
    """Proven bounds of the down and the up child, if the rule found any."""
    estimates: tuple[float, float] | None = None
    """Guesses at the best solution in each child."""
    up_first: bool | None = None
    """Which child to try first. By default the one nearer to the relaxed value."""
    witness: Any = None
    """The evidence for `bounds`, unless probes gave them. It goes to each child whose bound they raise."""


@dataclass(slots=True, eq=False)
class Node:
    """A subproblem: that of its parent, and one decision more."""

    id: int
    parent: "Node | None"
    decision: Decision | None
    depth: int
    bound: float
    """At first the parent's bound, or what the branching proved; then the node's own."""
    estimate: float
    """A guess at the best solution in this node."""
    warm_start: Any = None
    """What the bounding left at the parent."""
    shift: float = 0.0
    """How far the decision moved the parent's relaxed value: negative down, positive up."""
    relaxation: Relaxation | None = None
    """Set from the node's bounding until it is closed."""
    outcome: Outcome = Outcome.OPEN
    order: int = 0
    """Its turn among all nodes that were bounded, those of closed subtrees too, from 1; or 0."""
    witness: Any = None
    """An observer's evidence for `bound`. A helper sends it to the leader with the node's outcome."""

    def decisions(self) -> list[Decision]:
        """All decisions from the root down to this node."""
        path, node = [], self
        while node.parent is not None and node.decision is not None:
            path.append(node.decision)
            node = node.parent
        return path[::-1]

    def __repr__(self) -> str:
        return f"Node(id={self.id}, depth={self.depth}, decision={self.decision}, bound={self.bound})"


class Incumbent(NamedTuple):
    """A checked solution, and who found it when."""

    solution: Any
    objective: float
    source: str
    nodes: int
    seconds: float
