"""Who works next: the tree, or one of the tasks beside it.

Work is counted in array entries that kernels touch, about 500 million a second. It is the same in every run, so a seed
still decides the tree. The tree and each task have an account of their recent work, and of the share of the gap that
they closed with it. A task is owed work until

    its work / the tree's work = sqrt((its gain + its hope) / (the tree's gain + the tree's hope)) / 2.

But for the half, that is where each one's share of the work is in proportion to its gain per unit of work.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from math import inf, sqrt
from typing import Any
from weakref import proxy

from bnb.node import Node, Relaxation

NODE_WORK = 2e4
"""The Python around one bound. A turn is charged at least this."""
EASY = 2e8
"""The work of a search that needs no help."""

TakeTurn = Callable[[], Iterable[Any] | None]

_EVEN_SHARE = 0.5  # of the tree's work, for a task that gains as much: only the tree can end the search
_TREE_HOPE = 0.01
_WORTHWHILE = 0.02  # a turn that closes this share of the gap is not charged, so the next follows at once
_RECENCY = 2  # what was done at the work W counts with (W / now) to this power
_IDLE_WAIT = 0.05  # of all work so far, after a task had nothing to do
_LONGEST_WAIT = 0.25  # of all work so far; the gains may have changed by then


class Task:
    """A heuristic or a further bound whose turns the scheduler decides. Subclass it, and write `take_turn`."""

    hope = 0.01
    """The share of the gap that it is expected to close, beside a tree of as much work. At 0 it gets no turn."""

    def first_turn(self, search: Any) -> float:
        """The work of the search before which it gets no turn."""
        return 0.0

    def take_turn(self, node: Node, relaxation: Relaxation, search: Any) -> Iterable[Any] | None:
        """Do one piece of work, or about `search.scheduler.budget`, and add it to `search.work`.

        Return or yield solutions; a bound calls `search.raise_floor`. `None` means that it has no more to do here.
        """
        raise NotImplementedError

    def propose(self, node: Node, relaxation: Relaxation, search: Any) -> Iterator[Any] | None:
        """The turns that it is owed at this node."""
        return search.scheduler.turns(self, lambda: self.take_turn(node, relaxation, search))


@dataclass(slots=True)
class _Account:
    """Each entry is multiplied by its moment to the power `_RECENCY`, so that no old one need be touched."""

    due: float = 0.0
    work: float = 0.0
    gain: float = 0.0

    def book(self, began: float, ended: float, gain: float) -> None:
        self.work += (ended ** (_RECENCY + 1) - began ** (_RECENCY + 1)) / (_RECENCY + 1)
        self.gain += gain * ended**_RECENCY


class Scheduler:
    """The accounts of one search. All work outside the turns counts as the tree's."""

    def __init__(self, search: Any) -> None:
        self._search: Any = proxy(search)
        self._tree, self._accounts = _Account(), dict[int, _Account]()
        self._booked, self._mark = 0.0, (inf, inf)
        self.budget = 0.0
        """The work that the task whose turn it is was owed."""

    @property
    def longest_step(self) -> float:
        """The most work that anyone should do before the others get a turn."""
        return max(self._search.work_done / 3, EASY)

    def turns(self, task: Task, take_turn: TakeTurn) -> Iterator[Any] | None:
        """The solutions of `take_turn()`, which is called for as long as `task` is owed work; else `None`."""
        if not task.hope:
            return None
        if (account := self._accounts.get(id(task))) is None:
            account = self._accounts[id(task)] = _Account(task.first_turn(self._search))
        if self._search.work_done < account.due or not self._is_owed(task, account):
            return None
        return self._take_turns(task, account, take_turn)

    def _take_turns(self, task: Task, account: _Account, take_turn: TakeTurn) -> Iterator[Any]:
        search, has_worked = self._search, False
        while True:
            began, before = search.work_done, (search.objective, search.bound)
            if (solutions := take_turn()) is None:
                account.due = began * (1 + _IDLE_WAIT * (not has_worked))
                return
            has_worked = True
            yield from solutions
            search.work += NODE_WORK
            gain = _share_closed(*before, search.objective, search.bound)
            self._booked = search.work_done
            account.book(self._booked if gain >= _WORTHWHILE else began, self._booked, gain)
            self._set_mark()
            if search.bound >= search.cutoff or search.should_stop() or not self._is_owed(task, account):
                return

    def _is_owed(self, task: Task, account: _Account) -> bool:
        """Sets the `budget` if it is, and else the moment to ask again."""
        search, tree, now = self._search, self._tree, max(self._search.work_done, NODE_WORK)
        tree.book(self._booked, now, _share_closed(*self._mark, search.objective, search.tree_bound))
        self._booked, weight = now, now**_RECENCY
        self._set_mark()
        share = _EVEN_SHARE * sqrt((account.gain / weight + task.hope) / (tree.gain / weight + _TREE_HOPE))
        self.budget = (share * tree.work - account.work) / weight
        if self.budget <= 0 and share:
            account.due = now + min(-self.budget / share, _LONGEST_WAIT * now)
        return self.budget > 0 and task.hope > 0

    def _set_mark(self) -> None:
        """The tree gains by its own gap, which it must close however high the floor is. Its root is no gain."""
        search = self._search
        self._mark = (search.objective, search.tree_bound) if search.nodes else (inf, inf)


def _share_closed(objective: float, bound: float, new_objective: float, new_bound: float) -> float:
    """Without a solution the gap is taken to be the bound's size, and the first solution closes all of it."""
    if not -inf < bound < inf:
        return 0.0
    if objective == inf:
        return 1.0 if new_objective < inf else min(max(new_bound - bound, 0.0) / (abs(bound) or 1.0), 1.0)
    closed = objective - new_objective + new_bound - bound
    return min(max(closed, 0.0) / (objective - bound), 1.0) if objective > bound else 0.0
