"""Gather the tables of a file, a workbook or a folder into one instance."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence, Set

import numpy as np

from instances.errors import InputError, shown
from instances.fields import AXIS_NAMES, BoolArray, FloatArray
from instances.files.tables import names
from instances.files.tables.field_sheet import header_row
from instances.files.tables.keyed.arrays import FieldArray
from instances.files.tables.keyed.axes import Axis
from instances.files.tables.keyed.entries import Entries, entries_of
from instances.files.tables.keyed.heading import field_in_title, find_heading, settings
from instances.files.tables.keyed.layout import lay_out
from instances.files.tables.keyed.rows import read_rows
from instances.files.tables.orientation import listed_items
from instances.files.tables.periods import patterns
from instances.files.tables.rules import check_modelled, choose_model, fields_as_read
from instances.files.tables.sheet import Sheet
from instances.files.tables.totals import check_unnamed_totals
from instances.limits import check_size
from instances.models import Instance


def parse_keyed(sheets: Sequence[Sheet], name: str, components: Set[str] = frozenset()) -> Instance:
    """The instance that `sheets` hold together. The demand sets the items and the periods, and the fields the model.

    `components`, which are folded labels, are items too wherever another table lists them.
    """
    blocks: dict[str, list[Entries]] = defaultdict(list)
    for block in _blocks(sheets):
        block.name_resources()
        blocks[block.field].append(block)
    _check_demand(blocks.get("demand", []))
    every = [block for field in blocks.values() for block in field]
    axes = {letter: Axis(letter, blocks["demand"] if letter in "it" else every) for letter in AXIS_NAMES}
    if components:
        axes["i"] = Axis("i", blocks["demand"], every, components)
    if not axes["i"].labels and len((named := Axis("i", every)).labels) == 1:
        axes["i"] = named
    check_size(len(axes["i"]), len(axes["j"]), len(axes["t"]))
    given = [field for field in blocks if field == "demand" or not all(block.is_empty for block in blocks[field])]
    meant = {field.name: blocks[name] for name, field in fields_as_read(given).items()}
    model = choose_model({field: found[0].place(0, 0) for field, found in meant.items()}, len(axes["j"]) > 1)
    arrays = {field.name: FieldArray(field, meant[field.name], axes) for field in model.fields if field.name in meant}
    labels = {key: axes[letter].own_labels for key, letter in model.labelled.items()}
    if (
        "shared_capacity" in arrays
        and len(axes["r"]) > 1
        and not all("r" in one.labels for one in meant["shared_capacity"])
    ):
        raise InputError(f"{meant['shared_capacity'][0].place(0, 0)}: each resource needs a capacity of its own")
    return model(name=name, **labels, **_completed(arrays, axes))


def _blocks(sheets: Sequence[Sheet]) -> list[Entries]:
    blocks, tables, items = [], [], [listed_items([sheet]) for sheet in sheets]
    listings = Counter(item for listed in items for item in listed)
    for sheet, own in zip(sheets, items, strict=True):
        header, subject, filled = find_heading(sheet), field_in_title(sheet.title or ""), list(sheet.filled_rows())
        last = sheet.filled_columns(filled[-1])
        if (
            subject
            and len(last) == 1
            and all(len(sheet.filled_columns(row)) == 1 for row in filled)
            and len(filled) < 3
        ):
            blocks.append(Entries(subject, sheet, filled[-1:], last, {}))  # a lone number, perhaps under a caption
            continue
        if header is None and subject and len(filled) > 1:
            header = header_row(sheet)
        found = list(settings(sheet, len(sheet.rows) if header is None else header))
        blocks += [Entries(field, sheet, [row], [column], {}) for field, row, column in found]
        cells = [(row, column) for _, row, column in found]
        if header is not None and header < filled[-1]:
            table = lay_out(sheet, header, {item for item, count in listings.items() if count > (item in own)})
            tables.append((table, read_rows(table)))
            cells += [(row, column) for row in table.rows for column in (*table.fields, *table.across)]
        elif not found:
            check_modelled(sheet.title or "", sheet.name)
            if subject or names.field_resembled(sheet.title or ""):
                raise InputError(f"{sheet.name}: holds no table with a header")
        sheet.settle_mark(cells)
    known = {
        axis: {
            names.folded(names.label_in(row.labels[axis])) for _, rows in tables for row in rows if axis in row.labels
        }
        for axis in AXIS_NAMES
    }
    for table, rows in sorted(tables, key=lambda pair: pair[0].subject not in (None, "demand")):
        for block in entries_of(table, rows, known):
            blocks.append(block)
            if block.field == "demand" and block.across:
                known[block.across] |= {names.folded(names.label_in(text)) for text in block.labels[block.across]}
    return blocks


def _check_demand(blocks: Sequence[Entries]) -> None:
    if not blocks:
        raise InputError("demand: no table holds it; it needs a column, a row or a sheet of that name, or periods")
    for block in blocks:
        if block.sheet is not blocks[0].sheet:
            raise InputError(
                f"{blocks[0].sheet.name} and {block.sheet.name} both seem to hold the demand; "
                "name the other after its field or remove it, or choose one table with --sheet"
            )
        if "t" not in block.labels and not block.is_empty:
            raise InputError(f"{block.place(0, 0)}: this demand has no period; it needs a column such as 'period'")
        if block.labels.keys() != blocks[0].labels.keys() and not block.is_empty:
            raise InputError(f"{block.place(0, 0)}: this demand lacks a label that the other rows have, or has more")


def _completed(arrays: Mapping[str, FieldArray], axes: Mapping[str, Axis]) -> dict[str, FloatArray | BoolArray]:
    demand = arrays["demand"]
    sheet, absent = demand.blocks[0].sheet, int((~demand.has_cell).sum())
    if demand.blocks[0].across != "t":
        axes["t"].check_unbroken(is_sparse=absent > 0)
    if absent:
        sheet.notes.append(f"took a demand of 0 for {absent:,} pairs of item and period that have no row")
    values: dict[str, FloatArray | BoolArray] = {}
    if len(axes["j"]) > 1:
        values["eligible"] = _eligible(arrays, axes)
    for name, array in arrays.items():
        if absent and name != "demand" and all(block.sheet is sheet for block in array.blocks):
            array.fill_absent_rows()
        if name not in values:
            is_by_machine = "eligible" in values and array.field.axes == "ijt"
            values[name] = array.complete(np.logical_not(values["eligible"])[:, :, None] if is_by_machine else False)
    _check_hidden_totals(np.asarray(values["demand"], dtype=float), axes)
    return values


def _eligible(arrays: Mapping[str, FieldArray], axes: Mapping[str, Axis]) -> BoolArray:
    """As given. Otherwise an item can be made on the machines that it has a row for."""
    if not all("j" in block.labels for block in arrays["capacity"].blocks):
        raise InputError(f"{arrays['capacity'].blocks[0].place(0, 0)}: each machine needs a capacity of its own")
    if "eligible" in arrays:
        return arrays["eligible"].complete().astype(bool)
    listed = [block for array in arrays.values() for block in array.blocks if {"i", "j"} <= block.labels.keys()]
    eligible = np.full((len(axes["i"]), len(axes["j"])), not listed)
    for block in listed:
        eligible[axes["i"].positions(block), axes["j"].positions(block)] = True
    if not eligible.any(axis=1).all():
        item = shown(axes["i"].labels[int(eligible.any(axis=1).argmin())])
        raise InputError(f"{listed[0].sheet.name}: there is no entry for item {item} on any machine")
    if count := int((~eligible).sum()):
        listed[0].sheet.notes.append(f"ruled out {count:,} pairs of item and machine that have no row")
    return eligible


def _check_hidden_totals(demand: FloatArray, axes: Mapping[str, Axis]) -> None:
    """Refuse an item or a period that is the sum of others, unless all are plainly counted."""
    items, periods = axes["i"], axes["t"]
    if len(items.texts) == len(demand) and not all(map(str.isdigit, items.texts)):
        check_unnamed_totals(demand, items.texts, "item", lambda at: items.place(items.texts[at]))
    if len(periods.texts) == demand.shape[1] and not all(patterns(periods.texts)):
        check_unnamed_totals(demand.T, periods.texts, "period", lambda at: periods.place(periods.texts[at]))
