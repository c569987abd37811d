"""The observer that writes a proof."""

import os
from collections.abc import Callable
from contextlib import suppress
from math import inf
from pathlib import Path
from tempfile import gettempdir
from typing import Any

import numpy as np

from bnb import Node, Outcome, Relaxation, Search, Subtree
from bnb.subtree import UPPER
from instances import InputError, Instance
from instances.files.disk import PathLike, replacing
from lotbound.proving.draft import BRANCHING, LEAF, OPEN, Draft, Entry, beside, open_witnesses
from lotbound.proving.witness import Witness, better
from lotbound.proving.wording import Wording, header, rounded_down

_NOTICEABLE = 1e-6  # the share of the bound that a claim may lack without a warning
_FIRST_BYTES = 2**16
_Child = tuple[Any, int, Witness | None]  # its decision, its id and its own witness


class ProofWriter:
    """Streams each closed node to a draft, and at the end writes the proof to `path`, with the open nodes as leaves.

    It must come after `Witnesses` and after the checkpoint, and `flush` must be called before each save of that.
    It claims only what its witnesses gave, whatever the search believes.
    """

    def __init__(self, instance: Instance, path: PathLike, checkpoint: PathLike | None = None) -> None:
        self.path, self._instance, self._checkpoint = path, instance, checkpoint
        self.claim: float | None = None
        """What the proof claims, once it is written. Infinity is "no plan"."""
        self.notice: str | None = None
        """That the claim is less than the search's bound."""
        self.failure: str | None = None
        """Why there is no proof. The search goes on without it."""
        self.is_behind = False
        """Whether the draft lacks part of the tree, since a write has failed."""
        self.ask_for_save: Callable[[], None] = lambda: None
        """Called at the first node, and whenever the draft has doubled. A full disk then loses at most half."""
        self._save_at = 0
        is_stream = Path(path).exists() and not Path(path).is_file()
        folder = Path(gettempdir()) if is_stream else Path(os.path.realpath(path)).parent
        self._draft = Draft(None if checkpoint is None else beside(checkpoint), folder, instance.fingerprint())
        self._open: dict[int, Witness] = {}
        self._unsaved: set[int] = set()
        self._wording: Wording | None = None

    def start(self, search: Search) -> None:
        problem, draft = search.problem, self._draft
        self._least_claim, wording = inf, Wording(problem)
        is_at_root = not search.created or (search.created == len(search.frontier) == 1)
        try:
            if not is_at_root or (search.created and draft.path and draft.path.exists()):
                self._go_on(search)
            else:
                no_prices = Witness(problem.least_cost, np.zeros(len(problem.master.limit)))
                self._open, self._unsaved = {0: wording.safe(no_prices)}, {0}
                draft.begin()
        except OSError as error:
            raise InputError(f"{draft.path or self.path}: cannot be written: {error.strerror}") from None
        self._wording, self._are_seeds_due = wording, is_at_root

    def next_node(self, search: Search) -> None:
        """A seed that raises the root's bound leaves its prices as the root's `witness`."""
        if self._are_seeds_due:
            self._are_seeds_due = False
            for root in search.frontier:
                if isinstance(root.witness, np.ndarray):
                    root.witness = Witness(float(root.bound), root.witness.copy())
                    self._note(root.id, root.witness)
        if self._draft.added >= self._save_at:
            self._save_at = max(2 * self._draft.added, _FIRST_BYTES)
            self.ask_for_save()

    def node_bounded(self, node: Node, relaxation: Relaxation, search: Search) -> None:
        self._note(node.id, node.witness)

    def node_closed(self, node: Node, search: Search) -> None:
        self._note(node.id, node.witness)
        if node.outcome is not Outcome.BRANCHED:
            self._close(node.id, None)
        elif children := search.frontier.newest:  # else a subtree follows
            self._close(node.id, [(one.decision, one.id, one.witness) for one in children])

    def subtree_closed(self, node: Node, subtree: Subtree, search: Search) -> None:
        assert subtree.witnesses is not None
        witnesses = list(map(Witness, subtree.witnesses[:, 0].tolist(), subtree.witnesses[:, 1:]))
        decisions = subtree.rows[:, : UPPER + 1].astype(int).tolist()
        children: dict[int, list[_Child]] = {node.id: []}
        path = [node.id]
        for row, (depth, *decision) in enumerate(decisions[1:], start=1):
            path[depth:] = [number := subtree.first_id + row - 1]
            children[path[depth - 1]].append((decision, number, witnesses[row]))
            children[number] = []
        self._note(node.id, witnesses[0])
        for number, below in children.items():
            self._close(number, below)

    def _close(self, number: int, children: list[_Child] | None) -> None:
        assert self._wording
        witness = self._open[number]
        if children:
            ((quantity, _, at), down, _), (_, up, _) = sorted(children)
            entry = Entry(BRANCHING, number, inf, self._wording.branching(number, down, up, quantity, at))
            for _, child, own in children:
                self._open[child] = self._better(witness, own)
                self._unsaved.add(child)
        else:
            entry = Entry(LEAF, number, witness.bound, _leaf_line(number, self._wording.prices(witness)))
            self._least_claim = min(self._least_claim, witness.bound)
        del self._open[number]
        self._unsaved.discard(number)
        self._try(self._draft.add, entry)

    def flush(self) -> None:
        """Put on disk all that a later run needs to go on from here."""
        if self._draft.path and self._wording:
            for number in self._unsaved:
                witness = self._open[number]
                self._try(self._draft.add, Entry(OPEN, number, witness.bound, self._wording.prices(witness) + "\n"))
            self._unsaved.clear()
            self._try(self._draft.flush)

    def finish(self, search: Search) -> None:
        if self._wording is None or self.failure:
            self.failure = self.failure or f"{self.path}: no proof is written, since the search had not begun"
            return
        leaves = (_leaf_line(number, self._wording.prices(witness)) for number, witness in self._open.items())
        claim = min(self._least_claim, search.objective, *(witness.bound for witness in self._open.values()))
        try:
            with replacing(self.path) as path, path.open("wb") as file:
                file.write(header(self._instance, claim).encode())
                file.writelines(self._draft.proof_lines())
                file.writelines(map(str.encode, leaves))
        except InputError as error:
            self.failure = str(error)
            return
        self.claim = claim if claim == inf else rounded_down(claim)
        if claim + _NOTICEABLE * (abs(claim) + _NOTICEABLE * self._wording.discounts) < search.bound:
            self.notice = f"{self.path}: the proof claims only {self.claim:.10g}; no prices bear out the rest"

    def close(self) -> None:
        with suppress(OSError):  # it repeats the error of the last write
            self._draft.close()

    def _note(self, number: int, witness: Witness | None) -> None:
        self._open[number] = self._better(self._open[number], witness)
        self._unsaved.add(number)

    def _better(self, known: Witness, new: Witness | None) -> Witness:
        """`known` has the bound that it may claim, and so has the result."""
        assert self._wording
        return better(known, self._wording.safe(new)) if new and new.bound > known.bound else known

    def _go_on(self, search: Search) -> None:
        try:
            self._open = open_witnesses(self._draft.saved_entries(search), search)
        except (OSError, ValueError, LookupError, TypeError, RecursionError) as error:
            cause = "is missing" if isinstance(error, FileNotFoundError) else f"does not fit it ({error})"
            raise InputError(
                f"{self._checkpoint}: no proof can go on from this checkpoint, since {self._draft.path} {cause}. "
                "Every run on it must have a proof, and the same branching rule. Start again with a new checkpoint"
            ) from None
        for entry in self._draft.saved_entries(search):
            if entry.kind == LEAF:
                self._least_claim = min(self._least_claim, entry.claim)
        closed = (entry for entry in self._draft.saved_entries(search) if entry.kind != OPEN)
        still_open = (Entry(OPEN, number, bound, f"{prices}\n") for number, (bound, prices) in self._open.items())
        self._draft.begin(entry for part in (closed, still_open) for entry in part)

    def _try(self, write: Callable[..., None], *arguments: Entry) -> None:
        try:
            if not self.failure:
                write(*arguments)
        except OSError as error:
            self.is_behind = True
            self.failure = f"{self.path}: no proof is written, since its draft cannot be: {error.strerror}"


def _leaf_line(node: int, prices: str) -> str:
    return f'{{"node":{node},{prices}}}\n'
