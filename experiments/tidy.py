"""Runs as one tidy CSV."""

import csv
import io
import json
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from experiments.journal import VERSION
from experiments.runs import Run
from instances.files.disk import write_text
from instances.text import inert

_COLUMNS = [field.name for field in fields(Run) if field.repr]


def write_csv(runs: Sequence[Run], path: Path) -> None:
    """A row per run. `settings` and `versions` hold JSON, and an empty cell is a figure that does not exist."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*_COLUMNS, "format_version"])
    for run in runs:
        writer.writerow([*(_cell(getattr(run, column)) for column in _COLUMNS), VERSION])
    write_text(path, text.getvalue())


def _cell(value: object) -> object:
    return json.dumps(value) if isinstance(value, dict) else inert(value) if isinstance(value, str) else value
