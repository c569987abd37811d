"""Write the cells of an xlsx file, through openpyxl."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from instances.errors import InputError, shown
from instances.limits import MAX_SHEET_COLUMNS, MAX_SHEET_ROWS
from instances.text import printable

_LONGEST_TEXT = 32_767  # of the format


def write_sheets(sheets: Mapping[str, Sequence[Sequence[Any]]], path: Path) -> None:
    """Numbers keep every digit, and text stays text even if it begins with `=`."""
    from openpyxl import Workbook

    for title, rows in sheets.items():
        if len(rows) > MAX_SHEET_ROWS:
            raise InputError(f"{title}: {len(rows):,} rows are more than a sheet can hold; write .json")
        if (columns := max(map(len, rows), default=0)) > MAX_SHEET_COLUMNS:
            raise InputError(f"{title}: {columns:,} columns are more than a sheet can hold; write .json")
        for text in (cell for row in rows for cell in row if isinstance(cell, str)):
            if len(printable(text)) > _LONGEST_TEXT:
                raise InputError(f"the label {shown(text)} is longer than a cell can hold; write .json")
    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.column_dimensions["A"].width, sheet.freeze_panes = 24, "A2"
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row])
    book.save(path)


def _cell(sheet: Any, value: Any) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if value is None or value == "" or (not isinstance(value, str) and float(f"{value:.16g}") == value):
        return None if value == "" else value
    # openpyxl would take text for a formula, and round a number to 16 digits.
    cell = WriteOnlyCell(sheet, printable(value) if isinstance(value, str) else repr(value))
    cell.data_type = "s" if isinstance(value, str) else "n"
    if isinstance(value, str) and value[0] in "=+-@":
        cell.quotePrefix = True  # so that it is still text after an edit
    return cell
