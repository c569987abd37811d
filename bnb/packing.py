"""Open nodes and their ancestors as one flat array, for a file or for another process. Warm starts stay behind."""

from collections.abc import Iterable
from operator import attrgetter

import numpy as np

from bnb.node import Decision, Node, Outcome

ROW = np.dtype(
    [(name, "<i8") for name in ("id", "parent", "order")]
    + [(name, "<i4") for name in Decision._fields]
    + [(name, "<f8") for name in ("bound", "estimate", "shift")]
    + [("is_open", "u1")]
)
_ROOT = (-1, 0, 0)  # in place of a decision


def pack(open_nodes: Iterable[Node]) -> np.ndarray:
    """A row per node, in the order of their ids, so that parents come first."""
    leaves = set(open_nodes)
    generation, nodes = leaves, set(leaves)
    while generation := {node.parent for node in generation if node.parent} - nodes:
        nodes |= generation
    rows = [
        (
            node.id,
            node.parent.id if node.parent else -1,
            node.order,
            *(node.decision or _ROOT),
            node.bound,
            node.estimate,
            node.shift,
            node in leaves,
        )
        for node in sorted(nodes, key=attrgetter("id"))
    ]
    return np.array(rows, dtype=ROW)


def unpack(table: np.ndarray) -> list[Node]:
    """The open nodes of `table`, linked to their ancestors."""
    nodes: dict[int, Node] = {}
    for number, parent_id, order, quantity, lower, upper, bound, estimate, shift, is_open in table.tolist():
        parent = nodes[parent_id] if parent_id >= 0 else None
        decision, depth = (Decision(quantity, lower, upper), parent.depth + 1) if parent else (None, 0)
        outcome, order = (Outcome.OPEN, 0) if is_open else (Outcome.BRANCHED, order)
        nodes[number] = Node(number, parent, decision, depth, bound, estimate, None, shift, None, outcome, order)
    return [node for node in nodes.values() if node.outcome is Outcome.OPEN]
