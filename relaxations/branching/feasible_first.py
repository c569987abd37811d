"""Reliability branching, fitted to lot sizing."""

from bnb import Node, Relaxation, Reliability, Search, Split


class FeasibleFirst(Reliability):
    """Reliability branching; but while `patience` nodes have found no plan, settle the earliest period first.

    Stock only flows forward, so a lack of capacity shows in the first periods. A tree that branches by cost proves
    that again under every choice of the later setups.
    """

    name = "feasible-first"

    def __init__(self, patience: int = 100) -> None:
        super().__init__()
        self.patience = patience

    def branch(self, node: Node, relaxation: Relaxation, search: Search) -> Split | None:
        if search.incumbent or search.nodes < self.patience or not (candidates := relaxation.fractional()).size:
            return super().branch(node, relaxation, search)
        assert relaxation.values is not None
        rank = search.problem.period_of[candidates] + abs(relaxation.values[candidates] % 1 - 0.5)
        return Split(int(candidates[rank.argmin()]))


class SetupCounts(FeasibleFirst):
    """Under `exact-dual`, the number of setups in a period competes with the single setups (see `counts`)."""

    name = "setup-counts"
    uses_counts = True
    count_weight = 0.7
    """On a count's score. Its children take more pivots, and it decides no setup."""

    def start(self, search: Search) -> None:
        super().start(search)
        self.history.weights[len(search.problem.plain.lower) :] = self.count_weight
