"""The `lotbound-runs` format: JSON Lines, with a header and then each run as soon as it has finished."""

import json
import os
from dataclasses import asdict, fields
from pathlib import Path
from types import GenericAlias
from typing import Any, cast, get_origin

from experiments.runs import FAILED, Run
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
    with located(path):
        try:
            header, *lines = path.read_bytes().split(b"\n")
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        parse_document(header.decode(errors="replace"), FORMAT, VERSION)
        runs, known = [], {field.name for field in fields(Run)}
        for number, line in enumerate(lines[:-1], start=2):
            try:
                runs.append(_checked(Run(**{key: value for key, value in json.loads(line).items() if key in known})))
            except (ValueError, TypeError, AttributeError, RecursionError):
                raise InputError(f"line {number}: not a run; the file is damaged") from None
        return runs


def _checked(run: Run) -> Run:
    """Raises `TypeError` for a field of the wrong kind."""
    for field in fields(Run):
        value, kind = getattr(run, field.name), cast(Any, field.type)
        kind = kind | int if kind == float | None else get_origin(kind) if isinstance(kind, GenericAlias) else kind
        if not isinstance(value, kind) or (
            value is None and field.name in ("seconds", "nodes") and run.status not in FAILED
        ):
            raise TypeError(field.name)
    return run


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made a folder: {error.strerror}") from None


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
        self.runs = {run.key: run for run in read_journal(self.path)}
        content = self.path.read_bytes()
        if not content.endswith(b"\n"):
            write_text(self.path, (content.rpartition(b"\n")[0] or content).decode() + "\n")

    def append(self, run: Run) -> None:
        with self.path.open("a", encoding="utf-8", newline="\n") as file:
            file.write(json.dumps(asdict(run), allow_nan=False) + "\n")
            file.flush()
            os.fsync(file.fileno())
