"""The body of a proof, on disk until its claim is known. Beside a checkpoint it lasts from one run to the next.

After a JSON header, each line is `kind node claim text`. A branching and a leaf have their line of the proof as the
text. An open node has the prices that it would be closed with, and these are noted before each save of the checkpoint.
"""

import json
import os
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, NamedTuple

from bnb import Search
from bnb.atomic import remove_drafts, replace_file
from bnb.record.resuming import ancestors
from lotbound.proving.witness import Witness

FORMAT, VERSION = "lotbound-proof-draft", 1
BRANCHING, LEAF, OPEN = "branching", "leaf", "open"


class Entry(NamedTuple):
    kind: str
    node: int
    claim: float
    text: str  # with its newline

    def encoded(self) -> bytes:
        return f"{self.kind} {self.node} {self.claim!r} {self.text}".encode()


def beside(checkpoint: str | os.PathLike[str]) -> Path:
    return Path(f"{os.fspath(checkpoint)}.proof-draft")


class Draft:
    """A file of entries. Without a `path` it has no name, lies in `folder`, and is gone once it is closed."""

    def __init__(self, path: Path | None, folder: Path, fingerprint: str) -> None:
        self.path, self._folder = path, folder
        self._header = (json.dumps({"format": FORMAT, "version": VERSION, "fingerprint": fingerprint}) + "\n").encode()
        self._file: IO[bytes] | None = None
        self.added = 0
        """Bytes, in this run."""

    def begin(self, entries: Iterable[Entry] = ()) -> None:
        """Start the file anew. `entries` may still be read from the old one."""
        if self.path is None:
            self._file = tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
            self._file.write(self._header)
            return
        remove_drafts(self.path)
        replace_file(self.path, (line for part in ([self._header], map(Entry.encoded, entries)) for line in part))
        self._file = self.path.open("a+b")

    def add(self, entry: Entry) -> None:
        assert self._file
        self.added += self._file.write(entry.encoded())

    def flush(self) -> None:
        assert self._file
        self._file.flush()
        os.fsync(self._file.fileno())

    def close(self) -> None:
        file, self._file = self._file, None
        if file:
            file.close()

    def proof_lines(self) -> Iterator[bytes]:
        """The text of each branching and leaf."""
        assert self._file
        self._file.seek(len(self._header))
        return (line.split(b" ", 3)[3] for line in self._file if not line.startswith(OPEN.encode()))

    def saved_entries(self, search: Search) -> Iterator[Entry]:
        """Those of an earlier run, up to the save that `search` was restored from. Raises `ValueError` at damage."""
        assert self.path
        open_ids = {node.id for node in search.frontier}
        with self.path.open("rb") as file:
            if file.readline() != self._header:
                raise ValueError("it is of another instance, or another version")
            for line in file:
                if line.endswith(b"\n"):  # else a kill has cut it off, after the last save
                    kind, node, claim, text = line.decode().split(" ", 3)
                    if int(node) < search.created and (kind == OPEN) == (int(node) in open_ids):
                        yield Entry(kind, int(node), float(claim), text)


def open_witnesses(entries: Iterable[Entry], search: Search) -> dict[int, Witness]:
    """The witness of each open node. Raises `ValueError` unless the entries are the rest of that very tree."""
    below = {node.id: node for node in (*search.frontier, *ancestors(search)) if node.parent}
    unclosed, witnesses = {0}, {}
    for kind, number, claim, text in entries:
        if kind == OPEN:
            witnesses[number] = Witness(claim, text.rstrip("\n"))
            continue
        if number not in unclosed:
            raise ValueError(f"node {number} is out of place")
        unclosed.remove(number)
        if kind == BRANCHING:
            line = json.loads(text)
            unclosed.update(line["children"])
            for is_up, node in enumerate(map(below.get, line["children"])):
                if node and node.parent and node.decision:
                    quantity, lower, upper = node.decision
                    name, at = search.problem.name_split(quantity, lower - 1 if is_up else upper)
                    if (node.parent.id, list(name), at) != (number, line["branch"], line["at"]):
                        raise ValueError("its tree has other branchings")
    if not unclosed == witnesses.keys() == {node.id for node in search.frontier}:
        raise ValueError("its tree has other open nodes")
    return witnesses
