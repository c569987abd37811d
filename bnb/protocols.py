"""What a problem and each kind of plug-in must do. Any object with these methods will serve.

A plug-in of any kind may also have the methods of `Observer`; `start` is the place to reset its state.
`bnb.capabilities` lists what else it may offer. Every `search` argument is the running `bnb.Search`. Annotate it with
its problem, as in `search: bnb.Search[relaxations.LotSizing]`, and an editor completes `search.problem.`.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

from bnb.node import Decision, Incumbent, IntArray, Node, Relaxation, Split
from bnb.subtree import Subtree

if TYPE_CHECKING:  # before Python 3.13, only a type checker knows a type variable's default
    from typing_extensions import TypeVar

    SearchT = TypeVar("SearchT", contravariant=True, default=Any)
    ProblemT = TypeVar("ProblemT", bound="Problem", covariant=True, default=Any)
else:
    from typing import TypeVar

    SearchT, ProblemT = TypeVar("SearchT", contravariant=True), TypeVar("ProblemT", covariant=True)


class Problem(Protocol):
    """A minimisation over whole-number quantities, numbered from 0, each with a finite range."""

    @property
    def lower(self) -> IntArray: ...

    @property
    def upper(self) -> IntArray: ...

    def evaluate(self, solution: Any) -> float | None:
        """The cost of `solution`, or `None` if it is infeasible."""


@runtime_checkable
class Describing(Protocol):
    """A problem that puts a decision in its own words, for the tree record and the pictures."""

    def describe(self, decision: Decision) -> str: ...


class Bounding(Protocol[SearchT]):
    """Bounds a node. Once all quantities are decided, it must give the node's best solution."""

    def bound(self, node: Node, search: SearchT) -> Relaxation:
        """Relax `node`. The work may stop as soon as the bound reaches `search.cutoff`."""


class Branching(Protocol[SearchT]):
    """Chooses where to split a node."""

    def branch(self, node: Node, relaxation: Relaxation, search: SearchT) -> Split | int | None:
        """A `Split`, or just a free quantity; `None` leaves the choice to the fallback rule."""


@runtime_checkable
class SubtreeSolver(Protocol[SearchT]):
    """Searches all that lies below a node in one step, where that is faster than the loop."""

    def solve_subtree(self, node: Node, relaxation: Relaxation, search: SearchT) -> Subtree | None:
        """The finished subtree, whose solutions have gone to `search.offer`; or `None` to have `node` branched."""


class Selection(Protocol):
    """Holds the open nodes, and chooses the next. Siblings are pushed in the order of preference."""

    def push(self, node: Node) -> None: ...

    def pop(self) -> Node: ...

    def __len__(self) -> int: ...


class Heuristic(Protocol[SearchT]):
    """Looks for solutions at a node that is about to be branched."""

    def propose(self, node: Node, relaxation: Relaxation, search: SearchT) -> Iterable[Any] | None:
        """Return or yield solutions. Each is checked, and kept if it is the best so far."""


class Seed(Protocol[SearchT]):
    """Looks for solutions before the root is bounded."""

    def seed(self, search: SearchT) -> Iterable[Any] | None:
        """Return or yield solutions, as a `Heuristic` does."""


class Observer(Protocol[SearchT]):
    """Watches a search, and may end it with `search.stop`. Define only the methods that you need."""

    def start(self, search: SearchT) -> None:
        """The search begins."""

    def tick(self, search: SearchT) -> None:
        """Called before each node, and at short intervals inside long steps."""

    def next_node(self, search: SearchT) -> None:
        """A node is about to be taken. None is in hand, so the tree is in a state that can be saved."""

    def node_bounded(self, node: Node, relaxation: Relaxation, search: SearchT) -> None:
        """`node` has its own bound."""

    def probed(self, node: Node, decision: Decision, bound: float, search: SearchT) -> None:
        """`search.probe` has found `bound` for the child that `decision` would make of `node`."""

    def node_closed(self, node: Node, search: SearchT) -> None:
        """`node` has its final bound and outcome."""

    def subtree_closed(self, node: Node, subtree: Subtree, search: SearchT) -> None:
        """`node` has just been closed as branched, and `subtree` has the nodes below it. They raise no other event."""

    def incumbent_found(self, incumbent: Incumbent, search: SearchT) -> None:
        """There is a new best solution."""

    def solution_rejected(self, solution: Any, search: SearchT) -> None:
        """A plug-in has offered a solution that is not feasible."""

    def finish(self, search: SearchT) -> None:
        """The search has ended, and `search.status` is final."""


def describe(problem: Problem, decision: Decision) -> str:
    """`decision` in the problem's own words, if it has any."""
    if hasattr(problem, "describe"):  # as `isinstance(problem, Describing)`, which takes longer than most descriptions
        return str(problem.describe(decision))
    quantity, lower, upper = decision
    return f"x{quantity} = {lower}" if lower == upper else f"{lower} <= x{quantity} <= {upper}"
