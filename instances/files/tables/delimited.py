"""CSV and TSV."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any

from instances.errors import InputError
from instances.files.tables.outline import MOST_TITLE_ROWS, find_header
from instances.files.tables.sheet import Sheet
from instances.limits import MAX_SHEET_CELLS
from instances.text import format_csv, from_inert, trimmed

_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}


def parse_delimited(text: str, mark: str | None) -> Sheet:
    """The cells of `text`. Its separator is the one that brings out the widest header."""
    declared = re.match(r'"?sep=([\t;,|])"?\s*$', text.partition("\n")[0], re.IGNORECASE)
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda one: _header_width(text, one))
    if text.count(separator) + text.count("\n") > MAX_SHEET_CELLS:
        raise InputError(f"the table is past the limit of {MAX_SHEET_CELLS:,} cells")
    reader = _reader(text, separator)
    try:
        rows = [_tidy(row) for row in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: a quotation mark is not closed ({error})") from None
    for number, row in enumerate(rows if '"' in text else (), start=1):
        if any("\n" in cell and cell.partition("\n")[2].count(separator) >= max(len(row) - 2, 2) for cell in row):
            raise InputError(f"row {number}: a quotation mark is not closed, so one cell takes in the rows below")
    # Where commas part the cells, the writer's locale has a decimal point.
    return Sheet(rows, None, mark, "." if separator == "," else None, [f"separated by {_SEPARATORS[separator]}"])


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
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _tidy(row: list[str]) -> list[str]:
    return [cell if cell.isdigit() else from_inert(trimmed(cell)) for cell in row]


def _header_width(text: str, separator: str) -> int:
    try:
        top = Sheet([_tidy(row) for row in islice(_reader(text[:1_000_000], separator), MOST_TITLE_ROWS)])
    except csv.Error:
        return 0
    header = find_header(top)
    return 0 if header is None else len(top.rows[header])
