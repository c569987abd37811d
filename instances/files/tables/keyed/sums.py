"""Leave out a table's rows and columns of totals."""

from collections.abc import Iterable

import numpy as np

from instances.fields import AXIS_NAMES
from instances.files.tables import names
from instances.files.tables.keyed.layout import Layout
from instances.files.tables.keyed.rows import Row
from instances.files.tables.totals import find_totals


def without_totals(table: Layout, rows: list[Row], axis: str | None) -> tuple[list[Row], list[int]]:
    """The rows, and the columns across, that stay.

    Totals of the demand are held against the sums. Those that are still formulas, or of other fields, need not be.
    """
    sheet = table.sheet
    own = [column for column, field in table.fields.items() if field == "demand"]
    across = [
        column
        for column in table.across
        if not (names.is_total(table.title(column)) and _has_formula(sheet.cell(row, column) for row in table.rows))
    ]
    columns, usual = own or across, "demand" if own else table.subject or "demand"
    demand = [row for row in rows if columns and (row.field or usual) == "demand"]
    demand = [row for row in demand if not (names.is_total(row.total) and _has_formula(sheet.rows[row.position]))]
    kept = {row.position for row in demand} | {row.position for row in rows if not names.is_total(row.total)}
    if demand:
        values = sheet.numbers([row.position for row in demand], columns, lambda *_: "demand")
        values = np.nan_to_num(values).clip(-1e40, 1e40)
        if axis and not own:
            plain, titles = values[[not row.total for row in demand]].T, [table.title(column) for column in columns]
            found = find_totals(
                plain, titles, AXIS_NAMES[axis], lambda at: sheet.place(table.header, columns[at]), True
            )
            across, values = np.delete(columns, found).tolist(), np.delete(values, found, axis=1)
        kind, first = next(((AXIS_NAMES[key], at[0]) for key, at in table.keys.items()), ("item", 0))
        titles = [row.total for row in demand]
        found = find_totals(values, titles, kind, lambda at: sheet.place(demand[at].position, first), True)
        kept -= {demand[at].position for at in found}
    elif axis:
        across = [column for column in across if not names.is_total(table.title(column))]
    if len(kept) + len(across) < len(rows) + len(table.across):
        sheet.notes.append(f"left out the totals of {sheet.name}")
    return [row for row in rows if row.position in kept], across


def _has_formula(cells: Iterable[object]) -> bool:
    return any(isinstance(cell, str) and cell.startswith("=") for cell in cells)
