"""Save a search, and go on from it: the `lotbound-checkpoint` format.

Line 1 is JSON with the format, the version and the SHA-256 of all that follows. Line 2 is JSON with the counts,
the incumbent and the least bound of all that was dropped. The rest is the array of `bnb.storage.packing`.
"""

import hashlib
import json
import os
from collections.abc import Callable
from math import inf
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from bnb.errors import TreeFileError, check_format, json_or_none
from bnb.node import Incumbent, Node, Outcome, Relaxation
from bnb.search import Search
from bnb.storage.drafts import remove_drafts, replace_file
from bnb.storage.packing import ROW, Ledger, pack, unpack

FORMAT, VERSION = "lotbound-checkpoint", 1

_PATIENCE = 20  # the next save waits at least so many times as long as the last one took


class Checkpoint:
    """An observer that restores the search from `path`, if that exists, and saves it there.

    `identity` stands for the problem: a file with another is refused, as is a damaged one. `encode` and `decode`
    turn a solution into JSON data and back. The first save comes after a second, and the wait doubles up to
    `interval` seconds. The plug-ins may differ from run to run, since only decisions and bounds are kept.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        identity: str,
        encode: Callable[[Any], Any],
        decode: Callable[[Any], Any],
        interval: float = 30.0,
    ) -> None:
        self.path, self.identity, self.interval = Path(path), identity, interval
        self._encode, self._decode = encode, decode
        self._saved = self._read() if self.path.exists() else None
        self._is_ready = False
        self.nodes: int = self._saved[0]["nodes"] if self._saved else 0
        self.seconds: float = self._saved[0]["seconds"] if self._saved else 0.0
        """The work that the file stands for."""
        self.before_saving: Callable[[], None] = lambda: None
        """Called before each save that a search could go on from."""
        self.failure: str | None = None
        """Why the last save failed. The search goes on without it."""

    def start(self, search: Search) -> None:
        self._ledger = Ledger(table := _fitted(self._saved[1], search) if self._saved else pack([]))
        if self._saved:
            self._restore(search, self._saved[0], table)
        remove_drafts(self.path)
        self._saved, self._is_ready, self._wait = None, True, min(1.0, self.interval)
        self._due = monotonic() + self._wait

    def node_bounded(self, node: Node, relaxation: Relaxation, search: Search) -> None:
        self._ledger.note(node)

    def node_closed(self, node: Node, search: Search) -> None:
        self._ledger.note(node, *(search.frontier.newest if node.outcome is Outcome.BRANCHED else ()))

    def next_node(self, search: Search) -> None:
        if (began := monotonic()) >= self._due and search.frontier and search.status is None:
            self.save(search)
            self._wait = min(2 * self._wait, self.interval)
            self._due = began + max(self._wait, _PATIENCE * (monotonic() - began))

    def finish(self, search: Search) -> None:
        if self._is_ready and search.created:
            self.save(search)

    def save(self, search: Search) -> None:
        """Write a whole new file, and only then put it in the place of the old one."""
        if search.frontier:
            self.before_saving()
        incumbent = search.incumbent
        state = {
            "identity": self.identity,
            "quantities": _essential(search),
            "gap": search.gap_limit,
            "nodes": search.nodes,
            "created": search.created,
            "seconds": search.clock.seconds(),
            "root_bound": None if search.root_bound is None else repr(search.root_bound),
            "dropped": repr(float(search.dropped)),  # as text, since JSON has no infinity
            "incumbent": incumbent and incumbent._replace(solution=self._encode(incumbent.solution))._asdict(),
        }
        table = self._ledger.table()
        if table["is_open"].sum() != len(search.frontier):  # the root is not bounded yet, or a step was broken off
            self._ledger = Ledger(table := pack(search.frontier))
        line, rows = json.dumps(state).encode() + b"\n", table.view(np.uint8).data
        (digest := hashlib.sha256(line)).update(rows)
        header = {"format": FORMAT, "version": VERSION, "sha256": digest.hexdigest()}
        try:
            replace_file(self.path, [json.dumps(header).encode(), b"\n", line, rows])
            self.failure = None
        except OSError as error:
            self.failure = f"{self.path}: cannot be written: {error.strerror}"

    def _read(self) -> tuple[dict[str, Any], np.ndarray]:
        try:
            if not self.path.is_file():
                raise TreeFileError(f"{self.path}: a checkpoint must be an ordinary file")
            with self.path.open("rb") as file:
                header = json_or_none(file.readline(1000))
                check_format(header, FORMAT, VERSION, self.path)
                body = file.read()
        except OSError as error:
            raise TreeFileError(f"{self.path}: cannot be read: {error.strerror}") from None
        line, _, rows = body.partition(b"\n")
        state = json_or_none(line)
        is_whole = isinstance(state, dict) and {"nodes", "seconds"} <= state.keys() and not len(rows) % ROW.itemsize
        if header.get("sha256") != hashlib.sha256(body).hexdigest() or not is_whole:
            raise TreeFileError(f"{self.path}: the checkpoint is damaged: its checksum does not match")
        if state.get("identity") != self.identity:
            raise TreeFileError(f"{self.path}: the checkpoint belongs to another instance")
        return state, np.frombuffer(rows, ROW)

    def _restore(self, search: Search, state: dict[str, Any], table: np.ndarray) -> None:
        if state["quantities"] != _essential(search):
            raise TreeFileError(f"{self.path}: the checkpoint belongs to another form of this problem")
        search.clock.advance(self.seconds)
        search.nodes, search.dropped = self.nodes, float(state["dropped"])
        search.root_bound = None if state["root_bound"] is None else float(state["root_bound"])
        search.frontier.add(unpack(table))
        search.created = state["created"]
        if saved := state["incumbent"]:
            solution = self._decode(saved["solution"])
            if (objective := search.problem.evaluate(solution)) is None:
                raise TreeFileError(f"{self.path}: the checkpoint's solution is not feasible")
            search.adopt(Incumbent(**saved | {"solution": solution, "objective": objective}))
            if search.gap_limit < state["gap"] and search.dropped < search.cutoff < inf:
                raise TreeFileError(
                    f"{self.path}: the checkpoint has dropped nodes within a gap of {state['gap']:g}, "
                    f"so it cannot prove {search.gap_limit:g}; use that gap, or a new file"
                )


def _essential(search: Search) -> int:
    return int(getattr(search.problem, "essential", len(search.problem.lower)))


def _fitted(table: np.ndarray, search: Search) -> np.ndarray:
    """Decisions on quantities that this search lacks become ones that restrict nothing.

    Nodes then overlap, but every solution still lies in a node whose bound holds for it.
    """
    table, lower, upper = table.copy(), search.problem.lower, search.problem.upper
    if (is_foreign := table["quantity"] >= len(lower)).any():
        for field, value in (("quantity", 0), ("lower", lower[0]), ("upper", upper[0]), ("shift", 0.0)):
            table[field][is_foreign] = value
    return table
