"""The limits on tables, checked before the cells are parsed."""

from collections.abc import Iterable
from dataclasses import dataclass

from instances.errors import InputError, located
from instances.files.tables import names
from instances.files.tables.keyed.heading import field_in_title, find_heading
from instances.files.tables.outline import find_header
from instances.files.tables.periods import is_time, pattern
from instances.files.tables.sheet import MOST_TITLE_ROWS, Sheet
from instances.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_MACHINE_PERIODS, MAX_SHEET_CELLS, check_size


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


def check_table_size(top: Sheet, height: int, is_input: bool = True) -> None:
    """Refuse a table that is plainly too large, from its `top` rows and the number of all its rows.

    Titles and totals are allowed for, so the exact check is left until the table is read. A sheet that may not be
    input, such as a log of orders beside the plan, is judged only if its title or its header says that it is.
    """
    header = find_heading(top)
    if header is None:
        return
    titles = {column: top.text(header, column) for column in top.filled_columns(header)}
    axes = {axis: column for column, title in reversed(titles.items()) if (axis := names.axis_named(title))}
    if not (is_input or field_in_title(top.title or "") or find_header(top) is not None):
        return
    with located(top.name):
        if "t" in axes and not any(map(is_time, titles.values())):
            columns = (axes.get("i"), axes["t"])
            items, periods = (
                {top.cell(row, at) for row in range(header + 1, len(top.rows))} if at is not None else {"1"}
                for at in columns
            )
            if len(periods) > MAX_MACHINE_PERIODS or len(items) * len(periods) > MAX_CELLS:
                check_size(_count(items), 1, _count(periods))
        elif "i" in axes and not is_time(top.text(len(top.rows) - 1, axes["i"])):
            width = _count(title for title in titles.values() if pattern(title))
            if width > MAX_MACHINE_PERIODS or (height - MOST_TITLE_ROWS) * width > MAX_CELLS:
                check_size(max(height - 1, 1), 1, width)


def _count(cells: Iterable[object]) -> int:
    return sum(not (cell == "" or names.mentions_total(str(cell)) or names.field_named(str(cell))) for cell in cells)
