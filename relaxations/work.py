"""How much a search has done, in a unit that is the same in every run, so that a seed still decides the tree.

The unit is an array entry that a kernel touches. About 500 million take a second.
"""

from math import inf
from typing import Any, Protocol, runtime_checkable

from bnb import Search, Status
from bnb.capabilities import offers
from relaxations.blocks.capacitated import PIECE_WORK
from relaxations.problem import LotSizing

EASY = 2e8
"""The work of a search that needs no help."""

_NODE = 2e4  # the Python around one bound
_OTHER_BOUND = 1e6  # a guess


@runtime_checkable
class CountsWork(Protocol):
    """A bounding that tells about how many array entries it has touched in this search."""

    @property
    def entries_touched(self) -> float: ...


def work_in_curves(problem: LotSizing) -> float:
    """That of the capacitated block so far. Its curves may be a hundred times longer than `effort` expects."""
    return 0.0 if problem.curves is None else PIECE_WORK * float(problem.curves.pieces_made[0])


def work_of(search: Search[Any]) -> float:
    """That of the loop, of its heuristics, and of its bounding."""
    own = search.bounding.entries_touched if offers(search.bounding, CountsWork) else _OTHER_BOUND * search.nodes
    return own + _NODE * (search.nodes + search.probes / 2) + search.work + work_in_curves(search.problem)


class Follower:
    """An observer that stops its search when `main` should stop, or once it has done `most_work`."""

    def __init__(self, main: Search[Any], most_work: float = inf) -> None:
        self._main, self._most_work = main, most_work

    def tick(self, search: Search[Any]) -> None:
        if self._main.should_stop() or (self._most_work < inf and work_of(search) > self._most_work):
            search.stop(Status.INTERRUPTED)
