"""Save a search, and go on from it. `bnb.storage.checkpoint_file` gives the format."""

import os
from collections.abc import Callable
from math import inf
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from bnb.atomic import remove_drafts
from bnb.capabilities import HasEssential, offers
from bnb.node import Incumbent, Node, Outcome, Relaxation
from bnb.ranges import problem_ranges
from bnb.search import Search
from bnb.storage.backups import back_up
from bnb.storage.checkpoint_file import FORMAT, VERSION, Saved, read_checkpoint, write_checkpoint
from bnb.storage.errors import TreeFileError
from bnb.storage.packing import Ledger, pack, unpack

__all__ = ["FORMAT", "VERSION", "Checkpoint"]

_PATIENCE = 20  # the next save waits at least so many times as long as the last one took


class Checkpoint:
    """An observer that restores the search from `path`, if that exists, and saves it there.

    `identity` stands for the problem: a file with another is refused, as is a damaged one. `encode` and `decode`
    turn a solution into JSON data and back. The first save comes after a second, and the wait doubles up to
    `interval` seconds. The plug-ins may differ from run to run, since only decisions and bounds are kept.

    The file names the caller's `product_version`. `distrust` gets the one that an existing file names, or `None`, and
    returns a reason if the bounds of that version may be wrong. Then only the solution is restored, the tree starts
    again, and a copy of the old file is kept beside the new one.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        identity: str,
        encode: Callable[[Any], Any],
        decode: Callable[[Any], Any],
        interval: float = 30.0,
        *,
        product_version: str | None = None,
        distrust: Callable[[str | None], str | None] | None = None,
    ) -> None:
        self.path, self.identity, self.interval, self.product_version = Path(path), identity, interval, product_version
        self._encode, self._decode = encode, decode
        self._saved = saved = read_checkpoint(self.path) if self.path.exists() else None
        if saved and saved.state.get("identity") != identity:
            raise TreeFileError(f"{self.path}: the checkpoint belongs to another instance")
        self._is_ready = False
        self.doubt = distrust(saved.product_version) if saved and distrust else None
        """Why the saved tree is not used."""
        self.nodes: int = saved.state["nodes"] if saved and not self.doubt else 0
        self.seconds: float = saved.state["seconds"] if saved and not self.doubt else 0.0
        """The work that the file stands for."""
        self.before_saving: Callable[[], None] = lambda: None
        """Called before each save. By a `TreeFileError` it keeps the last one in place."""
        self.notice: str | None = None
        """That the tree has started again, and where the old file is."""
        self.failure: str | None = None
        """Why the last save failed. The search goes on without it."""

    def start(self, search: Search) -> None:
        self._ledger = Ledger(pack([]))
        if self._saved and self.doubt:
            self._start_again(search, self._saved.state)
        elif self._saved:
            self._restore(search, self._saved.state, self._saved.table)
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

    def save_soon(self) -> None:
        """Save before the next node, whatever the interval."""
        self._due = 0.0

    def save(self, search: Search) -> None:
        """Write a whole new file, and only then put it in the place of the old one."""
        incumbent = search.incumbent
        state: dict[str, Any] = {
            "identity": self.identity,
            "quantities": _essential(search),
            "gap": float(search.gap_limit),
            "nodes": search.nodes,
            "total_nodes": search.total_nodes,
            "probes": search.total_probes,
            "created": search.created,
            "seconds": search.clock.seconds(),
            "root_bound": None if search.root_bound is None else repr(search.root_bound),
            "dropped": repr(float(search.dropped)),  # as text, since JSON has no infinity
            "floor": repr(float(search.floor)),
            "incumbent": incumbent and incumbent._asdict(),
        }
        table = self._ledger.table()
        if table["is_open"].sum() != len(search.frontier):  # the root is not bounded yet, or a step was broken off
            self._ledger = Ledger(table := pack(search.frontier))
        try:
            if incumbent:
                state["incumbent"]["solution"] = self._encode(incumbent.solution)
            self.before_saving()
            write_checkpoint(self.path, Saved(self.product_version, state, table))
            self.failure = None
        except TreeFileError as error:
            self.failure = str(error)

    def _restore(self, search: Search, state: dict[str, Any], table: np.ndarray) -> None:
        if state["quantities"] != _essential(search) and len(table) > 1:
            raise TreeFileError(f"{self.path}: the checkpoint belongs to another form of this problem")
        self._ledger = Ledger(table := _fitted(table, search))
        search.clock.advance(self.seconds)
        search.nodes, search.dropped = self.nodes, float(state["dropped"])
        search.total_nodes, search.other_probes = state.get("total_nodes", self.nodes), state.get("probes", 0)
        search.raise_floor(float(state.get("floor", "-inf")))
        search.root_bound = None if state["root_bound"] is None else float(state["root_bound"])
        search.frontier.add(unpack(table, keep_order=True))
        search.created = state["created"]
        if state["incumbent"]:
            search.adopt(self._checked(state["incumbent"], search))
            if search.gap_limit < state["gap"] and search.dropped < search.cutoff < inf:
                raise TreeFileError(
                    f"{self.path}: the checkpoint has dropped nodes within a gap of {state['gap']:g}, "
                    f"so it cannot prove {search.gap_limit:g}; use that gap, or a new file"
                )

    def _start_again(self, search: Search, state: dict[str, Any]) -> None:
        incumbent = state["incumbent"] and self._checked(state["incumbent"], search)
        self.notice = (
            f"{self.path}: {self.doubt}, so {'its best solution is kept and ' if incumbent else ''}"
            f"the tree starts again; the old checkpoint is kept as {back_up(self.path)}"
        )
        if incumbent:
            search.adopt(incumbent._replace(nodes=0, seconds=0.0))

    def _checked(self, saved: dict[str, Any], search: Search) -> Incumbent:
        try:
            solution = self._decode(saved["solution"])
            objective = search.problem.evaluate(solution)
        except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError) as error:
            raise TreeFileError(f"{self.path}: the checkpoint's solution cannot be read: {error}") from None
        if objective is None:
            raise TreeFileError(f"{self.path}: the checkpoint's solution is not feasible")
        return Incumbent(**saved | {"solution": solution, "objective": objective})


def _essential(search: Search) -> int:
    return int(search.problem.essential) if offers(search.problem, HasEssential) else len(search.problem.lower)


def _fitted(table: np.ndarray, search: Search) -> np.ndarray:
    """Decisions on quantities that this search lacks, or outside their ranges, become ones that restrict nothing.

    Nodes then overlap, but every solution still lies in a node whose bound holds for it.
    """
    table, (lower, upper) = table.copy(), problem_ranges(search.problem.lower, search.problem.upper)
    if len(below := table[1:]):
        known = np.minimum(below["quantity"], len(lower) - 1)
        is_foreign = (below["quantity"] > known) | (below["lower"] > upper[known]) | (below["upper"] < lower[known])
        for field, value in (("quantity", 0), ("lower", lower[0]), ("upper", upper[0]), ("shift", 0.0)):
            below[field][is_foreign] = value
    return table
