"""The default branching rule."""

from bnb import Node, Relaxation, Reliability, Search, Split, Wrapper
from bnb.moved import forwarded
from relaxations.branching.feasible_first import FeasibleFirst, SetupCounts
from relaxations.problem import LotSizing
from relaxations.subtrees import CompiledSubtrees

_WORK_PER_PROBE, _MOST_PROBES = 500, 6


class _Rationed(Reliability):
    """Stops probing at a node after the scheduler's longest step, since tasks get their turns only between nodes."""

    def branch(self, node: Node, relaxation: Relaxation, search: Search) -> Split | None:
        self._most_work = search.work_done + search.scheduler.longest_step
        return super().branch(node, relaxation, search)

    def _may_probe(self, search: Search) -> bool:
        return super()._may_probe(search) and search.work_done < self._most_work


class LookAhead(Wrapper):
    """`SetupCounts` around `FeasibleFirst` around `Reliability`, with `CompiledSubtrees(size, first)` beside them.

    Probing pays only in a large tree. So a pseudo-cost is trusted after one observation at first, and after one more
    for every 500 bounds that the search has computed, up to six. Where probes are very slow, a node gets fewer.
    """

    name = "look-ahead"
    uses_counts = True
    count_weight = SetupCounts.count_weight
    patience, probes, lookahead = forwarded("rule.patience"), forwarded("rule.probes"), forwarded("rule.lookahead")
    size, first, nodes = forwarded("subtrees.size"), forwarded("subtrees.first"), forwarded("subtrees.nodes")

    def __init__(self, size: int = 50, first: float = 0.5) -> None:
        self._counts = SetupCounts(rule=FeasibleFirst(rule=_Rationed()))
        super().__init__(self._counts)
        self.subtrees = CompiledSubtrees(size, first)
        self._subtree_work = 0

    def start(self, search: Search[LotSizing]) -> None:
        self._counts.count_weight, self.subtrees.nodes = self.count_weight, 0
        super().start(search)

    def next_node(self, search: Search[LotSizing]) -> None:
        self._subtree_work = self.subtrees.nodes
        super().next_node(search)

    def branch(self, node: Node, relaxation: Relaxation, search: Search[LotSizing]) -> Split | int | None:
        work = search.nodes + search.probes + self._subtree_work
        self.probes = min(1 + work // _WORK_PER_PROBE, _MOST_PROBES)
        return super().branch(node, relaxation, search)
