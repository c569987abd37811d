"""A comparison in a notebook: its tables as HTML, and its runs as a pandas table."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from experiments.grid.runs import Run
from experiments.report.measures import contradictions, run_warnings
from experiments.report.tables import Table
from instances.notebook import markup
from instances.notebook.frames import import_pandas


def comparison_html(runs: Sequence[Run], tables: Sequence[Table]) -> str:
    """Any contradictions and warnings, and then `tables`."""
    flags = [f"CONTRADICTION: {text}" for text in contradictions(runs)]
    flags += [f"WARNING: {text}" for text in run_warnings(runs)]
    if (rest := len(flags) - markup.MOST_ROWS) > 0:
        flags[markup.MOST_ROWS :] = [f"And {rest:,} more, which print() shows."]
    return markup.section(f"Comparison of {len(runs):,} runs", [*map(markup.note, flags), *map(_table_html, tables)])


def runs_frame(runs: Sequence[Run]) -> Any:
    """A row per run, with the columns of `runs.csv`. `settings` and `versions` hold dictionaries."""
    columns = [*(field.name for field in fields(Run) if field.repr), "warning"]
    frame = import_pandas().DataFrame([[getattr(run, name) for name in columns] for run in runs], columns=columns)
    # A figure that no run has would otherwise make a column of `None`, on which arithmetic fails.
    return frame.astype({name: float for name in columns if frame[name].isna().all() and len(frame)})


def _table_html(table: Table) -> str:
    cells = markup.table(table.header, len(table.rows), lambda row, column: table.rows[row][column], table.text_columns)
    return markup.folded(table.title, cells + "".join(map(markup.note, table.notes)), is_open=True)
