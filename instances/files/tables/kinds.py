"""What kind of table a sheet holds, judged from its first rows."""

from collections.abc import Set
from itertools import islice

from instances.errors import located
from instances.files.tables import names
from instances.files.tables.keyed.heading import field_in_title, find_heading
from instances.files.tables.orientation import periods_run_down
from instances.files.tables.outline import find_header
from instances.files.tables.plan import FORMAT as PLAN_FORMAT
from instances.files.tables.rules import unmodelled
from instances.files.tables.sheet import MOST_TITLE_ROWS, Sheet

_PROSE = ("note", "readme", "info", "about", "instruction", "comment", "changelog", "cover", "help", "lotbound")


def is_planners_table(sheet: Sheet) -> bool:
    """Whether the sheet has a row per item, with its fields and then its periods side by side."""
    header = find_header(sheet)
    if header is None or _has_rows_of_fields(sheet, header):
        return False
    titles = {column: sheet.text(header, column) for column in sheet.filled_columns(header)}
    captions = (cell for row in sheet.rows[header:][-10:] for cell in row if isinstance(cell, str) and len(cell) > 7)
    if any(_is_of_no_item(text) for text in (*titles.values(), *captions)):
        return False
    keys = {column: axis for column, title in titles.items() if (axis := names.axis_named(title))}
    items = next((column for column, axis in keys.items() if axis == "i"), None)
    body = _top_rows(sheet, header + 1)
    has_capacity_row = any(names.field_named(sheet.text(row, min(titles))) == "capacity" for row in body)
    if items is None and not has_capacity_row and has_periods_down(sheet, header):
        return False
    items = min(titles) if items is None and not any(sheet.cell(row, 0) for row in body) else items or 0
    labels = [sheet.text(row, items) for row in body]
    has_demand = any(names.field_meant(title) == "demand" for column, title in titles.items() if column != items)
    is_long = has_demand or len(set(labels)) < len(labels)
    return not any(
        axis == "j" or is_long or not all(sheet.is_numeric(row, column) for row in body if sheet.cell(row, column))
        for column, axis in keys.items()
        if column != items and axis != "i"
    )


def has_periods_down(sheet: Sheet, header: int, subject: str | None = None, items: Set[str] = frozenset()) -> bool:
    """Whether the first column holds periods, in a sheet of the field `subject`, where other sheets list `items`."""
    body = _top_rows(sheet, header + 1)
    first = min(sheet.filled_columns(row)[0] for row in (header, *body))
    titles = [sheet.text(header, column) for column in sheet.filled_columns(header) if column != first]
    across = [title for title in titles if _is_plain(title) and names.squeezed(title) not in names.VALUE_WORDS]
    down = [text for row in body if (text := sheet.text(row, first)) and not names.field_meant(text)]
    has_demand_column = subject is None and "demand" in map(names.field_meant, titles)
    corner = sheet.text(header, first)
    if subject and len(across) > 1 and corner != "item" and names.axis_named(corner) == "i":
        corner = ""  # over a sheet of one field, `Product` may as well name the columns
    if not down or names.axis_named(corner) not in (None, "t"):
        return False
    with located(sheet.place(header, first)):
        return periods_run_down(corner, down, across, has_demand_column, items)


def plain_titles(sheet: Sheet) -> list[str]:
    """The headers of a planner's table that may be periods."""
    header = find_header(sheet) or 0
    titles = [sheet.text(header, column) for column in sheet.filled_columns(header)]
    has_corner = not any(map(names.axis_named, titles)) and sheet.cell(header, 0) != ""
    return list(filter(_is_plain, titles[has_corner:]))


def fields_offered(sheet: Sheet) -> set[str]:
    """The fields that a sheet names in its title, its header, or at the start of a row of numbers.

    The rules that no model has count too, so that their sheet is refused and not left out.
    """
    rows = [row for row in _top_rows(sheet, 0) if _has_number(sheet, row)]
    rows += [row for row in range(len(sheet.rows))[-3:] if _has_number(sheet, row)]
    texts = [sheet.text(row, column) for row in rows for column in sheet.filled_columns(row)[:3]]
    for header in {find_heading(sheet), find_header(sheet)} if rows else ():
        texts += [] if header is None else [sheet.text(header, column) for column in sheet.filled_columns(header)]
    rules = [rule for text in texts if len(text) < 25 and (rule := unmodelled(text))]
    return set(
        filter(None, [*map(names.field_meant, texts), *rules, field_in_title(sheet.title or "") if rows else None])
    )


def is_data(sheet: Sheet) -> bool:
    """Whether a sheet may be input: it is not mere words, and not a plan that we wrote."""
    if names.field_meant(sheet.title or "") or find_header(sheet) is not None:
        return not is_our_plan(sheet)
    if names.squeezed(sheet.title or "") in _PROSE and not fields_offered(sheet):
        return False
    return not is_our_plan(sheet) and (
        find_heading(sheet) is not None or any(_has_number(sheet, row) for row in _top_rows(sheet, 0))
    )


def is_our_plan(sheet: Sheet) -> bool:
    return any(PLAN_FORMAT in row for row in sheet.rows[-2:])


def _has_rows_of_fields(sheet: Sheet, header: int) -> bool:
    """Whether fields are named down a column, or beside a number above the header."""
    named = {
        column: field
        for column in sheet.filled_columns(header)
        if (field := names.field_named(sheet.text(header, column)))
    }
    first = sheet.filled_columns(header)[0]
    if named.get(first, "demand") != "demand" and len(named) == 1 and _has_number(sheet, header):
        return not any(names.axis_named(str(cell)) for cell in sheet.rows[header])
    for row in _top_rows(sheet, 0):
        if row != header and _has_number(sheet, row):
            caption = names.field_named(sheet.text(row, sheet.filled_columns(row)[0]))
            if row < header and caption not in (None, "capacity", "demand", *named.values()):
                return True
            if any(names.field_meant(sheet.text(row, column)) for column in named if named[column] != "demand"):
                return True
    return False


def _is_of_no_item(text: str) -> bool:
    """Whether `text` names a field of the machines or of the shared resources, other than the capacity."""
    field = names.field_named(text)
    return field is not None and (names.FIELDS[field].axes in ("j", "jt") or "r" in names.FIELDS[field].axes)


def _is_plain(title: str) -> bool:
    return not (names.field_meant(title) or names.axis_named(title) or names.squeezed(title) in names.REMARK_WORDS)


def _has_number(sheet: Sheet, row: int) -> bool:
    return any(sheet.is_numeric(row, column) for column in sheet.filled_columns(row)[:50])


def _top_rows(sheet: Sheet, start: int) -> list[int]:
    return list(islice(sheet.filled_rows(start), MOST_TITLE_ROWS))
