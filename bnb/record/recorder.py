"""Write the `lotbound-tree` format as the search runs: a header, then a line per node, as it is closed."""

import json
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain
from math import inf, isfinite
from pathlib import Path
from typing import Any

from bnb.atomic import remove_drafts, replace_file
from bnb.capabilities import HasQuantities, is_eager, offers
from bnb.node import Decision, Incumbent, Node, Relaxation
from bnb.protocols import describe
from bnb.record.lines import FORMAT, VERSION
from bnb.record.resuming import ancestors, closed_lines, is_record_of
from bnb.record.trace import finite
from bnb.search import Search
from bnb.statistics import name_of
from bnb.storage import sizes
from bnb.storage.backups import back_up
from bnb.storage.errors import TreeFileError
from bnb.subtree import OUTCOMES, SKIPPED, Subtree

_BUFFER = 1000  # lines
_ENDINGS = {ending: str(outcome) for ending, outcome in enumerate(OUTCOMES)}


class TreeRecorder:
    """An observer that streams every node to `path`. `about` is JSON data for the header.

    A search that goes on from a checkpoint goes on with its record too, if the recorder comes after the checkpoint
    among the observers. If that record is gone, the new one has only the ancestors of the nodes that were open.
    If it is another's or not whole, a copy of it is kept as well.
    """

    def __init__(self, path: str | os.PathLike[str], about: Mapping[str, Any] | None = None) -> None:
        self.path, self.about = Path(path), dict(about or {})
        self.doubt: str | None = None
        """Set it to a reason not to go on with the record that is there, but to keep a copy of it."""
        self.notice: str | None = None
        """Why the old record was not continued, and where it is."""
        self.failure: str | None = None
        """Why the record is cut short. The search goes on without it."""
        self.is_complete = False
        """Whether no node is open. The last line must then wait for `finish`, which adds the end to it."""
        self._lines: list[str] = []
        self._found: defaultdict[int, list[dict[str, Any]]] = defaultdict(list)
        self._put_back: dict[int, dict[str, float]] = {}
        self._file: Any = None

    def start(self, search: Search) -> None:
        self._words: dict[tuple[float, ...] | None, str] = {None: '"decision": null'}
        rules = {role: name_of(getattr(search, role)) for role in ("bounding", "selection", "branching")}
        about = {"format": FORMAT, "version": VERSION} | rules | {"gap": finite(search.gap_limit)} | self.about
        self._is_eager, self._tree_bound = is_eager(search.selection), -inf
        self._size, is_there = 0, self.path.is_file() and self.path.stat().st_size > 0
        try:
            may_go_on = is_there and search.created > 0 and not self.doubt
            goes_on = may_go_on and is_record_of(self.path, self.about.get("identity"), search)
            if is_there and not goes_on and (search.created or self.doubt):
                cause = self.doubt or "it is not the whole record of the checkpoint's search"
                self.notice = f"{self.path}: {cause}; the old tree record is kept as {back_up(self.path)}"
            if goes_on:
                remove_drafts(self.path)
                lines = chain([_json_line(about)], closed_lines(self.path, search, self._found, self._put_back))
                replace_file(self.path, map(str.encode, self._within_limits(lines)))
            else:
                self._begin(about, search)
            self._file = self.path.open("a" if goes_on else "w", encoding="utf-8", newline="\n")
        except OSError as error:
            raise TreeFileError(f"{self.path}: cannot be written: {error.strerror}") from None

    def incumbent_found(self, incumbent: Incumbent, search: Search) -> None:
        if search.node:  # else it comes from a checkpoint
            self._note(incumbent, search.node.id, search.total_nodes)

    def node_bounded(self, node: Node, relaxation: Relaxation, search: Search) -> None:
        is_first_time = self._is_eager and node.order == search.total_nodes and node.id not in self._put_back
        if is_first_time and node.bound < search.cutoff and self._tree_bound != search.bound > -inf:
            self._tree_bound = search.bound
            self._put_back[node.id] = {"seconds": round(search.clock.seconds(), 6), "tree_bound": search.bound}

    def node_closed(self, node: Node, search: Search) -> None:
        if len(self._lines) >= _BUFFER:
            self.flush()
        self._tree_bound, self.is_complete = search.bound, not search.frontier
        self._lines.append(self._line(node, search, search.clock.seconds(), self._tree_bound))

    def subtree_closed(self, node: Node, subtree: Subtree, search: Search) -> None:
        """Most lines of a record are written here, so they are made straight from the rows."""
        known, lines, path, order = self._words, self._lines, {0.0: node.id}, subtree.first_order - 1
        tree_bound = search.bound if isfinite(search.bound) else "null"
        tail = f'"seconds": {search.clock.seconds():.6f}, "tree_bound": {tree_bound}, "in_subtree": true}}\n'
        rows = enumerate(subtree.rows[1:].tolist(), subtree.first_id)
        for number, (depth, quantity, lower, upper, bound, ending) in rows:
            words = known.get((quantity, lower, upper)) or self._in_words((quantity, lower, upper), search)
            path[depth], order = number, order + (ending != SKIPPED)
            lines.append(
                f'{{"id": {number}, "parent": {path[depth - 1]}, "depth": {node.depth + int(depth)}, {words}, '
                f'"bound": {bound if -inf < bound < inf else "null"}, '
                f'"outcome": "{_ENDINGS[ending] if bound < inf else "infeasible"}", '
                f'"order": {"null" if ending == SKIPPED else order}, {tail}'
            )

    def finish(self, search: Search) -> None:
        if self._file is None:
            return
        seconds, bound = search.clock.seconds(), search.bound
        self._lines += [self._line(node, search, seconds, bound) for node in sorted(search.frontier, key=_id)]
        end: dict[str, Any] = {"status": search.status, "objective": finite(search.objective), "bound": finite(bound)}
        end |= {"nodes": search.nodes, "total_nodes": search.total_nodes, "seconds": seconds}
        if search.incumbent and offers(search.problem, HasQuantities):
            end["quantities"] = [int(value) for value in search.problem.quantities(search.incumbent.solution)]
        if self._lines:  # else a finished search was opened again, and its record has its end
            self._lines[-1] = json.dumps(json.loads(self._lines[-1]) | {"end": end}) + "\n"
        self.flush()
        self.close()

    def flush(self) -> None:
        """Put the closed nodes on disk."""
        try:
            if self._file:
                self._file.writelines(self._within_limits(self._lines))
                self._file.flush()
        except OSError as error:
            self.failure = f"{self.path}: cannot be written: {error.strerror}"
            self.close()
        except sizes.SizeError as error:
            self.failure = f"{error}, so the record ends before it"
            self.close()
        self._lines.clear()

    def close(self) -> None:
        if self._file:
            with suppress(OSError):  # it repeats the error of the last flush
                self._file.close()
        self._file = None

    def _begin(self, about: dict[str, Any], search: Search) -> None:
        """A new record. At a checkpoint it starts with the saved incumbent, and the open nodes' ancestors at time 0."""
        if search.created:
            counts = {"open": len(search.frontier), "closed": search.created - len(search.frontier)}
            moment = {"total_nodes": search.total_nodes, "seconds": search.clock.seconds()}
            about = about | {"resumed": moment | counts | {"bound": finite(search.bound)}}
        self.is_complete = search.created > 0 and not search.frontier
        if search.incumbent:
            self._note(search.incumbent, 0, search.total_nodes)
        self._lines = [_json_line(about), *(self._line(node, search, 0.0, inf) for node in ancestors(search))]

    def _note(self, incumbent: Incumbent, node_id: int, total_nodes: int) -> None:
        found = {key: getattr(incumbent, key) for key in ("objective", "source", "nodes", "seconds")}
        self._found[node_id].append(found | {"total_nodes": total_nodes})

    def _within_limits(self, lines: Iterable[str]) -> Iterator[str]:
        """The lines that a reader would take, and then a `SizeError`. They are ASCII, so a character is a byte."""
        harmless = sizes.harmless_line_bytes()
        for line in lines:
            self._size += len(line)
            if len(line) > harmless or self._size > sizes.MAX_RECORD_BYTES:
                sizes.check_record_line(line.encode(), f"{self.path}: a line")
                sizes.check_size(self._size, sizes.MAX_RECORD_BYTES, f"{self.path}: the next node")
            yield line

    def _in_words(self, numbers: tuple[float, ...], search: Search) -> str:
        """The two fields of a decision. They are kept, since a tree repeats its decisions."""
        decision = Decision(*map(int, numbers))
        words = json.dumps(describe(search.problem, decision))
        self._words[decision] = f'"decision": {words}, "range": {list(decision)}'
        return self._words[decision]

    def _line(self, node: Node, search: Search, seconds: float, tree_bound: float) -> str:
        """Formatted by hand, which takes a third of the time of `json.dumps`."""
        words, bound = self._words.get(node.decision) or self._in_words(node.decision or (), search), float(node.bound)
        found = f', "incumbents": {json.dumps(self._found.pop(node.id))}' if node.id in self._found else ""
        found += f', "put_back": {json.dumps(self._put_back.pop(node.id))}' if node.id in self._put_back else ""
        return (
            f'{{"id": {node.id}, "parent": {node.parent.id if node.parent else "null"}, "depth": {node.depth}, '
            f'{words}, "bound": {bound if isfinite(bound) else "null"}, "outcome": "{node.outcome}", '
            f'"order": {node.order or "null"}, "total_nodes": {search.total_nodes}, "seconds": {seconds:.6f}, '
            f'"tree_bound": {tree_bound if isfinite(tree_bound) else "null"}{found}}}\n'
        )


def _json_line(data: dict[str, Any]) -> str:
    return json.dumps(data, allow_nan=False) + "\n"


def _id(node: Node) -> int:
    return node.id
