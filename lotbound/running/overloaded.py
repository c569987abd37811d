"""The search of an instance that is plainly infeasible: by some period, more work is due than there is capacity."""

from dataclasses import replace
from math import inf

from bnb import MostFractional, Node, Relaxation, Search
from lotbound.presets import Strategy


class _OverloadCount:
    """The bounding of such a search. No decision can lift the overload, so every node is infeasible."""

    name = "overload-count"

    def bound(self, node: Node, search: Search) -> Relaxation:
        return Relaxation(inf)


def for_overloaded(strategy: Strategy) -> Strategy:
    """`strategy` with no heuristic and no kernel. It closes the root, which gives the usual result and files."""
    bare = replace(strategy, bounding=_OverloadCount(), branching=MostFractional(), seeds=[], heuristics=[])
    return replace(bare, subtrees=None, bounds=[], settings=strategy.settings | {"blocks": "uncapacitated"})
