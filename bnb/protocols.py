"""What a problem and each kind of plug-in must do. Any object with these methods will serve.

A plug-in of any kind may also have the methods of `Observer`; `start` is the place to reset its state.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Protocol

from bnb.node import Decision, Incumbent, IntArray, Node, Relaxation, Split

if TYPE_CHECKING:
    from bnb.search import Search


class Problem(Protocol):
    """A minimisation over whole-number quantities, numbered from 0, each with a finite range.

    It may also have `least_cost`, a bound that needs no search; `rounding`, a difference in cost that is only
    noise, for objectives whose terms can cancel; `describe(decision)`, which puts a decision in its own words; and
    `quantities(solution)`, the value of each quantity, with which a tree record can show the path to the optimum.
    If only the first so many quantities are `essential`, and the rest follow from them and merely help to branch, a
    checkpoint opens with or without those.
    """

    @property
    def lower(self) -> IntArray: ...

    @property
    def upper(self) -> IntArray: ...

    def evaluate(self, solution: Any) -> float | None:
        """The cost of `solution`, or `None` if it is infeasible."""


class Bounding(Protocol):
    """Bounds a node. Once all quantities are decided, it must give the node's best solution.

    It may also have `probe(node, relaxation, decision, search) -> float`: a quick bound for a child that
    may never be made. Without one, strong branching calls `bound`.
    """

    def bound(self, node: Node, search: Search) -> Relaxation:
        """Relax `node`. The work may stop as soon as the bound reaches `search.cutoff`."""


class Branching(Protocol):
    """Chooses where to split a node."""

    def branch(self, node: Node, relaxation: Relaxation, search: Search) -> Split | int | None:
        """A `Split`, or just a free quantity; `None` leaves the choice to the fallback rule."""


class Selection(Protocol):
    """Holds the open nodes, and chooses the next. Siblings are pushed in the order of preference.

    A rule with a true `eager` attribute gets each node back once it is bounded, and so can compare
    siblings by their own bounds. The node is branched when it is popped a second time.
    """

    def push(self, node: Node) -> None: ...

    def pop(self) -> Node: ...

    def __len__(self) -> int: ...


class Heuristic(Protocol):
    """Looks for solutions at a node that is about to be branched."""

    def propose(self, node: Node, relaxation: Relaxation, search: Search) -> Iterable[Any] | None:
        """Return or yield solutions. Each is checked, and kept if it is the best so far."""


class Seed(Protocol):
    """Looks for solutions before the root is bounded."""

    def seed(self, search: Search) -> Iterable[Any] | None:
        """Return or yield solutions, as a `Heuristic` does."""


class Observer(Protocol):
    """Watches a search, and may end it with `search.stop`. Define only the methods that you need."""

    def start(self, search: Search) -> None:
        """The search begins."""

    def tick(self, search: Search) -> None:
        """Called before each node, and at short intervals inside long steps."""

    def next_node(self, search: Search) -> None:
        """A node is about to be taken. None is in hand, so the tree is in a state that can be saved."""

    def node_bounded(self, node: Node, relaxation: Relaxation, search: Search) -> None:
        """`node` has its own bound."""

    def probed(self, node: Node, decision: Decision, bound: float, search: Search) -> None:
        """`search.probe` has found `bound` for the child that `decision` would make of `node`."""

    def node_closed(self, node: Node, search: Search) -> None:
        """`node` has its final bound and outcome."""

    def incumbent_found(self, incumbent: Incumbent, search: Search) -> None:
        """There is a new best solution."""

    def finish(self, search: Search) -> None:
        """The search has ended, and `search.status` is final."""


def describe(problem: Problem, decision: Decision) -> str:
    """`decision` in the problem's own words, if it has any."""
    if hasattr(problem, "describe"):
        return str(problem.describe(decision))
    quantity, lower, upper = decision
    return f"x{quantity} = {lower}" if lower == upper else f"{lower} <= x{quantity} <= {upper}"
