"""The helper's side of a parallel search: a search that lives in a worker process, and runs one shift per task."""

import pickle
import threading
from math import inf
from time import monotonic
from typing import Any, NamedTuple

import numpy as np

from bnb.branching.history import History
from bnb.branching.history import history_of as history_of_rule
from bnb.node import Node, Outcome, Status
from bnb.search import Search
from bnb.storage.packing import unpack
from bnb.subtree import Subtree

_FIRST_OWN_ID = 2**48  # nodes that come from the leader keep their ids
_ABANDONED = 600.0  # seconds without a task, after which the leader is taken to be gone


class Task(NamedTuple):
    team: str
    lane: int
    turn: int
    recipe: bytes | None
    """At turn 0, a pickled function from the lane's number and some observers to a `Search`."""
    nodes: np.ndarray
    """More nodes to search, packed."""
    solution: Any
    """The team's incumbent, if it is better than the helper's."""
    team_nodes: int
    seconds: float
    give_back: int
    """How many of its best open nodes the helper should hand over at the end."""
    history: History | None
    """With the first nodes, the leader's pseudo-costs. Learned only deep in the tree, they branch badly."""
    life: int = 0
    """How often the lane has gone back to turn 0. A helper of an earlier life may linger in another process."""


class Report(NamedTuple):
    closed: list[tuple[Any, ...]]
    """Each closed node's id, bound, witness, outcome, whether it was bounded, and children.

    A child has its id, decision, bound, estimate and witness.
    """
    given_back: list[int]
    found: tuple[Any, str, int] | None
    """A new best solution, its source, and the id of the node in hand then."""
    dropped: float
    bound: float
    seconds: float
    subtrees: dict[int, Subtree]
    """By id, for each of those nodes that was closed with all that lies below it."""
    probes: int


class _Helper:
    """The search, and an observer of it."""

    def __init__(self, task: Task) -> None:
        assert task.recipe
        self.life, self.turn, self.seen = task.life, 0, monotonic()
        self.search: Search = _load(task.recipe)(task.lane, [self])
        self.search.created, self.search.nodes = _FIRST_OWN_ID, task.team_nodes
        self._closed: list[tuple[Any, ...]] = []
        self._subtrees: dict[int, Subtree] = {}
        self._found: tuple[Any, str, int] | None = None
        self._until = inf
        self.search.begin()

    def work(self, task: Task) -> Report:
        search, began = self.search, monotonic()
        if task.history and (own := history_of(search)):
            own.gains[:], own.counts[:] = task.history.gains, task.history.counts
        if task.solution is not None:
            search.offer(task.solution, "team")
        self._closed, self._found, self._until, self._least = [], None, began + task.seconds, search.nodes + 1
        self._subtrees, probes = {}, search.total_probes
        search.frontier.add(unpack(task.nodes))
        search.status = None
        search.explore()
        given, self.seen = [node.id for node in every_other(search, task.give_back, remove=True)], monotonic()
        figures = search.dropped, search.frontier.bound, self.seen - began
        return Report(self._closed, given, self._found, *figures, self._subtrees, search.total_probes - probes)

    def next_node(self, search: Search) -> None:
        if monotonic() >= self._until and search.nodes >= self._least:
            search.stop(Status.TIME_LIMIT)

    def tick(self, search: Search) -> None:
        """A long step is cut short only to report a solution, or else it might never get done."""
        if self._found and monotonic() >= self._until:
            search.stop(Status.TIME_LIMIT)

    def incumbent_found(self, incumbent: Any, search: Search) -> None:
        if search.node:
            self._found = incumbent.solution, incumbent.source, search.node.id

    def node_closed(self, node: Node, search: Search) -> None:
        children = search.frontier.newest if node.outcome is Outcome.BRANCHED else ()
        born = [(one.id, tuple(one.decision or ()), one.bound, one.estimate, one.witness) for one in children]
        self._closed.append((node.id, node.bound, node.witness, node.outcome.value, node.order > 0, born))

    def subtree_closed(self, node: Node, subtree: Subtree, search: Search) -> None:
        self._subtrees[node.id] = subtree


_HELPERS: dict[tuple[str, int], _Helper] = {}
"""Those that are between two shifts. A Dask worker may have several threads, and so the lanes of several teams."""
_TABLE, _LOADING = threading.Lock(), threading.Lock()  # two threads that import our packages at once can deadlock


def wake(recipe: bytes) -> None:
    """Run in a worker, to have it started and its modules imported by the time of its first task."""
    _load(recipe)


def work_shift(task: Task) -> Report | None:
    """Run in a worker. `None` says that this process does not hold the lane's search as the leader left it."""
    with _TABLE:
        helper = _HELPERS.pop((task.team, task.lane), None)
        for stale in [key for key, other in _HELPERS.items() if monotonic() - other.seen > _ABANDONED]:
            del _HELPERS[stale]
    if task.turn == 0:
        helper = _Helper(task)
    if helper is None or (helper.life, helper.turn) != (task.life, task.turn):
        return None
    helper.turn += 1
    report = helper.work(task)
    with _TABLE:
        _HELPERS[task.team, task.lane] = helper
    return report


def dismiss(team: str, lane: int) -> None:
    """Free a search's memory, in a worker that outlives it."""
    with _TABLE:
        _HELPERS.pop((team, lane), None)


def _load(recipe: bytes) -> Any:
    with _LOADING:
        return pickle.loads(recipe)


def history_of(search: Search) -> History | None:
    """The branching rule's pseudo-costs, if it keeps any."""
    return history_of_rule(search.branching)


def every_other(search: Search, count: int, remove: bool = False) -> list[Node]:
    """Take up to `count` nodes in hand: every other one of those that are next, so that both shares are as good."""
    frontier = search.frontier
    nodes = [frontier.take() for _ in range(min(2 * count, frontier.waiting))]
    for node in nodes[::2]:
        frontier.put_back(node)
    for node in nodes[1::2]:
        node.relaxation = node.warm_start = None
        if remove:
            frontier.remove(node)
    return nodes[1::2]
