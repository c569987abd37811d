"""A tree as the explorer's scripts take it: a column for each field, with the nodes in preorder.

In preorder a subtree is a run of positions, so the scripts can skip one, or sum over one, without recursion.
"""

from math import inf
from typing import Any

from bnb.plots.layout import bound_range, preorder
from bnb.record import Tree
from bnb.record.palette import OUTCOMES, brief
from bnb.record.timeline import Point, Timeline

_LONGEST_DECISION = 1000


def describe_tree(tree: Tree, label: str) -> dict[str, Any]:
    """JSON data in which a node is known by its position, and each distinct decision is spelt out once."""
    nodes, timeline = preorder(tree), Timeline(tree)
    position: dict[int | None, int] = {None: -1} | {node.id: at for at, node in enumerate(nodes)}
    decisions = {words: at for at, words in enumerate(dict.fromkeys(node.decision for node in nodes))}
    outcomes = {name: at for at, name in enumerate(OUTCOMES)}
    line = {number: at for at, number in enumerate(tree.nodes)}
    tree_bounds = timeline.tree_bounds()
    return {
        "label": brief(label),
        "rules": {role: brief(tree.header.get(role, "?")) for role in ("bounding", "selection", "branching")},
        "status": brief(tree.end.get("status", "cut short")),
        "goal": tree.goal,
        "gapLimit": tree.gap_limit,
        "decisions": [brief(words or "", _LONGEST_DECISION) for words in decisions],
        "id": [node.id for node in nodes],
        "parent": [position[node.parent] for node in nodes],
        "decision": [decisions[node.decision] for node in nodes],
        "bound": [node.bound for node in nodes],
        "outcome": [outcomes[node.outcome] for node in nodes],
        "order": [node.order or 0 for node in nodes],
        "line": [line[node.id] for node in nodes],
        "treeBound": [_spelt(tree_bounds[line[node.id]]) for node in nodes],
        "unlisted": _unlisted(tree, position),
        "inSubtree": [int(node.in_subtree) for node in nodes],
        "closed": {
            "nodes": [timeline.closed[node.id].nodes for node in nodes],
            "seconds": [timeline.closed[node.id].seconds for node in nodes],
        },
        "first": timeline.first._asdict(),
        "last": timeline.last._asdict(),
        "boundRange": bound_range(tree),
        "path": [position[number] for number in tree.best_path()],
        "bounds": _curve(timeline.bounds()),
        "objectives": _curve(timeline.objectives()),
        "incumbents": [
            {
                "node": position[one["node"]],
                "objective": one["objective"],
                "source": brief(one.get("source", "?")),
                "line": one["line"],
                **one["moment"]._asdict(),
            }
            for one in timeline.found
        ],
    }


def _unlisted(tree: Tree, position: dict[int | None, int]) -> dict[str, Any]:
    """The nodes that have no line: a killed search's open ones, and those closed before a resumed record began."""
    parents = [node.id for node in tree.nodes.values() if node.outcome == "branched" and node.id not in tree.inherited]
    lost = [position[number] for number in parents for _ in range(2 - len(tree.children.get(number, ())))]
    if tree.resumed:
        listed = sum(node.parent in tree.inherited or node.parent is None for node in tree.nodes.values())
        still_open, closed = tree.resumed["open"] - listed + len(tree.inherited), tree.resumed["closed"]
    else:
        still_open, closed = int(not tree.nodes and not tree.end), 0
    if tree.inherited and not tree.resumed:  # an earlier release did not count them, but ids have no gaps
        closed = max(tree.nodes) + 1 - len(tree.nodes) + len(tree.inherited) if tree.end else 0
    return {
        "openBelow": [] if tree.end else lost,
        "open": still_open,
        "closed": max(closed - len(tree.inherited), 0),
        "inherited": len(tree.inherited),
    }


def _curve(points: list[Point]) -> dict[str, list[Any]]:
    return {name: [_spelt(point[at]) for point in points] for at, name in enumerate(("nodes", "seconds", "values"))}


def _spelt(value: float | None) -> float | str | None:
    """JSON has no infinity."""
    return "Infinity" if value == inf else value
