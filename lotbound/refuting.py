"""The search of an instance that the count of overloaded periods has refuted."""

from dataclasses import replace
from math import inf

from bnb import MostFractional, Node, Relaxation, Search
from lotbound.presets import Strategy


class _OverloadCount:
    """The bounding of such a search. The count holds at every node."""

    name = "overload-count"

    def bound(self, node: Node, search: Search) -> Relaxation:
        return Relaxation(inf)


def refuting(strategy: Strategy) -> Strategy:
    """`strategy` with no heuristic and no kernel. It closes the root, which gives the usual result and files."""
    bare = replace(strategy, bounding=_OverloadCount(), branching=MostFractional(), seeds=[], heuristics=[])
    return replace(bare, subtrees=None, settings=strategy.settings | {"blocks": "uncapacitated"})
