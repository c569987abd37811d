"""Runs as one tidy CSV."""

import json
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from experiments.grid.journal import VERSION
from experiments.grid.runs import Run
from instances.files.disk import write_text
from instances.text import format_csv

_COLUMNS = [field.name for field in fields(Run) if field.repr]


def write_csv(runs: Sequence[Run], path: Path) -> None:
    """A row per run. `settings` and `versions` hold JSON, and an empty cell is a figure that does not exist.

    The last column, `warning`, says why a row should be run again.
    """
    rows = ([*(_cell(getattr(run, column)) for column in _COLUMNS), VERSION, run.warning] for run in runs)
    write_text(path, format_csv([[*_COLUMNS, "format_version", "warning"], *rows]))


def _cell(value: object) -> object:
    return json.dumps(value) if isinstance(value, dict) else value
