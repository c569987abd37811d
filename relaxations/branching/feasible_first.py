"""Branching for as long as there is no plan."""

from bnb import Branching, Node, Relaxation, Reliability, Search, Split, Wrapper
from bnb.moved import forwarded
from relaxations.problem import LotSizing


class FeasibleFirst(Wrapper):
    """Once `patience` nodes have found no plan, settle the earliest period first. Otherwise `rule` chooses.

    Stock only flows forward, so a lack of capacity shows in the first periods. A rule that branches by cost proves
    that lack again under every choice of the later setups. By default `rule` is `Reliability()`.
    """

    name = "feasible-first"
    probes, lookahead = forwarded("rule.probes"), forwarded("rule.lookahead")

    def __init__(self, patience: int = 100, rule: Branching | None = None) -> None:
        super().__init__(Reliability() if rule is None else rule)
        self.patience = patience

    def branch(self, node: Node, relaxation: Relaxation, search: Search[LotSizing]) -> Split | int | None:
        is_needed = not search.incumbent and search.nodes >= self.patience and isinstance(search.problem, LotSizing)
        if not is_needed or not (candidates := relaxation.fractional()).size:
            return super().branch(node, relaxation, search)
        assert relaxation.values is not None
        rank = search.problem.period_of[candidates] + abs(relaxation.values[candidates] % 1 - 0.5)
        return Split(int(candidates[rank.argmin()]))


class SetupCounts(Wrapper):
    """Let `rule` branch on the number of setups in a period, as well as on single setups.

    The counts are further quantities, which exist on one machine and under `exact-dual` (see
    `relaxations.branching.counts`). By default `rule` is `FeasibleFirst(patience)`.
    """

    name = "setup-counts"
    uses_counts = True
    count_weight = 0.7
    """A count's pseudo-cost score is multiplied by this. Its children take more pivots, and it decides no setup."""
    patience, probes, lookahead = forwarded("rule.patience"), forwarded("rule.probes"), forwarded("rule.lookahead")

    def __init__(self, patience: int = 100, rule: Branching | None = None) -> None:
        super().__init__(FeasibleFirst(patience) if rule is None else rule)

    def start(self, search: Search[LotSizing]) -> None:
        super().start(search)
        if self.history:
            self.history.weights[len(search.problem.plain.lower) :] = self.count_weight
