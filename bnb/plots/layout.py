"""Where a tree's nodes go."""

from typing import Any

import numpy as np

from bnb.record import Tree, TreeNode

_FARTHEST = 1e100


def drawable(values: Any) -> Any:
    """`values`, with finite ones moved to where Matplotlib's arithmetic on the axes cannot overflow."""
    return np.where(np.isfinite(values), np.clip(values, -_FARTHEST, _FARTHEST), values)


def preorder(tree: Tree) -> list[TreeNode]:
    """The nodes, each before its children, and the down side before the up side."""
    walk, stack = [], list(reversed(tree.children.get(None, [])))
    while stack:
        walk.append(node := stack.pop())
        stack += reversed(tree.children.get(node.id, []))
    return walk


def across(tree: Tree) -> dict[int, float]:
    """The horizontal place of each node: the leaves stand side by side, and a parent midway between its children."""
    walk = preorder(tree)
    leaves = (node.id for node in walk if node.id not in tree.children)
    places = {number: float(place) for place, number in enumerate(leaves)}
    for node in reversed(walk):
        if children := tree.children.get(node.id):
            places[node.id] = (places[children[0].id] + places[children[-1].id]) / 2
    return places


def bound_range(tree: Tree) -> tuple[float, float]:
    """The bounds worth showing: from the least, to a little past the best solution. Pruned nodes can lie far beyond."""
    bounds = [node.bound for node in tree.nodes.values() if node.bound is not None] or [0.0]
    best = [one["objective"] for one in tree.incumbents[-1:]]
    least, greatest, *best = drawable([float(value) for value in (min(bounds), max(bounds), *best)]).tolist()
    return least, max(least, min(greatest, least + 1.3 * (best[0] - least))) if best else greatest


def heights_by_bound(tree: Tree) -> dict[int, float]:
    """Each node's bound, within `bound_range`. A node that has none sits at the far end if infeasible, else on top."""
    least, greatest = bound_range(tree)
    missing = {"infeasible": greatest}
    return {
        node.id: missing.get(node.outcome, least) if node.bound is None else min(node.bound, greatest)
        for node in tree.nodes.values()
    }
