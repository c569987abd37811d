"""CSV and TSV."""

import csv
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from typing import Any

from instances.errors import InputError
from instances.files.tables.keyed.heading import find_heading
from instances.files.tables.outline import find_header
from instances.files.tables.sheet import MOST_TITLE_ROWS, Sheet
from instances.files.tables.size import Allowance, check_table_size
from instances.limits import MAX_CELL_CHARACTERS, MAX_MACHINE_PERIODS, MAX_SHEET_ROWS
from instances.text import format_csv, from_inert, trimmed

_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_TOP = 1_000_000  # the characters that the separator is chosen by


def parse_delimited(text: str, mark: str | None, allowance: Allowance | None = None) -> Sheet:
    """The cells of `text`. Its separator is the one that brings out the widest header."""
    declared = re.match(r'"?sep=([\t;,|])"?\s*$', text[:100].partition("\n")[0], re.IGNORECASE)
    tops = {one: _top(text, one) for one in _SEPARATORS}
    separator = declared[1] if declared else max(tops, key=lambda one: (*_widths(tops[one]), text.count(one, 0, _TOP)))
    (allowance or Allowance()).take_cells(text.count(separator) + text.count("\n"), "the table")
    gaps = max([2, *map(len, tops[separator].rows)]) - 1
    height = min(text.count("\n") + 1, text.count(separator) // gaps) - text.count("\n" + separator * gaps)
    check_table_size(tops[separator], height)
    rows = _rows(text, separator)
    check_table_size(Sheet(rows), 0)
    for number, row in enumerate(rows if '"' in text else (), start=1):
        if any("\n" in cell and cell.partition("\n")[2].count(separator) >= max(len(row) - 2, 2) for cell in row):
            raise InputError(f"row {number}: a quotation mark is not closed, so one cell takes in the rows below")
    # Where commas part the cells, the writer's locale has a decimal point.
    form = [f"separated by {_SEPARATORS[separator]}"]
    return Sheet(rows, None, mark, "." if separator == "," else None, form=form, is_delimited=True)


def format_delimited(rows: Iterable[Sequence[Any]], separator: str = ",") -> str:
    """With a byte-order mark, from which a spreadsheet knows UTF-8. No text can run as a formula."""
    cells = ([cell if isinstance(cell, str) else _number(cell) for cell in row] for row in rows)
    return "\ufeff" + format_csv(cells, separator)


def _number(value: float | None) -> Decimal | None:
    """1.234 gets a fourth decimal, so that it cannot be read as a thousand."""
    if value is None:
        return None
    text = repr(value).removesuffix(".0")
    return Decimal(text + "0" if re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", text) else text)


def _reader(text: str, separator: str) -> Any:
    lines = (line[0] for line in re.finditer(".*\n|.+", text))  # a `StringIO` would take four bytes a character
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _tidy(row: list[str]) -> list[str]:
    return [cell if cell.isdigit() else from_inert(trimmed(cell)) for cell in row]


def _rows(text: str, separator: str) -> list[list[str]]:
    reader, rows, lines, next_check = _reader(text, separator), [], 0, 2 * MAX_MACHINE_PERIODS
    try:
        for row in reader:
            rows.append(_tidy(row))
            lines = reader.line_num
            if len(rows) > MAX_SHEET_ROWS and any(rows[-1]):
                raise InputError(f"row {len(rows):,} is past the limit of {MAX_SHEET_ROWS:,} rows")
            if len(rows) == next_check:
                check_table_size(Sheet(rows), 0)
                next_check *= 4
    except csv.Error as error:
        cause = f"a cell is past the limit of {MAX_CELL_CHARACTERS:,} characters" if "limit" in str(error) else error
        if reader.line_num > lines + 1 and text.count('"') % 2:
            cause = "a quotation mark is not closed, so one cell takes in the rows below"
        raise InputError(f"line {lines + 1}: {cause}") from None
    return rows


def _top(text: str, separator: str) -> Sheet:
    """The first rows, as far as they can be read with this separator."""
    top = Sheet([])
    with suppress(csv.Error):
        for row in islice(_reader(text[:_TOP], separator), MOST_TITLE_ROWS):
            top.rows.append(_tidy(row))
    return top


def _widths(top: Sheet) -> list[int]:
    """Those of a planner's header, and of any other."""
    return [0 if header is None else len(top.rows[header]) for header in (find_header(top), find_heading(top))]
