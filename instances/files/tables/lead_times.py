"""A lead time counts periods. A table that gives it in any other unit is refused."""

import re
from itertools import islice

from instances.errors import InputError, shown
from instances.files.tables import names
from instances.files.tables.sheet import MOST_TITLE_ROWS, Sheet
from instances.unmodelled import words_of

REMEDY = "call it lead_time, and give it in whole periods of the plan, rounded up"

_UNIT = re.compile(
    r"(in )?((work(ing)?|calendar|business) ?)?(d|h|w|wks?|hrs?|mo|(day|week|month|hour|year|shift|jour|semaine)s?"
    r"|(arbeits|werk)?tagen?|wochen|monaten?|stunden|mois|d[ií]as|semanas|meses)"
)


def check_unit(sheet: Sheet) -> None:
    """Refuse a unit in a cell beside the words "lead time", or among the headings of a sheet that has that name."""
    cells = []
    if names.field_named(sheet.title or "") == "lead_time":
        top = islice(sheet.filled_rows(), MOST_TITLE_ROWS)
        cells = [(row, column) for row in top for column in sheet.filled_columns(row)]
    for row, texts in enumerate(sheet.rows if not cells else ()):
        for column, text in enumerate(texts if row < MOST_TITLE_ROWS else texts[:3]):
            if isinstance(text, str) and text[:1] in "lL" and names.field_named(text) == "lead_time":
                cells += _neighbours(sheet, row, column)
    for row, column in cells:
        text = sheet.text(row, column)
        if any(_UNIT.fullmatch(words_of(part)) for part in re.split(r"[()\[\]]", text[:200])):
            raise InputError(f"{sheet.place(row, column)}: this is a lead time in {shown(text)}; {REMEDY}")


def _neighbours(sheet: Sheet, row: int, column: int) -> list[tuple[int, int]]:
    """The rest of a caption's row. For a heading, the rows of units around it, and the next column's first cell."""
    first, *others = sheet.filled_columns(row)
    if column == first and any(sheet.is_numeric(row, other) for other in others):
        return [(row, other) for other in others[:3]]
    near = ((row - 1, column), (row + 1, column), (row + 1, column + 1))
    return [cell for cell in near if 0 <= cell[0] < len(sheet.rows)]
