"""Read back a plan's workbook or table, which a planner may have edited."""

import warnings
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from instances.errors import InputError, InputWarning, shown
from instances.fields import AXIS_NAMES, BoolArray, FloatArray
from instances.files.tables.names import folded, is_total, label_in
from instances.files.tables.plan import FORMAT, VERSION
from instances.files.tables.sheet import Sheet
from instances.models import Instance
from instances.plan import Plan
from instances.text import printable, trimmed

_KEYS = ("item", "machine", "resource", "quantity", "variable")


class _Line(NamedTuple):
    """A row of a sheet: what it holds, its labels by their kind, and the columns of its numbers."""

    sheet: Sheet
    row: int
    quantity: str
    labels: dict[str, str]
    header: int
    columns: list[int]


def parse_plan(instance: Instance, sheets: list[Sheet]) -> Plan:
    """The decisions alone: lots, lost sales and variables. All that follows from them is worked out again.

    Rows and periods go by their labels, an empty cell is 0, and totals and remarks are left out. Setups follow the
    lots, so that only those need be edited. A setup without a lot stays only where a constraint may need it, or
    where it is carried over. A lot needs no setup where its row `carried` has a 1.
    """
    lines = [line for sheet in sheets for line in _lines(sheet, instance)]
    _check_version(sheets)
    if not any(line.quantity == "production" for line in lines):
        raise InputError("it holds no plan: there is no sheet, and no row, called production")
    production = _array(instance, lines, "production", instance.plan_axes)
    setup, carried = production > 0, None
    if instance.carries_over and any(line.quantity == "carried" for line in lines):
        carried = _array(instance, lines, "carried", instance.plan_axes) != 0
        setup &= ~carried
    if any(line.quantity == "setup" for line in lines):
        written = _array(instance, lines, "setup", instance.plan_axes) != 0
        setup |= written & instance.reach.is_held_up.setup.reshape(setup.shape)
        if carried is not None:
            setup |= written & (carried | np.pad(carried[:, :, 1:], ((0, 0), (0, 0), (0, 1))))
        _warn_of_changes(instance, setup, written)
    shortage = _array(instance, lines, "shortage", "it") if instance.loses_sales else None
    return Plan(production, setup, shortage, _variables(lines) if instance.variables else None, carried)


def _lines(sheet: Sheet, instance: Instance) -> Iterator[_Line]:
    """The header is the first row that names a key. A period may have a key's label, and then comes after that key."""
    periods = {folded(label) for label in instance.periods or ()}
    for header in sheet.filled_rows():
        columns = sheet.filled_columns(header)
        titles = [folded(sheet.text(header, column)) for column in columns]
        keys = {kind: columns[titles.index(kind)] for kind in _KEYS if titles.count(kind) > (kind in periods)}
        if keys and len(columns) > 1:
            break
    else:
        return
    columns = [column for column in columns if column not in keys.values()]
    for row in sheet.filled_rows(header + 1):
        labels = {kind: sheet.text(row, column) for kind, column in keys.items()}
        quantity = labels.pop("quantity", (sheet.title or "").strip())
        if quantity.lower().startswith("variable: "):
            quantity, labels = "variables", {"variable": quantity.partition(" ")[2]}
        yield _Line(sheet, row, quantity.lower(), labels, header, columns)


