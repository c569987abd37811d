"""Open nodes and their ancestors as one flat array, for a file or for another process. Warm starts stay behind."""

from collections.abc import Callable, Iterable
from operator import attrgetter

import numpy as np

from bnb.node import Decision, Node, Outcome

ROW = np.dtype(
    [(name, "<i8") for name in ("id", "parent", "order")]
    + [(name, "<i4") for name in Decision._fields]
    + [(name, "<f8") for name in ("bound", "estimate", "shift")]
    + [("is_open", "u1")]
)
_RAW = np.dtype((np.void, ROW.itemsize))  # NumPy copies these whole, and named fields one by one
_CHUNK = 5000
_ROOT = (-1, 0, 0)  # in place of a decision


def pack(open_nodes: Iterable[Node]) -> np.ndarray:
    """A row per node, in the order of their ids, so that parents come first."""
    leaves = set(open_nodes)
    generation, nodes = leaves, set(leaves)
    while generation := {node.parent for node in generation if node.parent} - nodes:
        nodes |= generation
    return _rows(sorted(nodes, key=attrgetter("id")), leaves.__contains__)


class Ledger:
    """The packed tree, kept up to date as the search goes, so that a checkpoint is quick to save.

    Packing half a million nodes at a stop would take seconds. So nodes are packed in chunks as they change, and `table`
    keeps the latest row of each.
    """

    def __init__(self, table: np.ndarray) -> None:
        self._chunks, self._changed = [table], set[Node]()

    def note(self, *nodes: Node) -> None:
        """These nodes are new, bounded or closed."""
        self._changed.update(nodes)
        if len(self._changed) >= _CHUNK:
            self._flush()

    def table(self) -> np.ndarray:
        """As `pack` of the open nodes. All other rows are forgotten."""
        self._flush()
        rows = np.concatenate([chunk.view(_RAW) for chunk in self._chunks])
        ids = rows.view(ROW)["id"].copy()
        order = np.argsort(ids, kind="stable")
        latest = order[np.diff(ids[order], append=-1) != 0]
        ids, parents, is_kept = ids[latest], rows.view(ROW)["parent"][latest], rows.view(ROW)["is_open"][latest] > 0
        generation = np.flatnonzero(is_kept)
        while generation.size:
            above = np.sort(parents[generation])
            generation = np.searchsorted(ids, above[np.diff(above, prepend=-1) > 0])  # each once, and not the root's
            generation = generation[~is_kept[generation]]
            is_kept[generation] = True
        self._chunks = [rows[latest[is_kept]].view(ROW)]
        return self._chunks[0]

    def _flush(self) -> None:
        self._chunks.append(_rows(self._changed, lambda node: node.outcome is Outcome.OPEN))
        self._changed = set()


def _rows(nodes: Iterable[Node], is_open: Callable[[Node], bool]) -> np.ndarray:
    rows = [
        (
            node.id,
            node.parent.id if node.parent else -1,
            node.order,
            *(node.decision or _ROOT),
            node.bound,
            node.estimate,
            node.shift,
            is_open(node),
        )
        for node in nodes
    ]
    return np.array(rows, dtype=ROW)


def unpack(table: np.ndarray, keep_order: bool = False) -> list[Node]:
    """The open nodes of `table`, linked to their ancestors. Without `keep_order`, none counts as bounded."""
    nodes: dict[int, Node] = {}
    for number, parent_id, order, quantity, lower, upper, bound, estimate, shift, is_open in table.tolist():
        parent = nodes[parent_id] if parent_id >= 0 else None
        decision, depth = (Decision(quantity, lower, upper), parent.depth + 1) if parent else (None, 0)
        outcome, order = (Outcome.OPEN, order if keep_order else 0) if is_open else (Outcome.BRANCHED, order)
        nodes[number] = Node(number, parent, decision, depth, bound, estimate, None, shift, None, outcome, order)
    return [node for node in nodes.values() if node.outcome is Outcome.OPEN]


def fault_of(table: np.ndarray, created: int) -> str | None:
    """Why `table` is no part of a tree whose search has `created` so many nodes; `None` if it is one."""
    if not len(table):
        return None
    ids, below = table["id"], table[1:]
    if ids[0] != 0 or table["parent"][0] != -1:
        return "the first node is not the root"
    if (ids[1:] <= ids[:-1]).any() or ids[-1] >= created:
        return "the nodes' ids are out of order"
    if (below["parent"] >= below["id"]).any() or (ids[np.searchsorted(ids, below["parent"])] != below["parent"]).any():
        return "a node's parent is missing"
    if (below["quantity"] < 0).any() or (below["lower"] > below["upper"]).any():
        return "a decision is impossible"
    if (table["order"] < 0).any() or any(np.isnan(table[name]).any() for name in ("bound", "estimate", "shift")):
        return "a node's figures are impossible"
    return None
