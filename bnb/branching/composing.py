"""Branching rules that are made of other rules."""

from collections.abc import Callable, Iterator
from types import MethodType

from bnb.branching.history import History, history_of
from bnb.events import listeners_of
from bnb.node import Decision, Incumbent, Node, Relaxation, Split
from bnb.protocols import Branching
from bnb.search import Search
from bnb.statistics import name_of
from bnb.subtree import Subtree


class Wrapper:
    """A base class for a rule that adds something to another `rule`. It passes every call and event on.

    Override `branch`, and call `super().branch(...)` wherever the wrapped rule should choose. If you override an event
    such as `start`, call `super()` there too: that is how the wrapped rule learns.

    >>> from bnb import Reliability
    >>> class UpFirst(Wrapper):
    ...     def branch(self, node, relaxation, search):
    ...         choice = super().branch(node, relaxation, search)
    ...         return choice._replace(up_first=True) if isinstance(choice, Split) else choice
    >>> rule = UpFirst(Reliability())
    """

    _listeners = listeners_of(())

    def __init__(self, rule: Branching) -> None:
        self.rule = rule

    @property
    def parts(self) -> tuple[Branching, ...]:
        """The rules that get the events."""
        return (self.rule,)

    @property
    def history(self) -> History | None:
        """The pseudo-costs of the first part that keeps any."""
        return next(filter(None, map(history_of, self.parts)), None)

    def branch(self, node: Node, relaxation: Relaxation, search: Search) -> Split | int | None:
        return self.rule.branch(node, relaxation, search)

    def start(self, search: Search) -> None:
        self._listeners = listeners_of(self.parts)
        self._pass_on("start", search)
        self._listeners = {event: [*_reached(listeners, event)] for event, listeners in self._listeners.items()}

    def tick(self, search: Search) -> None:
        self._pass_on("tick", search)

    def next_node(self, search: Search) -> None:
        self._pass_on("next_node", search)

    def node_bounded(self, node: Node, relaxation: Relaxation, search: Search) -> None:
        self._pass_on("node_bounded", node, relaxation, search)

    def probed(self, node: Node, decision: Decision, bound: float, search: Search) -> None:
        self._pass_on("probed", node, decision, bound, search)

    def node_closed(self, node: Node, search: Search) -> None:
        self._pass_on("node_closed", node, search)

    def subtree_closed(self, node: Node, subtree: Subtree, search: Search) -> None:
        self._pass_on("subtree_closed", node, subtree, search)

    def incumbent_found(self, incumbent: Incumbent, search: Search) -> None:
        self._pass_on("incumbent_found", incumbent, search)

    def solution_rejected(self, solution: object, search: Search) -> None:
        self._pass_on("solution_rejected", solution, search)

    def finish(self, search: Search) -> None:
        self._pass_on("finish", search)

    def _pass_on(self, event: str, *arguments: object) -> None:
        for listener in self._listeners[event]:
            listener(*arguments)


def _reached(listeners: list[Callable[..., None]], event: str) -> Iterator[Callable[..., None]]:
    """The listeners, with each wrapper that would only pass the event on replaced by its own, which saves the calls."""
    for listener in listeners:
        is_plain = isinstance(listener, MethodType) and listener.__func__ is getattr(Wrapper, event)
        yield from listener.__self__._listeners[event] if is_plain else [listener]  # type: ignore[attr-defined]


class Chain(Wrapper):
    """Ask each of `rules` in turn, and take the first choice that is not `None`. All of them get every event.

    >>> from bnb import MostFractional, Strong
    >>> Chain(Strong(), MostFractional()).name
    'strong+most-fractional'
    """

    def __init__(self, first: Branching, *others: Branching) -> None:
        super().__init__(first)
        self.others, self.name = others, "+".join(map(name_of, (first, *others)))

    @property
    def parts(self) -> tuple[Branching, ...]:
        return self.rule, *self.others

    def branch(self, node: Node, relaxation: Relaxation, search: Search) -> Split | int | None:
        choices = (rule.branch(node, relaxation, search) for rule in self.parts)
        return next((choice for choice in choices if choice is not None), None)
