"""Reliability branching (Achterberg, Koch and Martin 2005), and its two extremes."""

from math import inf

from bnb.branching.history import History, product_score
from bnb.node import Node, Relaxation, Split
from bnb.search import Search


class Reliability:
    """Branch on the quantity with the best score, (the down child's gain in bound) * (the up child's).

    The gains are predicted by pseudo-costs. While a quantity has under `probes` observations on a side, they are
    measured instead, by probing both children: that is strong branching. Probing ends after `lookahead` candidates in a
    row that do not beat the best, or at one with a child that can be pruned. Pass a `history` to go on from what
    another search has learned.
    """

    name = "reliability"

    def __init__(self, probes: float = 4, lookahead: int = 8, history: History | None = None) -> None:
        self.probes, self.lookahead = probes, lookahead
        self._shared_history = history

    def start(self, search: Search) -> None:
        self.history = self._shared_history or History(len(search.problem.lower))

    def node_bounded(self, node: Node, relaxation: Relaxation, search: Search) -> None:
        if node.parent is not None and node.decision is not None:
            gain = min(relaxation.bound, search.cutoff) - node.parent.bound
            self.history.record(node.decision.quantity, node.shift, gain)

    def branch(self, node: Node, relaxation: Relaxation, search: Search) -> Split | None:
        if not hasattr(self, "history"):
            raise RuntimeError(
                "this branching rule was never started; to use it inside a rule of your own, subclass bnb.Wrapper, "
                "which passes start and the other events on"
            )
        candidates, rounding = self.history.rank(relaxation, self.probes)
        best, best_score, misses = None, -inf, 0
        for score, number, down, up, observations in candidates[:100]:
            quantity, bounds, others = int(number), (-inf, -inf), rounding - min(down, up)
            if observations < self.probes and self._may_probe(search):
                bounds = self._probe(node, relaxation, quantity, search)
                if max(bounds) >= search.cutoff:
                    return Split(quantity, bounds=bounds, up_first=bounds[1] <= bounds[0])
                down, up = max(bounds[0] - node.bound, 0.0), max(bounds[1] - node.bound, 0.0)
                score = self.history.weights[quantity] * product_score(down, up)
            if score > best_score:
                best, best_score, misses = (quantity, bounds, down, up, others), score, 0
            elif (misses := misses + 1) >= self.lookahead:
                break
        if best is None:
            return None
        quantity, bounds, down, up, others = best
        # The estimate of Forrest, Hirst and Tomlin (1974): each other fraction is rounded the cheaper way.
        rest = node.bound + others
        return Split(quantity, None, bounds, (rest + down, rest + up), None if down == up else up < down)

    def _may_probe(self, search: Search) -> bool:
        return not search.should_stop()

    def _probe(self, node: Node, relaxation: Relaxation, quantity: int, search: Search) -> tuple[float, float]:
        assert relaxation.values is not None
        down, up = relaxation.sides(quantity)
        bounds = search.probe(node, relaxation, down), search.probe(node, relaxation, up)
        value = float(relaxation.values[quantity])
        for shift, bound in zip((down.upper - value, up.lower - value), bounds, strict=True):
            self.history.record(quantity, shift, min(bound, search.cutoff) - node.bound)
        return bounds


class PseudoCost(Reliability):
    """Trust the pseudo-costs from the start, and never probe."""

    name = "pseudo-cost"

    def __init__(self, history: History | None = None) -> None:
        super().__init__(probes=0, lookahead=1, history=history)


class Strong(Reliability):
    """Probe both children of every fractional quantity, up to the 100 most promising."""

    name = "strong"

    def __init__(self) -> None:
        super().__init__(probes=inf, lookahead=100)
