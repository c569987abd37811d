"""Write the `lotbound-tree` format as the search runs: a header, then a line per node, as it is closed."""

import json
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from math import isfinite
from pathlib import Path
from typing import Any

from bnb.errors import TreeFileError
from bnb.node import Decision, Incumbent, Node
from bnb.protocols import describe
from bnb.record.tree import FORMAT, VERSION, read_lines
from bnb.search import Search
from bnb.statistics import name_of
from bnb.storage.drafts import remove_drafts, replace_file
from bnb.trace import finite

_BUFFER = 1000  # lines


class TreeRecorder:
    """An observer that streams every node to `path`. `about` is JSON data for the header.

    A search that goes on from a checkpoint goes on with its record too, if the recorder comes after the checkpoint
    among the observers. If that record is gone, the new one has only the ancestors of the nodes that were open.
    """

    def __init__(self, path: str | os.PathLike[str], about: Mapping[str, Any] | None = None) -> None:
        self.path, self.about = Path(path), dict(about or {})
        self.failure: str | None = None
        """Why the record is cut short. The search goes on without it."""
        self._lines: list[str] = []
        self._found: defaultdict[int, list[dict[str, Any]]] = defaultdict(list)
        self._file: Any = None

    def start(self, search: Search) -> None:
        self._words: dict[Decision | None, str] = {None: '"decision": null'}
        earlier = self._earlier_lines(search) if search.created else []
        rules = {role: name_of(getattr(search, role)) for role in ("bounding", "selection", "branching")}
        header = {"format": FORMAT, "version": VERSION} | rules | self.about
        self._lines = [json.dumps(header, allow_nan=False) + "\n", *earlier]
        is_rewritten = bool(earlier) and self.path.is_file()
        try:
            if is_rewritten:
                remove_drafts(self.path)
                replace_file(self.path, map(str.encode, self._lines))
                self._lines.clear()
            self._file = self.path.open("a" if is_rewritten else "w", encoding="utf-8", newline="\n")
        except OSError as error:
            raise TreeFileError(f"{self.path}: cannot be written: {error.strerror}") from None

    def incumbent_found(self, incumbent: Incumbent, search: Search) -> None:
        if search.node:  # else it comes from a checkpoint
            found = {key: getattr(incumbent, key) for key in ("objective", "source", "nodes", "seconds")}
            self._found[search.node.id].append(found)

    def node_closed(self, node: Node, search: Search) -> None:
        if len(self._lines) >= _BUFFER:
            self.flush()
        self._lines.append(self._line(node, search, search.clock.seconds(), search.bound))

    def finish(self, search: Search) -> None:
        if self._file is None:
            return
        seconds, bound = search.clock.seconds(), search.bound
        self._lines += [self._line(node, search, seconds, bound) for node in sorted(search.frontier, key=_id)]
        end: dict[str, Any] = {"status": search.status, "objective": finite(search.objective), "bound": finite(bound)}
        end |= {"nodes": search.nodes, "seconds": seconds}
        if search.incumbent and hasattr(search.problem, "quantities"):
            end["quantities"] = [int(value) for value in search.problem.quantities(search.incumbent.solution)]
        if self._lines:  # else a finished search was opened again, and its record has its end
            self._lines[-1] = json.dumps(json.loads(self._lines[-1]) | {"end": end}) + "\n"
        self.flush()
        self.close()

    def flush(self) -> None:
        """Put the closed nodes on disk."""
        try:
            if self._file:
                self._file.writelines(self._lines)
                self._file.flush()
        except OSError as error:
            self.failure = f"{self.path}: cannot be written: {error.strerror}"
            self.close()
        self._lines.clear()

    def close(self) -> None:
        if self._file:
            with suppress(OSError):  # it repeats the error of the last flush
                self._file.close()
        self._file = None

    def _line(self, node: Node, search: Search, seconds: float, tree_bound: float) -> str:
        """Formatted by hand, which takes a third of the time of `json.dumps`."""
        decision, bound = node.decision, float(node.bound)
        if (words := self._words.get(decision)) is None and decision:
            fields = {"decision": describe(search.problem, decision), "range": [int(part) for part in decision]}
            words = self._words[decision] = json.dumps(fields)[1:-1]
        found = f', "incumbents": {json.dumps(self._found.pop(node.id))}' if node.id in self._found else ""
        return (
            f'{{"id": {node.id}, "parent": {node.parent.id if node.parent else "null"}, "depth": {node.depth}, '
            f'{words}, "bound": {bound if isfinite(bound) else "null"}, "outcome": "{node.outcome}", '
            f'"order": {node.order or "null"}, "seconds": {seconds:.6f}, '
            f'"tree_bound": {tree_bound if isfinite(tree_bound) else "null"}{found}}}\n'
        )

    def _earlier_lines(self, search: Search) -> list[str]:
        """The lines of the nodes that were closed when the restored search was saved."""
        open_ids, ancestors = {node.id for node in search.frontier}, sorted(_ancestors(search), key=_id)
        try:
            header, *lines = read_lines(self.path) if self.path.is_file() else [{}]
        except TreeFileError:
            header, lines = {}, []
        closed = {line["id"]: line for line in lines if line["id"] < search.created and line["id"] not in open_ids}
        is_ours = header.get("identity") == self.about.get("identity") and len(closed) + len(open_ids) == search.created
        if not is_ours or any(closed[node.id].get("range") != _range(node) for node in ancestors):
            return [self._line(node, search, 0.0, node.bound) for node in ancestors]
        for line in lines:
            if line["id"] in open_ids:
                self._found[line["id"]] += [one for one in line.get("incumbents", ()) if one["nodes"] <= search.nodes]
        stale = "end" if open_ids else None
        return [json.dumps({key: line[key] for key in line if key != stale}) + "\n" for line in closed.values()]


def _ancestors(search: Search) -> Iterator[Node]:
    seen = set(search.frontier)
    for node in search.frontier:
        while node.parent and node.parent not in seen:
            seen.add(node := node.parent)
            yield node


def _id(node: Node) -> int:
    return node.id


def _range(node: Node) -> list[int] | None:
    return node.decision and list(node.decision)
