"""Search part of the problem with a small tree of its own."""

from collections.abc import Iterator
from dataclasses import dataclass

from bnb import Branching, NodeLimit, Plunge, Search
from bnb.node import FloatArray, IntArray
from instances import Plan
from relaxations import ExactDual, LotSizing


@dataclass(frozen=True)
class _Follow:
    """Stop when the main search must."""

    main: Search

    def tick(self, search: Search) -> None:
        if self.main.should_stop() and self.main.status:
            search.stop(self.main.status)


class Subtrees:
    """Runs small searches one after another, on one exact dual, and counts their work."""

    def __init__(self, problem: LotSizing) -> None:
        self._problem = problem.restricted(problem.lower, problem.upper)
        self._bounding = ExactDual()
        self.nodes = 0
        self.was_exhaustive = False
        """Whether the last search ran to its end."""

    def search(
        self,
        lower: IntArray,
        upper: IntArray,
        prices: FloatArray | None,
        branching: Branching,
        nodes: int,
        main: Search,
    ) -> Iterator[Plan]:
        """Yield the best plan within the ranges that `nodes` nodes find, if it beats the incumbent."""
        self._problem.lower, self._problem.upper, self._bounding.root_prices = lower, upper, prices
        subtree = Search(
            self._problem,
            self._bounding,
            branching,
            Plunge(reach=1.0),
            observers=[NodeLimit(nodes), _Follow(main)],
            gap=main.gap_limit,
            cutoff=main.cutoff,
            clock=main.clock,
        ).run()
        self.nodes += subtree.nodes + 3  # setting a search up costs about that
        self.was_exhaustive = not subtree.frontier
        if subtree.incumbent:
            yield subtree.incumbent.solution
