"""A tree record, read back."""

import os
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from math import nan
from typing import Any

from bnb.record import exports
from bnb.record.lines import FORMAT, VERSION, TreeNode, is_number, read_lines
from bnb.storage.errors import TreeFileError
from bnb.storage.sizes import SizeError

__all__ = ["FORMAT", "VERSION", "Tree", "TreeNode", "read_lines", "read_tree"]

_OPTIMUM_GAP = 1e-4  # the default gap. A solution that is proved only within a wider one is not called the optimum


@dataclass(frozen=True, eq=False)
class Tree:
    """The `header`, the `nodes` by id in the order of their closing, and how the search ended.

    `end` is empty if the search was killed. Nodes that were open then are missing.
    """

    header: dict[str, Any]
    nodes: dict[int, TreeNode] = field(repr=False)
    end: dict[str, Any] = field(repr=False)

    @cached_property
    def children(self) -> dict[int | None, list[TreeNode]]:
        """The children of each node that has any, with the down side first. The root is under `None`."""
        children: dict[int | None, list[TreeNode]] = {}
        for node in sorted(self.nodes.values(), key=lambda node: (node.range[1] if node.range else 0, node.id)):
            children.setdefault(node.parent, []).append(node)
        return children

    @property
    def resumed(self) -> dict[str, Any]:
        """If the record began at a checkpoint: its `total_nodes`, `seconds`, `bound`, and nodes `open` and `closed`."""
        return self.header.get("resumed", {})

    @cached_property
    def inherited(self) -> set[int]:
        """The nodes that were closed before such a record began. It has only the ancestors of the open ones."""
        return {node.id for node in takewhile(lambda node: node.seconds == 0, self.nodes.values())}

    @property
    def bounded(self) -> int:
        """How many of its nodes were bounded. In a whole record that is the result's `total_nodes`."""
        return sum(node.order is not None for node in self.nodes.values())

    @property
    def gap_limit(self) -> float | None:
        """The relative gap within which the search pruned, if the record says."""
        settings = self.header.get("settings")
        gap = self.header.get("gap", settings.get("gap") if isinstance(settings, dict) else None)
        return gap if is_number(gap) else None

    @property
    def goal(self) -> str:
        """What to call the best solution: `optimum`, or `best found` unless it is proved within 0.01%."""
        objective, bound = (self.end[key] if is_number(self.end.get(key)) else nan for key in ("objective", "bound"))
        is_wide = objective - bound > _OPTIMUM_GAP * abs(objective)
        return "optimum" if self.end.get("status") == "optimal" and not is_wide else "best found"

    @property
    def incumbents(self) -> list[dict[str, Any]]:
        """Each new best solution, with the `node` where it was found."""
        found = (one | {"node": node.id} for node in self.nodes.values() for one in node.incumbents)
        return sorted(found, key=lambda one: -one["objective"])

    def best_path(self) -> list[int]:
        """The ids from the root to the last node whose decisions the best solution keeps.

        If the problem cannot tell a solution's quantities, the path leads to the node where it was found.
        """
        path: list[int] = []
        if values := self.end.get("quantities"):
            while below := [
                node.id for node in self.children.get(path[-1] if path else None, ()) if _keeps(node, values)
            ]:
                path.append(below[0])
            return path
        step = self.incumbents[-1]["node"] if self.incumbents else None
        while step is not None:
            path.append(step)
            step = self.nodes[step].parent
        return path[::-1]

    def to_networkx(self) -> Any:
        """A `networkx.DiGraph` from parent to child, with each line's fields as attributes."""
        import networkx as nx

        graph = nx.DiGraph()
        graph.graph.update(self.header, end=self.end)
        graph.add_nodes_from((node.id, node._asdict()) for node in self.nodes.values())
        below = (node for node in self.nodes.values() if node.parent is not None)
        graph.add_edges_from((node.parent, node.id, {"decision": node.decision}) for node in below)
        return graph

    def to_dot(self) -> str:
        """The tree in Graphviz's DOT language."""
        return exports.dot(self)

    def to_vbc(self) -> str:
        """The tree in the format of the VBC tool, as SCIP writes it."""
        return exports.vbc(self)


def read_tree(path: str | os.PathLike[str]) -> Tree:
    """Read a record. Raises `TreeFileError`, which names the line, if it is damaged or past a limit."""
    lines, nodes, end = read_lines(path), dict[int, TreeNode](), dict[str, Any]()
    try:
        header = next(lines)
        end = header["end"] if isinstance(header.get("end"), dict) else end  # a search that had no node left
        for line in lines:
            given = {key: line[key] for key in TreeNode._fields if line.get(key) is not None}
            nodes[line["id"]], end = TreeNode(**given | _core(line)), end or line.get("end") or {}
    except MemoryError:
        nodes.clear()
        raise SizeError(f"{path}: the tree record is past the limit of this process's memory") from None
    for node in nodes.values():
        if node.parent is not None and (node.parent not in nodes or nodes[node.parent].depth != node.depth - 1):
            raise TreeFileError(f"{path}: node {node.id}: its parent is missing; the file is damaged")
    return Tree(header, nodes, end)


def _core(line: dict[str, Any]) -> dict[str, Any]:
    decision = line.get("decision")
    return {"parent": line["parent"], "bound": line["bound"], "decision": None if decision is None else str(decision)}


def _keeps(node: TreeNode, values: list[int]) -> bool:
    if node.range is None:
        return node.parent is None
    quantity, lower, upper = node.range
    return 0 <= quantity < len(values) and lower <= values[quantity] <= upper
