"""What a problem or a plug-in may offer beyond its protocol. None is required, and none needs to be inherited."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any, Protocol, TypeGuard, TypeVar, cast, runtime_checkable

from bnb.node import Decision, Node, Relaxation
from bnb.protocols import SubtreeSolver

Capability = TypeVar("Capability")


@runtime_checkable
class HasQuantities(Protocol):
    """A problem that tells the value of each quantity in a solution. A picture can then show the path to it."""

    def quantities(self, solution: Any) -> Iterable[int]: ...


@runtime_checkable
class HasLeastCost(Protocol):
    """A problem with a bound that needs no search. By default it is minus infinity."""

    least_cost: float


@runtime_checkable
class HasRounding(Protocol):
    """A problem whose terms can cancel, so that a difference in cost of up to `rounding` is noise. By default 0."""

    rounding: float


@runtime_checkable
class HasCostStep(Protocol):
    """A problem in which every solution costs a multiple of `cost_step`, unless that is 0. Bounds are rounded up."""

    cost_step: float


@runtime_checkable
class HasEssential(Protocol):
    """A problem whose quantities after the first `essential` ones follow from those, and only help to branch.

    A checkpoint opens with or without them.
    """

    essential: int


@runtime_checkable
class Probing(Protocol):
    """A bounding with a quick bound for a child that may never be made. Without it, strong branching calls `bound`."""

    def probe(self, node: Node, relaxation: Relaxation, decision: Decision, search: Any) -> float: ...


@runtime_checkable
class CountsWork(Protocol):
    """A bounding, or a problem, that tells about how many array entries its kernels have touched in this search."""

    @property
    def entries_touched(self) -> float: ...


@runtime_checkable
class BringsTasks(Protocol):
    """A bounding with work of its own beside the nodes, such as cuts. The search takes these as further bounds."""

    @property
    def tasks(self) -> Sequence[Any]: ...


@runtime_checkable
class Eager(Protocol):
    """A selection rule that, if `eager`, gets each node back once it is bounded.

    It can then compare siblings by their own bounds. The node is branched when it is popped a second time.
    """

    eager: bool


@runtime_checkable
class Composite(Protocol):
    """A branching rule that is made of others. The search looks among its `parts` for their capabilities."""

    @property
    def parts(self) -> Sequence[object]: ...


@runtime_checkable
class BringsSubtrees(Protocol):
    """A branching rule with a subtree solver of its own, which a search uses unless it is told otherwise."""

    subtrees: SubtreeSolver


@runtime_checkable
class Named(Protocol):
    """A plug-in with a `name` for settings and statistics. By default it is `module:Class`."""

    name: str


def offers(thing: object, capability: type[Capability]) -> TypeGuard[Capability]:
    """Whether `thing` has the one member of a protocol. Python 3.11's `isinstance` takes a hundred times as long."""
    return getattr(thing, _member(cast(Any, capability)), None) is not None


@cache
def _member(capability: type) -> str:
    (name,) = (name for name in (*vars(capability), *capability.__annotations__) if not name.startswith("_"))
    return name


def parts_of(rule: object) -> Iterator[object]:
    """`rule`, and then all rules that it is made of, at any depth."""
    yield rule
    if offers(rule, Composite) and isinstance(rule.parts, tuple | list):
        for part in rule.parts:
            yield from parts_of(part)


def subtrees_of(rule: object) -> SubtreeSolver | None:
    """The subtree solver that a branching rule, or a part of it, brings."""
    solvers = (part.subtrees for part in parts_of(rule) if offers(part, BringsSubtrees))
    return next((solver for solver in solvers if offers(solver, SubtreeSolver)), None)


def is_eager(selection: object) -> bool:
    return offers(selection, Eager) and bool(selection.eager)