def _array(instance: Instance, lines: list[_Line], quantity: str, axes: str) -> FloatArray:
    positions = {axis: _positions(instance, axis) for axis in axes}
    lines, places = [line for line in lines if line.quantity == quantity], dict[tuple[int, ...], int]()
    for line in lines:
        where, item = line.sheet.place(line.row, 0), line.labels.get("item", "")
        if item not in positions["i"] and is_total(item):
            continue
        index = tuple(_find(positions, axis, line.labels.get(AXIS_NAMES[axis], ""), where) for axis in axes[:-1])
        if places.setdefault(index, line.row) != line.row or line.sheet is not lines[0].sheet:
            raise InputError(f"{where}: the {quantity} of {_where(instance, axes, index)} is given twice")
    for index in product(*(range(instance.sizes[axis]) for axis in axes[:-1])):
        if index not in places:
            raise InputError(f"{quantity}: {_where(instance, axes, index)} has no row")
    sheet, _, _, _, header, columns = lines[0]
    for column in [column for column in columns if _position(positions["t"], sheet.text(header, column)) is None]:
        warnings.warn(
            f"{sheet.place(header, column)}: left out this column, which is no period", InputWarning, stacklevel=2
        )
        columns = [other for other in columns if other != column]
    periods = [_find(positions, "t", sheet.text(header, at), sheet.name) for at in columns]
    for period in (period for period in range(instance.shape[2]) if periods.count(period) != 1):
        raise InputError(f"{sheet.name}: {quantity} needs one column for {instance.where(t=period)}")
    rows = [places[index] for index in sorted(places)]
    sheet.check_unmerged(rows, columns)
    numbers = np.nan_to_num(sheet.numbers(rows, columns, lambda *_: quantity))[:, np.argsort(periods)]
    return np.asarray(numbers.reshape([instance.sizes[axis] for axis in axes]))


def _variables(lines: list[_Line]) -> dict[str, float]:
    values: dict[str, float] = {}
    for sheet, row, quantity, labels, _, columns in lines:
        if quantity == "variables" and columns:
            if (name := label_in(labels.get("variable", ""))) in values:
                raise InputError(f"{sheet.place(row, 0)}: the variable {shown(name)} is given twice")
            filled = [column for column in columns if sheet.is_numeric(row, column)] or columns
            numbers = np.nan_to_num(sheet.numbers([row], filled, lambda *_: "a variable")[0])
            if np.count_nonzero(numbers) > 1:
                raise InputError(f"{sheet.place(row, 0)}: the variable {shown(name)} has more than one value")
            values[name] = float(numbers.sum())
    return values


def _positions(instance: Instance, axis: str) -> dict[str, int]:
    """By each label as it was written, and more loosely wherever that leaves no doubt."""
    labels = [instance.label(axis, at) for at in range(instance.sizes[axis])]
    positions: dict[str, int] = {}
    for spell in (folded, lambda label: trimmed(printable(label)), trimmed):
        spelt = {spell(label): at for at, label in enumerate(labels)}
        positions |= spelt if len(spelt) == len(labels) else {}
    return positions


def _position(positions: dict[str, int], label: str) -> int | None:
    return positions.get(label, positions.get(folded(label)))


def _find(positions: dict[str, Any], axis: str, label: str, place: str) -> int:
    if (position := _position(positions[axis], label)) is None:
        raise InputError(f"{place}: the instance has no {AXIS_NAMES[axis]} {shown(label)}")
    return int(position)


def _where(instance: Instance, axes: str, index: tuple[int, ...]) -> str:
    return instance.where(**dict(zip(axes, index, strict=False)))


def _warn_of_changes(instance: Instance, setup: BoolArray, written: BoolArray) -> None:
    for words, is_changed in (("added for a lot", setup & ~written), ("dropped, with no lot", written & ~setup)):
        if count := int(is_changed.sum()):
            first = _where(instance, instance.plan_axes, tuple(np.argwhere(is_changed)[0]))
            more = f", and {count - 1:,} more" * (count > 1)
            warnings.warn(f"a setup is {words}: {first}{more}", InputWarning, stacklevel=2)


def _check_version(sheets: list[Sheet]) -> None:
    for sheet in sheets:
        rows = [[sheet.text(row, at) for at in sheet.filled_columns(row)] for row in sheet.filled_rows()][-2:]
        if rows[:1] == [["format", FORMAT]] and rows[-1][:1] == ["version"] and rows[-1][1:] != [str(VERSION)]:
            raise InputError(
                f"version: {shown(rows[-1][-1])} is not one that this release reads ({VERSION}); upgrade lotbound"
            )
