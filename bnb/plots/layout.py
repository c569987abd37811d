"""Where a tree's nodes go."""

from typing import Any

import numpy as np

from bnb.record import Tree

_FARTHEST = 1e100


def drawable(values: Any) -> Any:
    """`values`, with finite ones moved to where Matplotlib's arithmetic on the axes cannot overflow."""
    return np.where(np.isfinite(values), np.clip(values, -_FARTHEST, _FARTHEST), values)


def across(tree: Tree) -> dict[int, float]:
    """The leaves stand side by side, and each parent midway between its children."""
    places: dict[int, float] = {}
    walk, stack, leaves = [], list(reversed(tree.children.get(None, []))), 0
    while stack:
        walk.append(node := stack.pop())
        stack += reversed(tree.children.get(node.id, []))
        if node.id not in tree.children:
            places[node.id], leaves = leaves, leaves + 1
    for node in reversed(walk):
        if children := tree.children.get(node.id):
            places[node.id] = (places[children[0].id] + places[children[-1].id]) / 2
    return places


def heights_by_bound(tree: Tree) -> dict[int, float]:
    """Each node's bound, up to a little past the best solution. A node that has none sits at that end, or the other."""
    bounds = [node.bound for node in tree.nodes.values() if node.bound is not None] or [0.0]
    least, incumbents = min(bounds), tree.incumbents
    greatest = min(max(bounds), least + 1.3 * (incumbents[-1]["objective"] - least)) if incumbents else max(bounds)
    missing = {"infeasible": greatest}
    return {
        node.id: missing.get(node.outcome, least) if node.bound is None else min(node.bound, greatest)
        for node in tree.nodes.values()
    }
