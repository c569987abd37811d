"""A tree record, read back."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from math import isfinite
from typing import Any, NamedTuple

from bnb.errors import TreeFileError, check_format, json_or_none
from bnb.node import Outcome
from bnb.record import exports

FORMAT, VERSION = "lotbound-tree", 1

_NUMBER, _NOTHING = (int, float), type(None)
_Kinds = dict[str, tuple[type, ...]]
_REQUIRED: _Kinds = {"id": (int,), "parent": (int, _NOTHING), "depth": (int,), "bound": (*_NUMBER, _NOTHING)}
_OPTIONAL: _Kinds = {"order": (int,), "seconds": _NUMBER, "tree_bound": _NUMBER, "incumbents": (list,), "end": (dict,)}
_OUTCOMES = tuple(Outcome)


class TreeNode(NamedTuple):
    """One line of a record."""

    id: int
    parent: int | None
    depth: int
    decision: str | None
    bound: float | None
    """`None` where it is infinite."""
    outcome: str
    order: int | None = None
    """Its turn among the nodes that were bounded. `None` if it was closed, or left, without that."""
    seconds: float | None = None
    """When it was closed."""
    tree_bound: float | None = None
    """The bound of the whole tree then."""
    range: Any = None
    """The decision as `[quantity, lower, upper]`."""
    incumbents: Any = ()
    """The new best solutions that were found here: `objective`, `source`, `nodes` and `seconds`."""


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
    """Read a record. Raises `TreeFileError`, which names the line, if it is damaged."""
    header, *lines = read_lines(path)
    nodes = {
        line["id"]: TreeNode(**{key: line[key] for key in TreeNode._fields if line.get(key) is not None} | _core(line))
        for line in lines
    }
    if len(nodes) < len(lines):
        raise TreeFileError(f"{path}: a node has two lines; the file is damaged")
    for node in nodes.values():
        if node.parent is not None and (node.parent not in nodes or nodes[node.parent].depth != node.depth - 1):
            raise TreeFileError(f"{path}: node {node.id}: its parent is missing; the file is damaged")
    return Tree(header, nodes, next((line["end"] for line in lines if line.get("end")), {}))


def read_lines(path: str | os.PathLike[str]) -> Iterator[dict[str, Any]]:
    """The header, then each node. A last line that was cut off in the writing is left out."""
    try:
        with open(path, "rb") as file:
            header = json_or_none(file.readline())
            check_format(header, FORMAT, VERSION, path)
            yield header
            for number, text in enumerate(file, start=2):
                line = json_or_none(text)
                if text.strip() and (line is not None or text.endswith(b"\n")):
                    if fault := _fault(line):
                        raise TreeFileError(f"{path}: line {number}: {fault}; the file is damaged")
                    yield line
    except OSError as error:
        raise TreeFileError(f"{path}: cannot be read: {error.strerror}") from None


def _core(line: dict[str, Any]) -> dict[str, Any]:
    decision = line.get("decision")
    return {"parent": line["parent"], "bound": line["bound"], "decision": None if decision is None else str(decision)}


def _fault(line: Any) -> str | None:
    if not isinstance(line, dict):
        return "not a node"
    for key, kinds in _REQUIRED.items():
        if not _is_one_of(line.get(key, ...), kinds):
            return f"{key} is missing or not a number"
    for key, kinds in _OPTIONAL.items():
        if line.get(key) is not None and not _is_one_of(line[key], kinds):
            return f"{key} has the wrong type"
    if line.get("outcome") not in _OUTCOMES:
        return f"outcome must be one of {', '.join(Outcome)}"
    if (ends := line.get("range")) is not None and not (_is_list_of_whole_numbers(ends) and len(ends) == 3):
        return "range must be three whole numbers"
    for one in line.get("incumbents") or ():
        if not (
            isinstance(one, dict) and all(_is_one_of(one.get(k), _NUMBER) for k in ("objective", "nodes", "seconds"))
        ):
            return "an incumbent needs its objective, nodes and seconds"
    if not _is_list_of_whole_numbers((line.get("end") or {}).get("quantities", [])):
        return "quantities must be whole numbers"
    return None


def _is_one_of(value: Any, kinds: tuple[type, ...]) -> bool:
    return type(value) in kinds and (
        isfinite(value) if type(value) is float else type(value) is not int or abs(value) < 2**63
    )


def _is_list_of_whole_numbers(value: Any) -> bool:
    return isinstance(value, list) and set(map(type, value)) <= {int}


def _keeps(node: TreeNode, values: list[int]) -> bool:
    if node.range is None:
        return node.parent is None
    quantity, lower, upper = node.range
    return 0 <= quantity < len(values) and lower <= values[quantity] <= upper
