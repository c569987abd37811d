"""The `lotbound-runs` format: JSON Lines, with a header and then each run as soon as it has finished."""

import json
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, fields
from pathlib import Path
from types import GenericAlias
from typing import Any, BinaryIO, cast, get_origin

from filelock import FileLock, Timeout

from experiments.grid.limits import MAX_JOURNAL_BYTES, MAX_JOURNAL_LINE_BYTES
from experiments.grid.runs import FAILED, Run
from instances.errors import InputError, located
from instances.files.disk import check_writable, write_text
from instances.files.json_document import parse_document

FORMAT, VERSION = "lotbound-runs", 1

_OUTPUTS = (
    "runs.csv",
    "report.md",
    "report.tex",
    "profile-*.p??",
    "table-[0-9].*",
    "bench.csv",
    "bench.md",
    "bench.tex",
)


def read_journal(path: Path) -> list[Run]:
    """The runs in a journal. A last line that was cut off in the writing is left out."""
    return _read(path)[0]


def _read(path: Path) -> tuple[list[Run], int]:
    """The runs, and the number of bytes that hold them and the header."""
    with located(path):
        try:
            with path.open("rb") as file:
                _check_size(os.fstat(file.fileno()).st_size)
                return _parse(_lines(file))
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        except MemoryError:
            pass  # the runs so far are let go before the message is made
        raise InputError("its runs do not fit in the memory that this process may use")


def _lines(file: BinaryIO) -> Iterator[bytes]:
    for number, line in enumerate(iter(lambda: file.readline(MAX_JOURNAL_LINE_BYTES + 1), b""), start=1):
        if len(line) > MAX_JOURNAL_LINE_BYTES:
            raise InputError(f"line {number} is past the size limit of {MAX_JOURNAL_LINE_BYTES // 2**20} MiB")
        yield line


def _parse(lines: Iterator[bytes]) -> tuple[list[Run], int]:
    header = next(lines, b"")
    parse_document(header.decode(errors="replace"), FORMAT, VERSION)
    runs, size, known = [], len(header), {field.name for field in fields(Run)}
    for number, line in enumerate(lines, start=2):
        try:
            if not line.isspace():
                data = json.loads(line, parse_constant=int)  # which refuses NaN and Infinity
                runs.append(_checked(Run(**{key: value for key, value in data.items() if key in known})))
        except (ValueError, TypeError, AttributeError, RecursionError):
            if not line.endswith(b"\n"):
                break
            raise InputError(f"line {number}: not a run; the file is damaged") from None
        size += len(line)
    return runs, size


def _check_size(size: int) -> None:
    if size > MAX_JOURNAL_BYTES:
        raise InputError(f"the journal is past the size limit of {MAX_JOURNAL_BYTES // 2**30} GiB")


def _checked(run: Run) -> Run:
    """Raises `TypeError` for a field of the wrong kind."""
    for field in fields(Run):
        value, kind = getattr(run, field.name), cast(Any, field.type)
        kind = kind | int if kind == float | None else get_origin(kind) if isinstance(kind, GenericAlias) else kind
        if not isinstance(value, kind) or (
            value is None and field.name in ("seconds", "nodes") and run.status not in FAILED
        ):
            raise TypeError(field.name)
    for seconds, _, objective, _ in run.history:
        if not (isinstance(seconds, int | float) and isinstance(objective, int | float | None)):
            raise TypeError("history")
    if not all(isinstance(value, str) for value in run.classes.values()):
        raise TypeError("classes")
    return run


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made a folder: {error.strerror}") from None


@contextmanager
def holding(folder: Path | None) -> Iterator[None]:
    """Keep other commands out of `folder` for this block. A second one waits, and then finds the runs saved."""
    if folder is None:
        yield
        return
    make_folder(folder)
    lock = FileLock(os.path.realpath(folder / ".lock"), is_singleton=True)  # so that a holder may take it again
    try:
        try:
            lock.acquire(blocking=False)
        except Timeout:
            logging.getLogger(__name__).warning("%s: another command is using this folder; waiting for it", folder)
            lock.acquire()
    except (OSError, NotImplementedError) as error:
        raise InputError(f"{folder}: cannot be written: {getattr(error, 'strerror', None) or error}") from None
    try:
        yield
    finally:
        lock.release()


class Journal:
    """The file `runs.jsonl` in a folder, which are both made if need be."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "runs.jsonl"
        make_folder(folder)
        check_writable(self.path)
        if not self.path.exists():
            for taken in (path for pattern in _OUTPUTS for path in folder.glob(pattern)):
                raise InputError(
                    f"{taken}: is not from an earlier run, and would be overwritten; choose another folder"
                )
            write_text(self.path, json.dumps({"format": FORMAT, "version": VERSION}) + "\n")
        runs, self._size = _read(self.path)
        self.runs = {run.key: run for run in runs}
        with self._writing() as file:
            file.truncate(self._size)  # drops a line that was cut off
            file.seek(self._size - 1)
            if file.read(1) != b"\n":  # a whole last line may lack its end
                self._size += file.write(b"\n")

    def append(self, run: Run) -> None:
        """Save `run`, unless the journal could then no longer be read."""
        line = json.dumps(asdict(run), allow_nan=False).encode() + b"\n"
        with located(f"{self.path}: no more runs fit, so go on in another folder"):
            _check_size(self._size + len(line))
        with self._writing() as file:
            self._size += file.write(line)

    @contextmanager
    def _writing(self) -> Iterator[BinaryIO]:
        try:
            with self.path.open("a+b") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}") from None
