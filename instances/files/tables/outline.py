"""The parts of a planner's table: its header, and the role of each row and column."""

import re
from typing import NamedTuple

from instances.errors import InputError, shown
from instances.files.numbers import is_number
from instances.files.tables import names
from instances.files.tables.periods import odd_one_out, pattern
from instances.files.tables.rules import check_modelled
from instances.files.tables.sheet import MOST_TITLE_ROWS, Sheet

_CALENDAR = ("year", "quarter", "month", "week", "day", "date", "period")


class Outline(NamedTuple):
    """Positions in the sheet. Totals are still among the items and the periods."""

    header: int
    item_column: int
    fields: dict[str, int]
    periods: list[int]
    items: list[int]
    capacity: int | None


def find_header(sheet: Sheet) -> int | None:
    """The row that names most fields, if one names any beside other cells; `holding_cost` counts for many."""
    best, most = None, 0
    for row in range(min(len(sheet.rows), MOST_TITLE_ROWS)):
        cells = [cell for cell in sheet.rows[row] if cell != ""]
        fields = {names.field_named(cell) for cell in cells if isinstance(cell, str) and len(cell) > 7}
        fields |= {
            "?" for cell in cells[1:50] if isinstance(cell, str) and names.field_resembled(cell) == "holding_cost"
        }
        score = len(fields - {None, "capacity"}) + 10 * ("holding_cost" in fields)
        if len(cells) > 1 and score > most:
            best, most = row, score
    return best


def outline(sheet: Sheet, header: int) -> Outline:
    """Raises `InputError` for a row or a column that has no clear role."""
    body = list(sheet.filled_rows(header + 1))
    item_column, fields, periods = _columns(sheet, header, body)
    items, capacities, width = [], [], max([item_column, *fields.values(), *periods]) + 1
    for row in [*(row for row in sheet.filled_rows() if row < header), *body]:
        name, place = sheet.text(row, item_column), sheet.place(row, item_column)
        has_values = any(sheet.cell(row, column) != "" for column in (*fields.values(), *periods))
        if (field := names.field_named(name, exactly=True)) == "capacity":
            capacities.append(row)
        elif row < header:
            _check_title(sheet, row, name, list(fields.values()), periods)
            continue
        elif has_values and names.mentions_capacity(name):
            check_modelled(name, place)
            raise InputError(
                f"{place}: {shown(name)}: did you mean 'capacity'? If it is an item, write item: before it"
            )
        elif not name and row == body[0] and not any(is_number(sheet.text(row, at)) for at in range(width)):
            sheet.notes.append(f"left out row {row + 1}, which holds units")
            continue
        elif field and has_values:
            raise InputError(f"{place}: {field} is a field, so it needs a column; only capacity has a row")
        elif fields and not has_values and sum(map(name.count, ",;\t")) < len(periods):
            sheet.notes.append(f"left out row {row + 1}, which holds no numbers")
            continue
        else:
            sheet.notes += [] if has_values else [f"took row {row + 1}, which holds no numbers, for an item"]
            items.append(row)
        if not names.is_total(name):
            check_row_length(sheet, row, width, place)
    if len(capacities) > 1:
        raise InputError(
            f"{sheet.place(capacities[1], item_column)}: a second capacity row; machines need a column 'machine'"
        )
    if not items or not periods:
        missing = "period columns beside the fields" if items else "item rows below the header"
        raise InputError(f"{sheet.place(header, item_column)}: there are no {missing}")
    return Outline(header, item_column, fields, periods, items, capacities[0] if capacities else None)


def check_row_length(sheet: Sheet, row: int, width: int, place: str) -> None:
    """In CSV a lost cell would shift the rest of its row."""
    if sheet.is_delimited and len(sheet.rows[row]) < width:
        cause = f"the row has {len(sheet.rows[row])} cells, but the header has {width}"
        raise InputError(f"{place}: {cause}; a cell is missing, or the file is cut off")


def check_second_names(sheet: Sheet, header: int, rows: list[int], first: int, second: int) -> None:
    """Two columns of names under one word are two tables side by side, whose rows need not belong together."""
    if names.squeezed(sheet.text(header, first)) == names.squeezed(sheet.text(header, second)):
        for row in rows:
            if sheet.cell(row, first) != sheet.cell(row, second):
                raise InputError(f"{sheet.place(row, second)}: a second table beside the first; give it its own sheet")


