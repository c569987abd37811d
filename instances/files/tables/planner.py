"""A planner's table: a row per item, a column per field and per period, and a row for the capacity."""

from typing import Any
from unicodedata import normalize

import numpy as np

from instances.errors import InputError, shown
from instances.fields import compact, with_blanks
from instances.files.tables import names
from instances.files.tables.block import Block
from instances.files.tables.orientation import corner_axis
from instances.files.tables.outline import Outline, check_period_names, find_header, outline
from instances.files.tables.periods import is_time, pattern, time_order
from instances.files.tables.rules import choose_model, fields_as_read
from instances.files.tables.sheet import Sheet
from instances.limits import check_size
from instances.models import Clsp, Instance, Plant, SafetyStock, Transport

_MODELS = (Clsp, SafetyStock, Transport, Plant)  # those that can do without an axis besides items and periods


def parse_table(sheet: Sheet, name: str) -> Instance:
    """The instance in `sheet`. Its fields tell the model."""
    header = find_header(sheet)
    if header is None:
        raise InputError(f"{sheet.name}: no header names holding_cost")
    parts = outline(sheet, header)
    for field, column in parts.fields.items():
        if field in ("demand", "capacity", "eligible") or not any(field in _names(model) for model in _MODELS):
            where = {"demand": "a column per period", "capacity": "a row"}.get(
                field, "a workbook with a sheet per field"
            )
            raise InputError(f"{sheet.place(header, column)}: {field} cannot be a column; it needs {where}")
    _check_lone_period(sheet, parts)
    values = {key: value for key, value in table_values(sheet, parts).items() if value is not None}
    columns = {field.name: parts.fields[name] for name, field in fields_as_read(parts.fields).items()}
    model = choose_model(
        {field: sheet.place(header, columns.get(field, 0)) for field in values if field in names.FIELDS}
    )
    if "j" in model.plan_axes and "capacity" in values:
        values["capacity"] = values["capacity"][None]
    return model(name=name, **values)


def table_values(sheet: Sheet, parts: Outline) -> dict[str, Any]:
    """The labels and the fields, with totals left out and the periods in the order of time."""
    check_size(len(parts.items), 1, len(parts.periods))
    block = Block(sheet, _without_formula_totals(sheet, parts))
    block.drop_totals()
    rows, columns = block.items, block.periods
    check_period_names(sheet, parts.header, columns)
    titles = [sheet.text(parts.header, column) for column in columns]
    periods = labels_of(sheet, [(parts.header, column) for column in columns], "period")
    if not any(names.forced(title) is not None for title in titles) and (order := time_order(titles)) != sorted(order):
        columns = [columns[position] for position in order]
        periods = labels_of(sheet, [(parts.header, column) for column in columns], "period")
        sheet.notes.append("put the periods in the order of time")
    values = {"periods": periods, "demand": block.checked(names.FIELDS["demand"], rows, columns)}
    for name, field in fields_as_read(parts.fields).items():
        values[field.name] = block.field(field, parts.fields[name])
    values["items"] = labels_of(sheet, [(row, parts.item_column) for row in rows], "item")
    if parts.capacity is not None:
        block.check_only_periods(parts.capacity)
        values["capacity"] = block.checked(names.FIELDS["capacity"], [parts.capacity], columns)[0]
    return values


def counted(size: int) -> list[str]:
    """The labels of an axis that has none of its own."""
    return [str(number + 1) for number in range(size)]


def labels_of(sheet: Sheet, cells: list[tuple[int, int]], kind: str) -> list[str] | None:
    """The labels in `cells`; `None` if they only count from 1."""
    texts = [sheet.label(*cell) for cell in cells]
    first: dict[str, tuple[int, int]] = {}
    for text, cell in zip(texts, cells, strict=True):
        if not text:
            raise InputError(f"{sheet.place(*cell)}: the {kind} has no name")
        key = normalize("NFKC", text) if names.forced(text) is None else names.label_in(text)
        if (earlier := first.setdefault(key, cell)) != cell:
            raise InputError(f"{sheet.place(*cell)}: the {kind} {shown(text)} is repeated from {sheet.place(*earlier)}")
    return None if texts == counted(len(texts)) else list(map(names.label_in, texts))


def table_rows(instance: Instance, force: bool) -> list[list[Any]]:
    """The table that holds `instance`. With `force`, every label is marked as one."""
    if not isinstance(instance, _MODELS) or not _has_only_items_and_periods(instance):
        raise InputError(f"this {instance.model} instance does not fit in one table; write .xlsx or .json")
    columns = {}
    for field in instance.fields:
        if (
            field.name not in ("demand", "capacity", "eligible")
            and (value := getattr(instance, field.name)) is not None
        ):
            if (array := compact(np.asarray(value))).ndim > 1:
                raise InputError(f"{field.name}: varies by period, so it does not fit in a table; write .xlsx or .json")
            columns[field.name] = np.broadcast_to(array, instance.shape[:1])
    body = with_blanks(np.column_stack([*columns.values(), instance.demand]), "")
    rows: list[list[Any]] = [["item", *columns, *spelt_labels(instance, "t", "period", force)]]
    rows += [[label, *cells] for label, cells in zip(spelt_labels(instance, "i", "item", force), body, strict=True)]
    if instance.capacity is not None:
        rows.append(["capacity", *[""] * len(columns), *instance.capacity.ravel().tolist()])
    return rows


def spelt_labels(instance: Instance, axis: str, kind: str, force: bool) -> list[str]:
    """An axis's labels as cells."""
    has_labels = bool(getattr(instance, f"{kind}s", None))
    labels = (instance.label(axis, position) for position in range(instance.sizes[axis]))
    return [names.spelt(kind, label, force and has_labels) for label in labels]


def _has_only_items_and_periods(instance: Instance) -> bool:
    given = [field.axes for field in instance.fields if getattr(instance, field.name) is not None]
    is_by_machine = given.count("jt") > (getattr(instance, "capacity", None) is not None)
    has_one_machine = instance.shape[1] == 1 and bool(instance.shop.eligible.all())
    return has_one_machine and not is_by_machine and "r" not in instance.sizes and not {"ip", "j"} & {*given}


def _check_lone_period(sheet: Sheet, parts: Outline) -> None:
    """With unknown words over the first column and over the only demand, the rows might well be periods."""
    corner, title = (sheet.text(parts.header, column) for column in (parts.item_column, parts.periods[0]))
    is_clear = corner_axis(corner) == "i" or pattern(title) or is_time(title) or names.forced(title) is not None
    if len(parts.periods) == 1 < len(parts.items) and not is_clear:
        raise InputError(
            f"{sheet.place(parts.header, parts.item_column)}: the rows could be items or periods; "
            "head this column 'item' or 'period'"
        )


def _names(model: type[Instance]) -> set[str]:
    return {field.name for field in model.fields}


def _without_formula_totals(sheet: Sheet, parts: Outline) -> Outline:
    """Totals that are still formulas cannot be checked against the sums, and need not be."""

    def stays(name: str, cells: Any) -> bool:
        return not (names.is_total(name) and any(str(cell).startswith("=") for cell in cells))

    items = [row for row in parts.items if stays(sheet.text(row, parts.item_column), sheet.rows[row])]
    periods = [
        column
        for column in parts.periods
        if stays(sheet.text(parts.header, column), (sheet.cell(row, column) for row in items))
    ]
    if len(items) + len(periods) < len(parts.items) + len(parts.periods):
        sheet.notes.append("left out the totals")
    return parts._replace(items=items, periods=periods)
