"""Round the master's solution one quantity at a time."""

from collections.abc import Iterator

import numpy as np

from bnb import Node, Relaxation, Search, Split
from heuristics.subtree import Subtrees
from instances import Plan


class _RoundUp:
    """Raise the quantity that is nearest to its next whole number."""

    def branch(self, node: Node, relaxation: Relaxation, search: Search) -> Split | None:
        candidates = relaxation.fractional()
        if relaxation.values is None or not candidates.size:
            return None
        return Split(int(candidates[np.argmax(relaxation.values[candidates] % 1)]), up_first=True)


class Dive:
    """Dive from the root, and from further nodes for as long as there is no plan."""

    name = "dive"

    def start(self, search: Search) -> None:
        self._subtrees: Subtrees | None = None

    def propose(self, node: Node, relaxation: Relaxation, search: Search) -> Iterator[Plan] | None:
        if self._subtrees and (search.incumbent or self._subtrees.nodes > search.nodes):
            return None
        self._subtrees = self._subtrees or Subtrees(search.problem)
        nodes = 2 * len(relaxation.fractional()) + 10
        prices = getattr(relaxation, "prices", None)
        return self._subtrees.search(relaxation.lower, relaxation.upper, prices, _RoundUp(), nodes, search)