def check_period_names(sheet: Sheet, header: int, columns: list[int]) -> None:
    """Refuse a column that is more likely a misspelt or unknown field than a period."""
    unforced = [column for column in columns if names.forced(sheet.text(header, column)) is None]
    labels = [sheet.text(header, column) for column in unforced]
    odd = odd_one_out(labels) if labels else None
    for position, (column, label) in enumerate(zip(unforced, labels, strict=True)):
        if position == odd or names.field_resembled(label):
            hint = names.hint(label) or " (it is unlike the other periods)" * (position == odd)
            raise InputError(
                f"{sheet.place(header, column)}: the column {shown(label)} is no field that lotbound models{hint}; "
                "correct or remove the column, or if it is a period, write period: before its name"
            )


def _check_title(sheet: Sheet, row: int, name: str, fields: list[int], periods: list[int]) -> None:
    """A row above the header is left out, so it must not look like data. Years and weeks may stand there."""
    texts = [sheet.text(row, column) for column in range(len(sheet.rows[row]))]
    numbers = {column for column, text in enumerate(texts) if is_number(text)}
    caption = next((text for column, text in enumerate(texts) if text and column not in numbers), "")
    is_item = name and fields and numbers.issuperset(fields)
    is_series = (
        caption and len(periods) > 1 and numbers.issuperset(periods) and names.squeezed(caption) not in _CALENDAR
    )
    if numbers and len(caption) < 25:
        check_modelled(caption, sheet.place(row, texts.index(caption) if caption else 0))
    if is_item or is_series or (numbers and names.mentions_capacity(caption) and len(caption) < 25):
        raise InputError(
            f"{sheet.place(row, min(numbers))}: the numbers of {shown(caption or name)} stand above the header; "
            "remove them, or move them below it, as an item or as the row 'capacity'"
        )
    sheet.notes += [f"left out row {row + 1}, above the header"] if numbers else []


def _columns(sheet: Sheet, header: int, body: list[int]) -> tuple[int, dict[str, int], list[int]]:
    used = {column for row in (header, *body) for column, cell in enumerate(sheet.rows[row]) if cell != ""}
    titles = {column: sheet.label(header, column) for column in sorted(used)}
    words = {column: names.squeezed(title) for column, title in titles.items() if names.forced(title) is None}
    named = [column for word in names.ITEM_WORDS for column in words if words[column] == word]
    named += [column for column in words if names.axis_named(titles[column]) == "i"]
    item_column = named[0] if named else min(used)
    if names.field_named(titles[item_column]) not in (None, "demand"):
        raise InputError(f"{sheet.place(header, item_column)}: the items' names must come first, or be headed 'item'")
    fields: dict[str, int] = {}
    periods = []
    for column, title in titles.items():
        place, field = sheet.place(header, column), names.field_named(title)
        if column == item_column:
            continue
        check_modelled(title, place)
        if column in named:
            check_second_names(sheet, header, body, item_column, column)
        if field in fields:
            raise InputError(f"{place}: the field {field} has two columns")
        if field and "%" in title:
            raise InputError(f"{place}: {field} must be an amount, not a percentage")
        if field:
            fields[field] = column
        elif column in words and not pattern(title) and is_decoration(sheet, words[column], column, body):
            sheet.notes.append(f"left out column {column + 1}, {shown(title)}")
        elif title:
            periods.append(column)
        else:
            row = next(row for row in body if sheet.cell(row, column) != "")
            raise InputError(
                f"{sheet.place(row, column)}: {shown(sheet.text(row, column))} is in a column with no header"
            )
    return item_column, fields, periods


def is_decoration(sheet: Sheet, word: str, column: int, body: list[int]) -> bool:
    """Whether a column holds only remarks, second names, the rows' running numbers, or one name throughout."""
    cells = [text for row in body if (text := sheet.text(row, column))]
    if names.axis_named(word) == "i" or _never_changes(word, cells):
        return True
    if word in names.REMARK_WORDS:
        return not any(map(is_number, cells))
    is_count = any(cells == [str(first + row) for row in range(len(cells))] for first in (0, 1))
    return is_count and word in ("", "no", "nr", "id", "index", "row") and column == 0


def _never_changes(word: str, cells: list[str]) -> bool:
    """Such as a scenario's name. A constant number or `yes` could be a rule, unless it is headed as an id."""
    if len(cells) < 2 or len(set(cells)) > 1:
        return False
    is_name = (
        any(map(str.isalpha, cells[0])) and not re.search(r"[0-9#=]", cells[0]) and not names.field_meant(cells[0])
    )
    return bool(names.IDENTIFIER.search(word)) or (is_name and cells[0].casefold() not in names.ANSWERS)
