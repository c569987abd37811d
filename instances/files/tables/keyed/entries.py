"""The numbers of a table, each with its field and its labels."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from instances.errors import InputError, shown
from instances.fields import AXIS_NAMES, FloatArray, first_index
from instances.files.tables import names
from instances.files.tables.keyed.across import Known, axis_across, unknown_column
from instances.files.tables.keyed.layout import Layout
from instances.files.tables.keyed.rows import Row
from instances.files.tables.keyed.sums import without_totals
from instances.files.tables.rules import check_modelled
from instances.files.tables.sheet import Sheet

_FLAGS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}


@dataclass
class Entries:
    """A block of cells that hold one field."""

    field: str
    sheet: Sheet
    rows: list[int]
    columns: list[int]
    labels: dict[str, list[str]]
    """By axis, a label for each row; or for each column, if the axis is `across`."""
    across: str | None = None
    table: Layout | None = None

    def name_resources(self) -> None:
        """A column headed `resource` holds machines, but for a field that is about the shared resources."""
        if "r" in names.FIELDS[self.field].axes:
            self.labels = {"r" if axis == "j" else axis: labels for axis, labels in self.labels.items()}
            self.across = "r" if self.across == "j" else self.across

    def place(self, row: int, column: int) -> str:
        return self.sheet.place(self.rows[row], self.columns[column])

    def label_place(self, axis: str, position: int) -> str:
        assert self.table is not None
        if axis == self.across:
            return self.sheet.place(self.table.header, self.columns[position])
        return self.sheet.place(self.rows[position], self.table.keys["j" if axis == "r" else axis][-1])

    @property
    def is_empty(self) -> bool:
        return bool(np.isnan(self.numbers).all())

    @cached_property
    def numbers(self) -> FloatArray:
        """The checked values, with NaN for an empty cell."""
        field, sheet = names.FIELDS[self.field], self.sheet
        for row in self.rows if field.kind == "flag" else ():
            for column in (column for column in self.columns if column < len(sheet.rows[row])):
                sheet.rows[row][column] = _FLAGS.get(sheet.text(row, column).lower(), sheet.cell(row, column))
        sheet.check_unmerged(self.rows, self.columns)
        sheet.note_hidden(self.rows, self.columns)
        values = sheet.numbers(self.rows, self.columns, lambda *_: self.field)
        for faulty, cause in field.faults(values):
            if (faulty := faulty & ~np.isnan(values)).any():
                at = first_index(faulty)
                raise InputError(f"{self.place(*at)}, {self.field}: {cause.format(shown(float(values[at])))}")
        return values


def entries_of(table: Layout, rows: list[Row], known: Known) -> Iterator[Entries]:
    """The blocks of `table`, without its totals."""
    sheet, subject = table.sheet, table.subject
    if not table.fields and not table.across:
        _check_only_labels(table)
    has_field_rows = any(row.field for row in rows)
    totals = [column for column in table.across if names.mentions_total(table.title(column))]
    is_only_totals = len(totals) == len(table.across) and table.fields and not has_field_rows
    axis = axis_across(table, known, has_field_rows) if table.across and not is_only_totals else None
    if totals and axis is None and table.fields:
        raise unknown_column(table, totals[0], "")
    if table.across and subject is None and any(row.field is None for row in rows):
        _check_title(table)
    if has_field_rows and not table.fields:
        _check_items_among_fields(table, rows)
    groups: dict[tuple[str | None, tuple[str, ...]], list[Row]] = defaultdict(list)
    rows, across = without_totals(table, rows, axis)
    if len(rows) == 1 and subject == "capacity" and rows[0].labels.keys() == {"i"} and across and not table.fields:
        rows = [rows[0]._replace(labels={}, field=subject)]  # one row across the periods, whose label is a caption
    for row in rows:
        groups[row.field, tuple(row.labels)].append(row)
    for (field, axes), group in groups.items():
        positions = [row.position for row in group]
        down = {axis: [row.labels[axis] for row in group] for axis in axes}
        blocks = [Entries(name, sheet, positions, [column], down, None, table) for column, name in table.fields.items()]
        if field:
            _check_unused(blocks, field)
            blocks = []
        if across:
            titles = {axis: [table.title(column) for column in across]} if axis else {}
            blocks.append(Entries(field or subject or "demand", sheet, positions, across, down | titles, axis, table))
        for block in blocks:
            _check_keys(table, block, is_named=field is not None)
        yield from blocks


def _check_only_labels(table: Layout) -> None:
    """A mere list of items is left out. But the numbers in `Product, Days` are hardly the names of periods."""
    check_modelled(table.sheet.title or "", table.sheet.name)
    if {"i", "j"} <= table.keys.keys():
        place = table.sheet.place(table.header, table.keys["j"][0])
        raise InputError(f"{place}: to say which machine can make an item, add a column 'eligible' of 1 and 0")
    for column in sorted(column for columns in table.keys.values() for column in columns)[1:]:
        if "i" in table.keys and column not in table.keys["i"] and table.sheet.is_numeric(table.rows[0], column):
            raise unknown_column(table, column, "")


def _check_title(table: Layout) -> None:
    """Numbers that name no field are the demand, unless the sheet's name says that they are something else."""
    title = table.sheet.title or ""
    check_modelled(title, table.sheet.name)
    if not table.fields and names.field_resembled(title):
        raise InputError(f"{table.sheet.name}: unknown field{names.hint(title)}; correct or remove it")


def _check_items_among_fields(table: Layout, rows: list[Row]) -> None:
    """Beside rows of fields, one row under another name is the demand. Several might be anything."""
    items = [row for row in rows if "i" in row.labels and not row.field and not row.total]
    unsure = [row for row in items if names.forced(row.labels["i"]) is None]
    has_demand = any(row.field == "demand" and "i" not in row.labels for row in rows)
    if unsure and (has_demand or (len(items) > 1 and names.axis_named(table.title(table.keys["i"][0])) != "i")):
        place, name = table.sheet.place(unsure[0].position, table.keys["i"][0]), shown(unsure[0].labels["i"])
        raise InputError(
            f"{place}: the row {name} is no field that lotbound models; "
            "correct or remove it, or if the rows are items, head their column 'item'"
        )


def _check_unused(blocks: list[Entries], field: str) -> None:
    for block in blocks:
        if (is_used := np.nan_to_num(block.numbers) != 0).any():
            place = block.place(*first_index(is_used))
            raise InputError(f"{place}: the row is {field}, but the column is {block.field}; move it above the header")


def _check_keys(table: Layout, block: Entries, is_named: bool) -> None:
    """A row needs each label that its table has a column for, unless it names a field that holds for all."""
    for axis in table.keys.keys() - block.labels.keys():
        if not is_named and axis in names.FIELDS[block.field].axes and not block.is_empty:
            raise InputError(f"{block.label_place(axis, 0)}: the {AXIS_NAMES[axis]} has no name")
    if block.field == "capacity" and block.labels.keys() == {"i"}:
        raise InputError(f"{block.place(0, 0)}: the items share the capacity, so it needs a row, or a table of its own")
