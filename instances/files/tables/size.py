"""The limits on tables, checked before the cells are parsed."""

from dataclasses import dataclass

from instances.errors import InputError, located
from instances.files.tables import names
from instances.files.tables.outline import MOST_TITLE_ROWS
from instances.files.tables.periods import is_time, pattern
from instances.files.tables.sheet import Sheet
from instances.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_SHEET_CELLS, check_size


@dataclass
class Allowance:
    """What is left of the limits that the sheets of a workbook, or the files of a folder, share."""

    size: int = MAX_FILE_BYTES
    cells: int = MAX_SHEET_CELLS

    def take_bytes(self, size: int, subject: str) -> None:
        self.size -= size
        if self.size < 0:
            raise InputError(f"{subject} past the size limit of {MAX_FILE_BYTES // 2**20} MiB")

    def take_cells(self, cells: int, place: str) -> None:
        self.cells -= cells
        if self.cells < 0:
            raise InputError(f"{place}: past the limit of {MAX_SHEET_CELLS:,} cells")


def check_table_size(top: Sheet, height: int) -> None:
    """Refuse a table with a row per item that is plainly too large, from its `top` rows and its number of rows.

    Titles and totals are allowed for, so the exact check is left until the table is read.
    """
    first_cells = [str(row[0]) for row in top.rows[:MOST_TITLE_ROWS] if row]
    for row in () if any(map(is_time, first_cells[-3:])) else top.rows[:MOST_TITLE_ROWS]:
        words = [str(cell) for cell in row if cell != ""]
        if words and names.axis_named(words[0]) == "i":
            periods = sum(bool(pattern(word)) and not names.mentions_total(word) for word in words)
            with located(top.name):
                check_size(1, 1, periods)
                if (height - MOST_TITLE_ROWS) * periods > MAX_CELLS:
                    check_size(height - 1, 1, periods)
            return
