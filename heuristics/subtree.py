"""Search part of the problem with a small tree of its own."""

from collections.abc import Iterator

from bnb import Relaxation, Search
from bnb.branching.history import History
from bnb.node import IntArray
from instances import Plan
from relaxations import LotSizing
from relaxations.simplex import DualSimplex
from relaxations.simplex.descent import Descent
from relaxations.simplex.iteration import WITH_FIXING


class Subtrees:
    """Runs small searches one after another, on one exact dual, and counts their work."""

    def __init__(self, problem: LotSizing) -> None:
        self.problem = problem
        self._descent = Descent(DualSimplex(problem))
        self.nodes = 0
        self.was_exhaustive = False
        """Whether the last search ran to its end."""

    def search(
        self,
        lower: IntArray,
        upper: IntArray,
        near: Relaxation,
        history: History | None,
        nodes: int,
        main: Search,
    ) -> Iterator[Plan]:
        """Yield the plans within the ranges that `nodes` nodes find, starting from the prices of `near`.

        Without a `history`, branch by rounding up.
        """
        descent, quantities = self._descent, len(self.problem.lower)
        descent.simplex.start_from(self.problem.own_prices(near), lower[:quantities], upper[:quantities])
        yield from descent.plans(history, WITH_FIXING, nodes, main)
        self.nodes += descent.nodes + 5  # setting a search up costs about that
        self.was_exhaustive = descent.bound >= main.cutoff
