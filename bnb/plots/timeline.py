"""When things happened in a recorded search, by both of its clocks: the nodes bounded so far, and the seconds."""

from typing import NamedTuple

from bnb.plots.layout import preorder
from bnb.record import Tree


class Moment(NamedTuple):
    nodes: int
    seconds: float


class Timeline:
    """`closed` gives the moment at which each node was closed, which is never before its parent's."""

    def __init__(self, tree: Tree) -> None:
        self._tree, self.closed, bounded = tree, dict[int, Moment](), 0
        for node in tree.nodes.values():
            # A node that was closed without a bound of its own has no turn, and shares that of the lines before it.
            bounded = max(bounded, node.order or 0)
            self.closed[node.id] = Moment(node.order or bounded, node.seconds or 0.0)
        for node in preorder(tree):
            own, above = self.closed[node.id], Moment(0, 0.0) if node.parent is None else self.closed[node.parent]
            if own.nodes < above.nodes or own.seconds < above.seconds:
                self.closed[node.id] = Moment(max(own.nodes, above.nodes), max(own.seconds, above.seconds))

    @property
    def last(self) -> Moment:
        """The end of the record."""
        moments = [Moment(0, 0.0), *self.closed.values(), *(Moment(*point[:2]) for point in self.objectives())]
        return Moment(max(moment.nodes for moment in moments), max(moment.seconds for moment in moments))

    def bounds(self) -> list[tuple[int, float, float]]:
        """Nodes, seconds and the bound of the whole tree, each time that it changed."""
        known = (node for node in self._tree.nodes.values() if node.tree_bound is not None)
        points = [(*self.closed[node.id], node.tree_bound or 0.0) for node in known]
        return _changes(sorted(points, key=lambda point: point[:2]))

    def objectives(self) -> list[tuple[int, float, float]]:
        """Nodes, seconds and the cost of each new best solution."""
        found = self._tree.incumbents
        return _changes([(self.closed[one["node"]].nodes, one["seconds"], one["objective"]) for one in found])


def _changes(points: list[tuple[int, float, float]]) -> list[tuple[int, float, float]]:
    """The points at which the value changes. Neither clock runs backwards, though several workers report late."""
    kept: list[tuple[int, float, float]] = []
    nodes, seconds = 0, 0.0
    for count, elapsed, value in points:
        nodes, seconds = max(nodes, count), max(seconds, elapsed)
        if not kept or value != kept[-1][2]:
            kept.append((nodes, seconds, value))
    return kept
