"""A grid of cells from any source, and the numbers in it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from math import nan
from typing import Any

import numpy as np

from instances.errors import InputError, shown
from instances.fields import FloatArray
from instances.files.numbers import decimal_mark, mark_name, parse_number

_BLANKS = {"", "-", "\u2013", "\u2014"}  # a dash is an accountant's zero


class Formula(str):
    """A formula that was saved without its result."""


class Merged(str):
    """The place of a cell that is merged into a number beside it."""


@dataclass
class Sheet:
    """Each cell is stripped text, a number or a date. Rows may differ in length. Positions count from 0."""

    rows: list[list[Any]]
    title: str | None = None
    """Only a workbook's sheets have one."""
    mark: str | None = None
    """The decimal mark of numbers in text, if the user has named it."""
    usual_mark: str | None = None
    notes: list[str] = field(default_factory=list)
    """What a person should know about how it was read."""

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

    def filled_rows(self, start: int = 0) -> Iterator[int]:
        return (row for row in range(start, len(self.rows)) if any(cell != "" for cell in self.rows[row]))

    def place(self, row: int, column: int) -> str:
        """Such as `cell G4`, in a spreadsheet's terms."""
        letters, rest = "", column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        if self.title is None:
            return f"cell {letters}{row + 1} (row {row + 1}, column {column + 1})"
        return f"sheet {shown(self.title)}, cell {letters}{row + 1}"

    def numbers(self, rows: Sequence[int], columns: Sequence[int], meaning: Callable[[int, int], str]) -> FloatArray:
        """The block of cells, with NaN for an empty one. `meaning` says what the cell at a row and column holds."""

        def locate(cell: Any) -> str:
            block = ((row, column) for row in rows for column in columns)
            row, column = next(at for at in block if type(self.cell(*at)) is type(cell) and self.cell(*at) == cell)
            return f"{self.place(row, column)}, {meaning(row, column)}"

        width = max(columns, default=0) + 1
        padded = (self.rows[row] + [""] * (width - len(self.rows[row])) for row in rows)
        cells = [whole[column] for whole in padded for column in columns]
        others = dict.fromkeys(cell for cell in cells if type(cell) is not float)
        texts = [cell for cell in others if isinstance(cell, str)]
        mark = self.mark or decimal_mark(texts, self.usual_mark, locate)
        if any("," in text for text in texts) and (note := f"decimal {mark_name(mark)}") not in self.notes:
            self.notes.append(note)
        for cell in others:
            others[cell] = nan if cell in _BLANKS else parse_number(cell, mark) if isinstance(cell, str) else None
            if others[cell] is None:
                raise InputError(f"{locate(cell)}: {_why_not(cell)}")
        values = [cell if type(cell) is float else others[cell] for cell in cells]
        return np.array(values, dtype=float).reshape(len(rows), len(columns))


def _why_not(cell: Any) -> str:
    if isinstance(cell, Merged):
        return "this cell is merged with a number; give each cell its own"
    if isinstance(cell, Formula):
        return f"the formula {shown(str(cell))} has no saved result; open the workbook in a spreadsheet and save it"
    return f"expected a number, found {shown(cell) if isinstance(cell, str) else f'the date or time {cell}'}"
