"""Where a table's header is, and what its title and the rows above the header say."""

import re
from collections.abc import Iterator
from itertools import islice

from instances.errors import InputError, shown
from instances.files.numbers import is_number
from instances.files.tables import names
from instances.files.tables.periods import is_time
from instances.files.tables.rules import check_modelled, unmodelled
from instances.files.tables.sheet import MOST_TITLE_ROWS, Sheet


def find_heading(sheet: Sheet) -> int | None:
    """The widest of the first rows that read like a header: with a word such as `Month`, fields or dates."""
    rows = list(islice(sheet.filled_rows(), MOST_TITLE_ROWS))
    widths = {row: len(sheet.filled_columns(row)) for row in rows}
    headers = [row for row in rows[:-1] if widths[row] > 1 and _is_header(sheet, row)]
    # A header's corner may be empty, so a row further down must be wider by two to take its place.
    best = headers[0] if headers else None
    for row in headers[1:]:
        if best is not None and (widths[row] > widths[best] + 1 or not _has_body(sheet, best, row)):
            best = row
    return best


def field_in_title(title: str) -> str | None:
    """The field that a sheet or a table is named after.

    >>> field_in_title("Holding costs"), field_in_title("demand_2027"), field_in_title("Products")
    ('holding_cost', 'demand', None)
    """
    words = re.findall(r"[^\W\d_]+", title[:200].casefold())
    if field := names.field_meant(title) or names.field_meant(" ".join(words)):
        return field
    if unmodelled(title) or any(word.startswith("cost") for word in words):
        return None
    return "capacity" if names.mentions_capacity(title) else "demand" if {"demand", "forecast"} & {*words} else None


def settings(sheet: Sheet, end: int) -> Iterator[tuple[str, int, int]]:
    """The field, row and column of each pair such as `Setup cost, 54` before row `end`.

    The other rows are left out, so they must not look like data.
    """
    for row in (row for row in sheet.filled_rows() if row < end):
        columns = sheet.filled_columns(row)
        numbers = [column for column in columns if sheet.is_numeric(row, column)]
        caption = next((sheet.text(row, column) for column in columns if column not in numbers), "")
        field, place = names.field_meant(caption), sheet.place(row, columns[0])
        if field and field != "demand" and len(numbers) == 1:
            if "%" in caption or any("%" in sheet.text(row, column) for column in columns[2:]):
                raise InputError(f"{place}: {field} must be an amount, not a percentage")
            yield field, row, numbers[0]
        elif field and len(columns) > 1 and not numbers and names.axis_named(sheet.text(row, columns[1])) is None:
            raise InputError(f"{sheet.place(row, columns[1])}: expected a number for {field}")
        elif numbers or len(columns) > 1:
            _check_caption(sheet, row, caption, place, len(numbers))
        if not field and numbers:
            sheet.notes.append(f"left out row {row + 1} of {sheet.name}")


def _check_caption(sheet: Sheet, row: int, caption: str, place: str, numbers: int) -> None:
    check_modelled(caption, place)
    if numbers > 1 and caption and names.axis_named(caption) != "t":
        raise InputError(f"{place}: the numbers of {shown(caption)} have no header above them that names the periods")
    for text in (sheet.text(row, column) for column in sheet.filled_columns(row) if numbers):
        if len(text) < 30 and names.field_resembled(text):
            raise InputError(f"{place}: unknown field {shown(text)}{names.hint(text)}; correct or remove it")


def _is_header(sheet: Sheet, row: int) -> bool:
    texts = [sheet.text(row, column) for column in sheet.filled_columns(row)[:50]]
    has_numbers = any(map(is_number, texts))
    if names.axis_named(texts[0]) or (not has_numbers and any(map(names.axis_named, texts))):
        return True
    if names.field_meant(texts[0]) and has_numbers:
        return False
    following = next(sheet.filled_rows(row + 1))
    columns = sheet.filled_columns(following)
    is_over_field = names.field_meant(sheet.text(following, columns[0])) and len(columns) > 2
    if has_numbers:  # only periods that count up, under an empty corner or beside a caption
        counts = [text for text in texts if is_number(text)]
        is_first = row == next(sheet.filled_rows()) or bool(is_over_field) or not sheet.cell(row, 0)
        return is_first and len(counts) > 1 and counts == [str(count + 1) for count in range(len(counts))]
    return bool(is_over_field) or any(map(names.field_meant, texts[1:])) or sum(map(is_time, texts)) > (len(texts) > 2)


def _has_body(sheet: Sheet, header: int, end: int) -> bool:
    """Whether a row of numbers that is about as wide as the header stands between it and row `end`."""
    for row in range(header + 1, end):
        columns = sheet.filled_columns(row)
        if any(sheet.is_numeric(row, column) for column in columns) and not names.field_meant(sheet.text(row, 0)):
            return True
        if len(columns) > 2 and any(sheet.is_numeric(row, column) for column in columns):
            return True
    return False
