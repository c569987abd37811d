"""A grid of cells from any source, and the numbers in it."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from math import inf, nan
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np

from instances.errors import InputError, shown
from instances.fields import FloatArray
from instances.files.numbers import decimal_mark, is_number, mark_name, parse_number
from instances.files.tables.names import forced
from instances.limits import MAX_MAGNITUDE

MOST_TITLE_ROWS = 100
HIDDEN = "read the hidden"  # how a note on hidden cells begins

_BLANKS = {"", "-", "\u2013", "\u2014"}  # a dash is an accountant's zero
_ERROR_VALUE = re.compile(r"#(N/A|NV|DIV/0!|NAME\?|(VALUE|REF|NUM|NULL|SPILL|CALC|WERT|BEZUG|ZAHL)!)|Err:[0-9]{3}")


class Formula(str):
    """A formula that was saved without its result."""


class Span(NamedTuple):
    """Merged cells, whose value stands only in the first."""

    rows: range
    columns: range
    name: str


@dataclass
class Sheet:
    """Each cell is stripped text, a number or a date. Rows may differ in length. Positions count from 0."""

    rows: list[list[Any]]
    title: str | None = None
    """Its name in a workbook, or in a folder its file's name without the suffix."""
    mark: str | None = None
    """The decimal mark of numbers in text, if the user has named it."""
    usual_mark: str | None = None
    notes: list[str] = field(default_factory=list)
    """What was left out or assumed in reading it."""
    file: str | None = None
    """Only the sheets of a folder have one."""
    is_delimited: bool = False
    merged: list[Span] = field(default_factory=list)
    is_hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    form: list[str] = field(default_factory=list)
    """Its separator and its decimal mark, in words."""
    is_read: bool = False
    """Whether any of its cells have been taken as numbers."""
    _spellings: dict[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The sheet in a message."""
        if self.is_delimited or self.title is None:
            return f"file {shown(self.file)}" if self.file else "the table"
        return (f"file {shown(self.file)}, " if self.file else "") + f"sheet {shown(self.title)}"

    def cell(self, row: int, column: int) -> Any:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def text(self, row: int, column: int) -> str:
        """The cell as a label."""
        value = self.cell(row, column)
        if isinstance(value, datetime) and value.time() == datetime.min.time():
            value = value.date()
        if isinstance(value, date):
            return value.isoformat()
        return value if isinstance(value, str) else str(value).removesuffix(".0")

    def label(self, row: int, column: int) -> str:
        """As `text`, for a cell that names something, and so must not be an error or a formula without a result.

        Labels that differ only in how their accents are encoded all get the first spelling.
        """
        value = self.cell(row, column)
        if isinstance(value, Formula) or (isinstance(value, str) and _ERROR_VALUE.fullmatch(value)):
            raise InputError(f"{self.place(row, column)}: {_why_not(value)}")
        text = self.text(row, column)
        is_plain = text.isascii() or forced(text) is not None
        return text if is_plain else self._spellings.setdefault(normalize("NFC", text), text)

    def filled_rows(self, start: int = 0) -> Iterator[int]:
        return (row for row in range(start, len(self.rows)) if any(cell != "" for cell in self.rows[row]))

    def filled_columns(self, row: int) -> list[int]:
        return [column for column, cell in enumerate(self.rows[row]) if cell != ""]

    def is_numeric(self, row: int, column: int) -> bool:
        """Whether a cell holds a number, or stands in for one."""
        cell = self.cell(row, column)
        if not isinstance(cell, str):
            return isinstance(cell, float)
        return isinstance(cell, Formula) or cell in _BLANKS - {""} or is_number(cell) or bool(_ERROR_VALUE.match(cell))

    def settle_mark(self, positions: Sequence[tuple[int, int]]) -> None:
        """Let all these cells tell the decimal mark, for a table whose numbers are then read block by block."""
        cells = {cell: at for at in reversed(positions) if isinstance(cell := self.cell(*at), str)}
        self.mark = self.mark or decimal_mark(cells, self.usual_mark, lambda cell: self.place(*cells[cell]))

    def place(self, row: int, column: int) -> str:
        """Such as `cell G4`, in a spreadsheet's terms."""
        cell = f"cell {_letters(column)}{row + 1}"
        if self.is_delimited or self.title is None:
            cell += f" (row {row + 1}, column {column + 1})"
            return f"{self.name}, {cell}" if self.file else cell
        return f"{self.name}, {cell}"

    def check_unmerged(self, rows: Sequence[int], columns: Sequence[int]) -> None:
        """Refuse a block of numbers in which a cell only seems empty, because it is merged into another."""
        rows, columns = (sorted(rows), sorted(columns)) if self.merged else ((), ())
        for span in self.merged:
            for row in _first_two(rows, span.rows):
                for column in _first_two(columns, span.columns):
                    if (row, column) != (span.rows[0], span.columns[0]):
                        cause = f"this cell is merged with others ({span.name}); give each cell its own number"
                        raise InputError(f"{self.place(row, column)}: {cause}")

    def note_hidden(self, rows: Sequence[int], columns: Sequence[int]) -> None:
        """Say which of these are hidden, since a person who looks at the sheet does not see them."""
        found = {
            "row": [str(row + 1) for row in sorted(self.hidden_rows.intersection(rows))],
            "column": [_letters(column) for column in sorted(self.hidden_columns.intersection(columns))],
        }
        notes = [f"{HIDDEN} {self.name}"] if self.is_hidden else []
        for kind, hidden in found.items():
            some = ", ".join(hidden[:8]) + f" and {len(hidden) - 8} more" * (len(hidden) > 8)
            notes += [f"{HIDDEN} {kind}{'s' * (len(hidden) > 1)} {some} of {self.name}"] if hidden else []
        self.notes += [note for note in notes if note not in self.notes]

    def numbers(self, rows: Sequence[int], columns: Sequence[int], meaning: Callable[[int, int], str]) -> FloatArray:
        """The block of cells, with NaN for an empty one. `meaning` says what the cell at a row and column holds."""

        def locate(cell: Any) -> str:
            block = ((row, column) for row in rows for column in columns)
            row, column = next(at for at in block if type(self.cell(*at)) is type(cell) and self.cell(*at) == cell)
            return f"{self.place(row, column)}, {meaning(row, column)}"

        width, self.is_read = max(columns, default=0) + 1, True
        padded = (self.rows[row] + [""] * (width - len(self.rows[row])) for row in rows)
        cells = [whole[column] for whole in padded for column in columns]
        others = dict.fromkeys(cell for cell in cells if type(cell) is not float)
        texts = [cell for cell in others if isinstance(cell, str)]
        mark = self.mark or decimal_mark(texts, self.usual_mark, locate)
        if any("," in text for text in texts) and (note := f"decimal {mark_name(mark)}") not in self.form:
            self.form.append(note)
        for cell in others:
            others[cell] = nan if cell in _BLANKS else parse_number(cell, mark) if isinstance(cell, str) else None
            if others[cell] in (None, inf):
                raise InputError(f"{locate(cell)}: {_why_not(cell)}")
        values = [cell if type(cell) is float else others[cell] for cell in cells]
        return np.array(values, dtype=float).reshape(len(rows), len(columns))


def _letters(column: int) -> str:
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def _first_two(positions: Sequence[int], span: range) -> list[int]:
    first = bisect_left(positions, span.start)
    return [position for position in positions[first : first + 2] if position in span]


def _why_not(cell: Any) -> str:
    if isinstance(cell, str) and _ERROR_VALUE.fullmatch(cell):
        return f"the cell holds the error value {cell}; mend its formula, or type a value"
    if isinstance(cell, Formula):
        return f"the formula {shown(str(cell))} has no saved result; open the workbook in a spreadsheet and save it"
    if isinstance(cell, str) and cell.isascii() and cell.isdigit():
        return f"a number of {len(cell):,} digits is past the limit of {MAX_MAGNITUDE:g}"
    return f"expected a number, found {shown(cell) if isinstance(cell, str) else f'the date or time {cell}'}"
