"""The node selection of Toledo and Armentano (2007, section 3.2)."""

from math import inf

from bnb.node import Node
from bnb.search import Search
from bnb.selection.ordered import BestBound


class TaHybrid:
    """Best bound, until the tree's bound has stood still for `stalls` nodes; from then on, plunges.

    A plunge bounds both children, and goes on with the better one that survives. If neither does, the
    least bound in the tree is next.
    """

    name = "ta-hybrid"
    eager = True

    def __init__(self, stalls: int = 10) -> None:
        self.stalls = stalls
        self._unbounded: list[Node] = []
        self._children: list[Node] = []
        self._rest = BestBound()

    def start(self, search: Search) -> None:
        self._search = search
        self._tree_bound = -inf
        self._stalled = 0

    def push(self, node: Node) -> None:
        (self._unbounded if node.relaxation is None else self._children).append(node)

    def pop(self) -> Node:
        if self._unbounded:
            return self._unbounded.pop(0)
        alive = [child for child in self._children if child.bound < self._search.cutoff]
        chosen = min(alive, key=lambda child: child.bound) if alive and self._is_plunging() else None
        for child in self._children:
            if child is not chosen:
                self._rest.push(child)
        self._children.clear()
        return chosen or self._least_bound()

    def __len__(self) -> int:
        return len(self._unbounded) + len(self._children) + len(self._rest)

    def _is_plunging(self) -> bool:
        return self._stalled >= self.stalls

    def _least_bound(self) -> Node:
        node = self._rest.pop()
        if not self._is_plunging():
            has_risen = node.bound - self._tree_bound > 1e-12 * abs(node.bound)
            self._stalled = 0 if has_risen else self._stalled + 1
            self._tree_bound = node.bound
        return node
