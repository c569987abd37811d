"""The cells of an xlsx file, through openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from instances.errors import InputError, shown
from instances.files.tables.sheet import Formula, Merged, Sheet
from instances.limits import MAX_FILE_BYTES, MAX_SHEET_CELLS
from instances.text import printable, trimmed

_MOST_ROWS, _LONGEST_TEXT = 1_048_576, 32_767  # of the format


def read_sheets(content: bytes, mark: str | None) -> list[Sheet]:
    """Every worksheet, with each formula's saved result in its place."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"the workbook unpacks past the size limit of {MAX_FILE_BYTES // 2**20} MiB")
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError("a zip archive, but not an xlsx workbook; save it as xlsx or CSV")
            grids = _grids(content, results=True)
            parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
            if any(re.search(rb"<(?:\w+:)?f[ >/]", part) for part in parts):
                books = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
                is_stale = any(b'fullCalcOnLoad="1"' in book for book in books)
                _mark_formulas(grids, _grids(content, results=False), is_stale)
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each fail in their own ways
        raise InputError(f"the workbook is damaged or cut off: {type(error).__name__}: {str(error)[:200]}") from None
    return [Sheet([[_plain(cell) for cell in row] for row in rows], title, mark) for title, rows in grids.items()]


def write_sheets(sheets: Mapping[str, Sequence[Sequence[Any]]], path: Path) -> None:
    """Numbers keep every digit, and text stays text even if it begins with `=`."""
    from openpyxl import Workbook

    for title, rows in sheets.items():
        if len(rows) > _MOST_ROWS:
            raise InputError(f"{title}: {len(rows):,} rows are more than a sheet can hold; write .json")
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


def _grids(content: bytes, results: bool) -> dict[str, list[list[Any]]]:
    from openpyxl import load_workbook

    book, room = (
        load_workbook(io.BytesIO(content), read_only=True, data_only=results, keep_links=False),
        MAX_SHEET_CELLS,
    )
    grids: dict[str, list[list[Any]]] = {}
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the size that a sheet claims is often wrong
        rows = grids[sheet.title] = []
        for row in sheet.iter_rows():
            if (room := room - len(row) - 1) < 0 or len(rows) >= _MOST_ROWS:
                raise InputError(f"sheet {shown(sheet.title)}: past the limit of {MAX_SHEET_CELLS:,} cells")
            rows.append(["" if cell.value is None and cell.data_type == "str" else cell.value for cell in row])
        with sheet._get_source() as source:  # a read-only sheet has no other way to tell its merged cells
            _mark_merged(rows, source.read() if results else b"")
    if len(grids) < len(book.sheetnames) - len(book.chartsheets):
        raise InputError("the workbook is damaged: a sheet is missing")
    return grids


def _mark_merged(rows: list[list[Any]], source: bytes) -> None:
    """A merged number stands only in its first cell. The next one must not pass for empty."""
    from openpyxl.utils import range_boundaries

    for span in re.findall(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"', source):
        left, top, right, bottom = (end - 1 for end in range_boundaries(span.decode()))
        row, column = (top, left + 1) if right > left else (bottom, left)
        if row < len(rows) and left < len(rows[top]) and isinstance(rows[top][left], int | float):
            rows[row] += [None] * (column + 1 - len(rows[row]))
            rows[row][column] = Merged("(merged)")


def _mark_formulas(grids: dict[str, list[list[Any]]], formulas: dict[str, list[list[Any]]], is_stale: bool) -> None:
    """A formula that no spreadsheet has worked out has no result, or some writers give all of them the result 0."""
    pairs: Iterable[Any] = (zip(grids[title], formulas[title], strict=True) for title in grids)
    cells = [
        (row, column, source)
        for rows in pairs
        for row, sources in rows
        for column, source in enumerate(sources)
        if source != row[column] and not isinstance(row[column], Merged)
    ]
    is_all_zero = is_stale and all(row[column] == 0 for row, column, _ in cells)
    for row, column, source in cells:
        if row[column] is None or is_all_zero:
            row[column] = Formula(getattr(source, "text", source))


def _plain(cell: Any) -> Any:
    if cell is None or isinstance(cell, Formula | Merged):
        return cell or ""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int):  # a long one is a part number, whose digits all matter
        return float(cell) if abs(cell) < 2**53 else str(cell)
    return trimmed(cell) if isinstance(cell, str) else cell
