"""How the incumbent and the bound moved."""

from math import isfinite

from bnb.node import Incumbent, Node, Relaxation
from bnb.search import Search


class Trace:
    """An observer that notes the seconds, nodes, objective and bound as a search goes on, for a progress plot.

    It makes an entry at each new incumbent, and whenever the number of nodes has grown by a tenth.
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
