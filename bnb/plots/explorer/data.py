"""A tree as the explorer's scripts take it: a column for each field, with the nodes in preorder.

In preorder a subtree is a run of positions, so the scripts can skip one, or sum over one, without recursion.
"""

from typing import Any

from bnb.plots.layout import bound_range, preorder
from bnb.plots.timeline import Timeline
from bnb.record import Tree
from bnb.record.palette import OUTCOMES, brief

_LONGEST_DECISION = 1000


def describe_tree(tree: Tree, label: str) -> dict[str, Any]:
    """JSON data in which a node is known by its position, and each distinct decision is spelt out once."""
    nodes, timeline = preorder(tree), Timeline(tree)
    position: dict[int | None, int] = {None: -1} | {node.id: at for at, node in enumerate(nodes)}
    decisions = {words: at for at, words in enumerate(dict.fromkeys(node.decision for node in nodes))}
    outcomes = {name: at for at, name in enumerate(OUTCOMES)}
    return {
        "label": brief(label),
        "rules": {role: brief(tree.header.get(role, "?")) for role in ("bounding", "selection", "branching")},
        "status": brief(tree.end.get("status", "cut short")),
        "decisions": [brief(words or "", _LONGEST_DECISION) for words in decisions],
        "id": [node.id for node in nodes],
        "parent": [position[node.parent] for node in nodes],
        "decision": [decisions[node.decision] for node in nodes],
        "bound": [node.bound for node in nodes],
        "outcome": [outcomes[node.outcome] for node in nodes],
        "isBounded": [int(node.order is not None) for node in nodes],
        "inSubtree": [int(node.in_subtree) for node in nodes],
        "closed": {
            "nodes": [timeline.closed[node.id].nodes for node in nodes],
            "seconds": [timeline.closed[node.id].seconds for node in nodes],
        },
        "last": timeline.last._asdict(),
        "boundRange": bound_range(tree),
        "path": [position[number] for number in tree.best_path()],
        "bounds": _curve(timeline.bounds()),
        "objectives": _curve(timeline.objectives()),
        "incumbents": [
            {"node": position[one["node"]], "objective": one["objective"], "source": brief(one.get("source", "?"))}
            for one in tree.incumbents
        ],
    }


def _curve(points: list[tuple[int, float, float]]) -> dict[str, list[float]]:
    return {name: [point[at] for point in points] for at, name in enumerate(("nodes", "seconds", "values"))}
