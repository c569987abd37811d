"""Rules that always take the node with the least key."""

from abc import ABC, abstractmethod
from heapq import heappop, heappush

from bnb.node import Node


class Ordered(ABC):
    """A priority queue. A new rule needs only `key`."""

    def __init__(self) -> None:
        self._heap: list[tuple[object, ...]] = []

    @abstractmethod
    def key(self, node: Node) -> tuple[float, ...]:
        """The node with the least key is next; among equals, the oldest."""

    def push(self, node: Node) -> None:
        heappush(self._heap, (*self.key(node), node.id, node))

    def pop(self) -> Node:
        return heappop(self._heap)[-1]  # type: ignore[return-value]

    def peek(self) -> Node:
        """The node that `pop` would return."""
        return self._heap[0][-1]  # type: ignore[return-value]

    def __len__(self) -> int:
        return len(self._heap)


class BestBound(Ordered):
    """The least bound: the fewest nodes, and the most memory."""

    name = "best-bound"

    def key(self, node: Node) -> tuple[float, ...]:
        return node.bound, -node.depth


class BestEstimate(Ordered):
    """The least guess at a node's best solution. Without guesses from the branching rule, the least bound."""

    name = "best-estimate"

    def key(self, node: Node) -> tuple[float, ...]:
        return node.estimate, -node.depth


class DepthFirst(Ordered):
    """The deepest node: the least memory, and the slowest rise of the bound."""

    name = "depth-first"

    def key(self, node: Node) -> tuple[float, ...]:
        return (-node.depth,)


class BreadthFirst(Ordered):
    """Level by level."""

    name = "breadth-first"

    def key(self, node: Node) -> tuple[float, ...]:
        return (node.depth,)
