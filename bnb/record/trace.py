"""How the incumbent and the bound moved."""

from math import isfinite

from bnb.node import Incumbent, Node, Relaxation
from bnb.search import Search


class Trace:
    """An observer that notes seconds, nodes, objective and bound: at each incumbent, and ever more rarely between.

    A value that does not exist yet is `None`.
    """

    def __init__(self) -> None:
        self.entries: list[tuple[float, int, float | None, float | None]] = []
        self._due = 0.0

    def node_bounded(self, node: Node, relaxation: Relaxation, search: Search) -> None:
        if search.nodes >= self._due:
            self._due = 1.1 * search.nodes
            self._note(search)

    def incumbent_found(self, incumbent: Incumbent, search: Search) -> None:
        self._note(search)

    def finish(self, search: Search) -> None:
        self._note(search)

    def _note(self, search: Search) -> None:
        self.entries.append((search.clock.seconds(), search.nodes, finite(search.objective), finite(search.bound)))


def finite(value: float | None) -> float | None:
    """`value`, or `None` where JSON has no number for it."""
    return value if value is not None and isfinite(value) else None
