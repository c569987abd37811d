"""Best bound, with dives."""

from bnb.node import Node
from bnb.search import Search
from bnb.selection.ordered import BestBound


class Plunge:
    """Go on with a child of the last node while it is promising, then return to the least bound.

    A child is promising while `child.bound - least <= reach * (cutoff - least)`, where `least` is the least bound of
    any open node. Such dives find solutions early, and each relaxation starts from that of the node just before it.
    """

    name = "plunge"

    def __init__(self, reach: float = 0.25) -> None:
        self.reach = reach
        self._children: list[Node] = []
        self._rest = BestBound()

    def start(self, search: Search) -> None:
        self._search = search

    def push(self, node: Node) -> None:
        self._children.append(node)

    def pop(self) -> Node:
        chosen = None
        for child in self._children:
            if chosen is None and self._is_promising(child):
                chosen = child
            else:
                self._rest.push(child)
        self._children.clear()
        return chosen or self._rest.pop()

    def __len__(self) -> int:
        return len(self._children) + len(self._rest)

    def _is_promising(self, child: Node) -> bool:
        least = min(self._rest.peek().bound, child.bound) if self._rest else child.bound
        cutoff = self._search.cutoff
        return child.bound < cutoff and not child.bound - least > self.reach * (cutoff - least)
