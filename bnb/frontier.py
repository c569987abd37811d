"""The open nodes. Their least bound is tracked here, so that no selection rule can falsify it."""

from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from math import inf

from bnb.node import Node
from bnb.protocols import Selection


class Frontier:
    """All nodes that are not closed, the one in hand included.

    Past `capacity` nodes, new ones bypass the selection rule and are searched depth-first, which
    finishes subtrees rather than opening more.
    """

    def __init__(self, selection: Selection, capacity: float) -> None:
        self.capacity = capacity
        self.newest: list[Node] = []
        """The nodes that were last added."""
        self._selection = selection
        self._nodes: set[Node] = set()
        self._stack: list[Node] = []
        # A heap with lazy deletion: a bound counts while it is in the first and not in the second.
        self._bounds: list[float] = []
        self._withdrawn: list[float] = []

    def __len__(self) -> int:
        return len(self._nodes)

    def __iter__(self) -> Iterator[Node]:
        return iter(self._nodes)

    @property
    def waiting(self) -> int:
        """How many nodes can be taken."""
        return len(self._stack) + len(self._selection)

    def hold(self, nodes: list[Node]) -> None:
        """Open `nodes` as if they were in hand: they count in the bound, but cannot be taken."""
        self.newest = nodes
        for node in nodes:
            self._nodes.add(node)
            heappush(self._bounds, node.bound)

    def add(self, siblings: list[Node]) -> None:
        """Open `siblings`, which come in the order of preference."""
        self.hold(siblings)
        if self._stack or len(self._nodes) > self.capacity:
            self._stack += reversed(siblings)
        else:
            for node in siblings:
                self._selection.push(node)

    def take(self) -> Node:
        """The next node. It stays open until it is removed."""
        node = self._stack.pop() if self._stack else self._selection.pop()
        if node not in self._nodes:
            raise RuntimeError(f"{type(self._selection).__name__}.pop returned {node!r}, which is not open")
        return node

    def put_back(self, node: Node) -> None:
        """Return the node in hand."""
        if self._stack or len(self._nodes) > self.capacity:
            self._stack.append(node)
        else:
            self._selection.push(node)

    def raise_bound(self, node: Node, bound: float) -> None:
        """Give the node in hand a better bound."""
        if bound > node.bound:
            previous, node.bound = node.bound, bound
            heappush(self._bounds, bound)
            heappush(self._withdrawn, previous)

    def remove(self, node: Node) -> None:
        """Close the node in hand."""
        self._nodes.remove(node)
        heappush(self._withdrawn, node.bound)
        if len(self._withdrawn) > 2 * len(self._nodes) + 1000:
            self.recount()

    def recount(self) -> None:
        """Build the heap anew from the nodes themselves."""
        self._bounds, self._withdrawn = [node.bound for node in self._nodes], []
        heapify(self._bounds)

    @property
    def bound(self) -> float:
        """The least bound of any open node."""
        bounds, withdrawn = self._bounds, self._withdrawn
        while withdrawn and withdrawn[0] == bounds[0]:
            heappop(withdrawn)
            heappop(bounds)
        return bounds[0] if bounds else inf
