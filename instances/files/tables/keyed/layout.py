"""The role of each column of a table."""

from dataclasses import dataclass, field

from instances.errors import InputError, located, shown
from instances.fields import AXIS_NAMES
from instances.files.tables import names
from instances.files.tables.keyed.heading import field_in_title
from instances.files.tables.orientation import mostly, periods_run_down
from instances.files.tables.outline import check_second_names, is_decoration
from instances.files.tables.periods import is_time, pattern
from instances.files.tables.rules import check_modelled
from instances.files.tables.sheet import Sheet

_SAMPLE = 200  # the rows that a column's role is judged by


@dataclass
class Layout:
    """A table's columns by their roles."""

    sheet: Sheet
    header: int
    rows: list[int]
    subject: str | None
    """The field that the sheet's name, a title or the header's corner gives to numbers that name none."""
    keys: dict[str, list[int]] = field(default_factory=dict)
    """By axis, the columns of labels. Only periods can have several, such as a year and a month."""
    field_names: int | None = None
    """The column that says which field each row holds."""
    fields: dict[int, str] = field(default_factory=dict)
    across: list[int] = field(default_factory=list)
    """The other columns, whose headers may be the labels of one more axis."""

    def title(self, column: int) -> str:
        return self.sheet.label(self.header, column)

    def sample(self, column: int) -> list[str]:
        return [text for row in self.rows[:_SAMPLE] if (text := self.sheet.text(row, column))]


def lay_out(sheet: Sheet, header: int, items: set[str]) -> Layout:
    """`items` are those that other tables list. Raises `InputError` for a column that has no clear role."""
    captions = [sheet.text(row, sheet.filled_columns(row)[0]) for row in range(header) if _is_title(sheet, row)]
    subjects = [*map(names.field_meant, reversed(captions)), field_in_title(sheet.title or "")]
    table = Layout(sheet, header, list(sheet.filled_rows(header + 1)), next(filter(None, subjects), None))
    used = sorted(
        {column for row in (header, *table.rows) for column, cell in enumerate(sheet.rows[row]) if cell != ""}
    )
    has_keys = any(names.axis_named(table.title(column)) for column in used)
    for column in used:
        _give_role(table, column, is_corner=column == used[0] and not has_keys and not _is_period_column(table, column))
    if "?" in table.keys or (len(table.keys) == 1 and (table.keys.get("t") or table.keys.get("i")) == used[:1]):
        first = table.keys.popitem()[1][0]
        with located(sheet.place(header, first)):
            table.keys["t" if _holds_periods(table, first, items) else "i"] = [first]
    return table


def _holds_periods(table: Layout, column: int, items: set[str]) -> bool:
    corner, cells, titles = table.title(column), table.sample(column), list(map(table.title, table.across))
    titles = [title for title in titles if names.squeezed(title) not in names.VALUE_WORDS]
    labels = [label for label in cells if not names.field_meant(label)]
    if names.axis_named(corner) == "i" and len(titles) > 1 and set(table.fields.values()) <= {"capacity"}:
        # Whoever transposes a table leaves `item` in its corner.
        is_transposed = len(labels) < len(cells) and mostly(map(pattern, labels)) and not any(map(pattern, titles))
        corner = "period" if is_transposed else ""
    return periods_run_down(corner, labels, titles, "demand" in table.fields.values(), items)


def _is_period_column(table: Layout, column: int) -> bool:
    is_period = is_time(table.title(column)) or table.title(column) == "1"
    return is_period and len(table.rows) == 1 and table.sheet.is_numeric(table.rows[0], column)


def _is_title(sheet: Sheet, row: int) -> bool:
    return len(sheet.filled_columns(row)) == 1


def _give_role(table: Layout, column: int, is_corner: bool) -> None:
    sheet, title, cells = table.sheet, table.title(column), table.sample(column)
    place, axis, named = sheet.place(table.header, column), names.axis_named(title), names.field_meant(title)
    has_text = any(not sheet.is_numeric(row, column) for row in table.rows[:_SAMPLE] if sheet.text(row, column))
    field_count = sum(names.field_meant(cell) is not None for cell in cells)
    is_remark = names.squeezed(title) in names.REMARK_WORDS and not mostly(map(names.field_meant, cells))
    if len(title) > 2 or table.subject in (None, "demand"):  # two letters say less than the name of their sheet does
        check_modelled(title, place)
    if field_count and not is_remark and not is_corner and not axis and table.field_names is None:
        table.field_names = column
    elif is_corner and (not named or has_text):
        if named:
            table.subject = named
        if names.squeezed(title) in names.FIELD_COLUMN_WORDS:
            table.field_names = column
        else:
            table.keys["?"] = [column]
    elif axis in table.keys and axis != "t":
        check_second_names(sheet, table.header, table.rows, table.keys[axis][0], column)
        sheet.notes.append(f"left out column {column + 1}, {shown(title)}")
    elif axis:
        for other in table.keys.setdefault(axis, []):
            check_second_names(sheet, table.header, table.rows, other, column)
        table.keys[axis].append(column)
    elif named:
        if named in table.fields.values():
            raise InputError(f"{place}: the field {named} has two columns")
        if "%" in title:
            raise InputError(f"{place}: {named} must be an amount, not a percentage")
        table.fields[column] = named
    elif not pattern(title) and is_decoration(sheet, names.squeezed(title), column, table.rows):
        sheet.notes.append(f"left out column {column + 1}, {shown(title)}")
    elif title:
        table.across.append(column)
    elif has_text and not (table.keys or table.fields or table.across):
        raise InputError(f"{place}: this column needs a header, such as {' or '.join(list(AXIS_NAMES.values())[:3])}")
    else:
        row = next(row for row in table.rows if sheet.cell(row, column) != "")
        raise InputError(f"{sheet.place(row, column)}: {shown(sheet.text(row, column))} is in a column with no header")
