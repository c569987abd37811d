"""The textbook rule."""

from bnb.children import fallback
from bnb.node import Node, Relaxation
from bnb.search import Search


class MostFractional:
    """The quantity whose relaxed value is farthest from a whole number."""

    name = "most-fractional"

    def branch(self, node: Node, relaxation: Relaxation, search: Search) -> int | None:
        return fallback(relaxation)
