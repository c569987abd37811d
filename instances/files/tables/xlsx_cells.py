"""One worksheet's XML as a `Sheet`.

This builds on openpyxl's parser and not on its worksheets. Those do not tell a formula without a result from an empty
cell, show nothing that is merged or hidden when they stream, and drop rows that are out of order.
"""

import re
from collections.abc import Iterator
from typing import IO, Any

from openpyxl.cell.text import Text
from openpyxl.utils import coordinate_to_tuple
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from instances.errors import InputError, shown
from instances.files.tables.sheet import Formula, Sheet, Span
from instances.limits import MAX_MAGNITUDE, MAX_SHEET_COLUMNS, MAX_SHEET_ROWS
from instances.text import trimmed

_MOST_DIGITS = 4000  # Python refuses to make an integer of many more
_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")


def shared_strings(source: IO[bytes]) -> list[str]:
    """As they are written. openpyxl's own reader drops the escape of an underscore, and leaves all others."""
    strings = []
    for _, node in iterparse(source):
        if node.tag == f"{{{SHEET_MAIN_NS}}}si":
            strings.append(Text.from_tree(node).content)
            node.clear()
    return strings


def unescaped(text: str) -> str:
    """The format writes `_xHHHH_` for a UTF-16 unit that XML cannot hold.

    >>> unescaped("a_x0020_b_x005F_x0041_")
    'a b_x0041_'
    """
    return _ESCAPES.sub(lambda run: bytes.fromhex(re.sub("[_x]", "", run[0])).decode("utf-16-be", "replace"), text)


class CellReader(WorkSheetParser):  # type: ignore[misc]
    """Fills `sheet` from `source`, with each formula's saved result in its place."""

    def __init__(self, source: IO[bytes], sheet: Sheet, strings: list[str], book: Any) -> None:
        super().__init__(source, strings, True, book.epoch, book._date_formats, book._timedelta_formats)
        self.sheet = sheet
        self.blank_results: list[tuple[int, int, Formula]] = []
        """The formulas whose saved result is 0 or empty text."""
        self.has_other_results = False

    def fill(self) -> Iterator[int]:
        """Yield the number of cells that each row adds, empty ones too, so that the caller can stop early."""
        rows = self.sheet.rows
        for number, cells in self.parse():
            width = max((cell["column"] for cell in cells), default=0)
            self._check_position(number, width)
            if number <= len(rows) and rows[number - 1]:
                raise InputError(f"{self.sheet.name}: the workbook is damaged: row {number} is there twice")
            yield width + max(number - len(rows), 1)
            rows.extend([] for _ in range(number - len(rows)))
            row = rows[number - 1] = [""] * width
            for cell in cells:
                row[cell["column"] - 1] = _plain(cell["value"])
        self._note_layout()

    def parse_cell(self, element: Any) -> dict[str, Any]:
        saved = element.findtext(VALUE_TAG)
        if saved and len(saved) > _MOST_DIGITS and element.get("t", "n") == "n":
            reference = element.get("r")
            row, column = coordinate_to_tuple(reference) if reference else (self.row_counter, self.col_counter + 1)
            place = self.sheet.place(row - 1, column - 1)
            if abs(float(saved)) > MAX_MAGNITUDE:
                raise InputError(f"{place}: a number of {len(saved):,} digits is past the limit of {MAX_MAGNITUDE:g}")
            element.find(VALUE_TAG).text = repr(float(saved))
        cell: dict[str, Any] = super().parse_cell(element)
        if (source := element.findtext(FORMULA_TAG)) is not None:
            formula, is_empty_text = Formula(f"={source}"), saved == "" and element.get("t") == "str"
            if cell["value"] is None and not is_empty_text:
                cell["value"] = formula
            elif cell["value"]:
                self.has_other_results = True
            else:
                self.blank_results.append((self.row_counter - 1, cell["column"] - 1, formula))
        elif cell["data_type"] == "e" and not cell["value"]:
            cell["value"] = "#N/A"
        return cell

    def _check_position(self, row: int, column: int) -> None:
        if not 1 <= row <= MAX_SHEET_ROWS:
            raise InputError(f"{self.sheet.name}: row {shown(row)} is outside the limit of {MAX_SHEET_ROWS:,} rows")
        if column > MAX_SHEET_COLUMNS:
            raise InputError(f"{self.sheet.name}: row {row} is past the limit of {MAX_SHEET_COLUMNS:,} columns")

    def _note_layout(self) -> None:
        sheet = self.sheet
        for merged in self.merged_cells.mergeCell if self.merged_cells else ():
            left, top, right, bottom = merged.bounds
            if top <= len(sheet.rows) and sheet.cell(top - 1, left - 1) != "":
                sheet.merged.append(Span(range(top - 1, bottom), range(left - 1, right), merged.coord))
        sheet.hidden_rows = {int(row) - 1 for row, style in self.row_dimensions.items() if _is_hidden(style, "ht")}
        for style in self.column_dimensions.values():
            if _is_hidden(style, "width"):
                last = min(int(style.get("max", style["min"])), MAX_SHEET_COLUMNS)
                sheet.hidden_columns.update(range(int(style["min"]) - 1, last))


def _is_hidden(style: dict[str, str], size: str) -> bool:
    return style.get("hidden") in ("1", "true") or style.get(size) == "0"


def _plain(cell: Any) -> Any:
    if cell is None or isinstance(cell, Formula):
        return cell or ""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int):  # a long one is a part number, whose digits all matter
        return float(cell) if abs(cell) < 2**53 else str(cell)
    return trimmed(unescaped(cell) if "_x" in cell else cell) if isinstance(cell, str) else cell
