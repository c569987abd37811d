"""The rows of a table: the field and the labels that each one has."""

from functools import cache
from typing import NamedTuple

from instances.errors import InputError, shown
from instances.files.tables import names
from instances.files.tables.keyed.layout import Layout
from instances.files.tables.outline import check_row_length
from instances.files.tables.periods import is_time, pattern
from instances.files.tables.rules import check_modelled, unmodelled


class Row(NamedTuple):
    position: int
    field: str | None
    labels: dict[str, str]
    """By axis, as they are written. An empty cell gives none."""
    total: str
    """The name under which the row may be a total."""


def read_rows(table: Layout) -> list[Row]:
    """The rows that hold data. As in a pivot table, an empty cell on the left repeats the label above it."""
    sheet, values = table.sheet, [*table.fields, *table.across]
    keys = {column: axis for axis, columns in table.keys.items() for column in columns}
    columns = sorted([*keys, *([] if table.field_names is None else [table.field_names])])
    width, above = max([*columns, *values]) + 1, dict.fromkeys(columns, "")
    periods = _period_columns(table)
    period_pattern = pattern(sheet.text(table.rows[len(table.rows) // 2], periods[-1])) if periods else ""
    meant, is_total, mentions_total = cache(names.field_meant), cache(names.is_total), cache(names.mentions_total)
    rows, checked = [], set()
    for position in table.rows:
        texts = {column: sheet.label(position, column) for column in columns}
        filled = [column for column in columns if texts[column]]
        if not any(sheet.cell(position, column) != "" for column in values):
            is_period = period_pattern and pattern(texts[periods[-1]]) == period_pattern
            is_item = len(filled) == len(columns) and (len(columns) > 1 or (not periods and not table.fields))
            if not (is_period or is_item) or any(map(meant, texts.values())):
                sheet.notes.append(f"left out row {position + 1} of {sheet.name}, which holds no numbers")
                above |= texts if filled == columns[:1] else {}
                continue
        elif position == table.rows[0] and _holds_units(table, values, periods, has_labels=bool(filled)):
            sheet.notes.append(f"left out row {position + 1} of {sheet.name}, which holds units")
            continue
        may_be_total = len(columns) == 1 or len(filled) < len(columns)
        total = next((text for text in texts.values() if is_total(text) or (may_be_total and mentions_total(text))), "")
        field = next((meant(text) for text in texts.values() if meant(text)), None)
        if len(sheet.rows[position]) < width and not total and not (field and len(sheet.rows[position]) == 2):
            check_row_length(sheet, position, width, sheet.place(position, min(columns, default=0)))
        for column in filled:
            if (column, texts[column]) not in checked and not total:
                _check_name(table, position, column, keys.get(column))
                checked.add((column, texts[column]))
        texts |= {column: above[column] for column in columns if filled and column < filled[0]}
        above = above if total else texts
        field = field or next((meant(text) for text in texts.values() if meant(text)), None)
        labels = {axis: texts[at[0]] for axis, at in table.keys.items()}
        labels |= {"t": " ".join(texts[column] for column in periods).strip()} if periods else {}
        rows.append(
            Row(position, field, {axis: text for axis, text in labels.items() if text and not meant(text)}, total)
        )
    return rows


def _holds_units(table: Layout, values: list[int], periods: list[int], has_labels: bool) -> bool:
    """Whether the first row has no number, and either no label or a word where the next row has a period."""
    if any(table.sheet.is_numeric(table.rows[0], column) for column in values):
        return False
    shapes = [bool(pattern(table.sheet.text(row, column))) for row in table.rows[:2] for column in periods[-1:]]
    return not has_labels or shapes == [False, True]


def _period_columns(table: Layout) -> list[int]:
    """The columns that name a period together, or the one that does so alone, such as a date beside a week."""
    columns = table.keys.get("t", [])
    if len(columns) < 2 or any(names.squeezed(table.title(column)) in ("year", "jahr") for column in columns):
        return columns
    labels = [tuple(table.sheet.text(row, column) for column in columns) for row in table.rows]
    labels = [label for label in labels if all(label)] or labels
    alone = [at for at in range(len(columns)) if len({label[at] for label in labels}) == len(set(labels))]
    return [columns[max(alone, key=lambda at: (is_time(labels[0][at]), len(labels[0][at])))]] if alone else columns


def _check_name(table: Layout, row: int, column: int, axis: str | None) -> None:
    """Refuse a row that asks for a rule or a field that we lack. Under a header such as `item`, names are trusted."""
    text, place = table.sheet.text(row, column), table.sheet.place(row, column)
    if field := names.field_meant(text):
        if "%" in text:
            raise InputError(f"{place}: {field} must be an amount, not a percentage")
        return
    if names.forced(text) is not None:
        return
    is_trusted = axis is not None and names.axis_named(table.title(column)) == axis
    if not is_trusted or axis == "t" or unmodelled(text, whole=True):
        check_modelled(text, place)
    if axis != "j" and names.mentions_capacity(text):
        field = "capacity"
    elif not is_trusted or axis == "t":
        field = names.field_resembled(text)
    if field or axis is None:
        hint = " (did you mean 'capacity'?)" if field == "capacity" else names.hint(text)
        raise InputError(f"{place}: the row {shown(text)} is no field that lotbound models{hint}; correct or remove it")
