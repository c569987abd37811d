"""The workbook with one sheet per field, which holds any instance.

The sheet `lotbound` has the format, version, model and name. Each other sheet has a header, a first column for each
leading axis, and then either a column per position on the last axis, or one column `value`.
"""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from instances.errors import InputError, unknown
from instances.fields import AXIS_NAMES, compact, with_blanks
from instances.files.json_document import check_version
from instances.files.tables import names
from instances.files.tables.bom_sheet import bom_rows
from instances.files.tables.field_sheet import header_row, parse_field, used_columns
from instances.files.tables.kinds import is_data
from instances.files.tables.outline import outline
from instances.files.tables.planner import counted, labels_of, spelt_labels, table_values
from instances.files.tables.rules import check_modelled, choose_model, fields_as_read, unmodelled
from instances.files.tables.sheet import Sheet
from instances.files.tables.side_sheets import side_rows
from instances.limits import check_size
from instances.models import MODELS, Instance

FORMAT, VERSION = "lotbound-workbook", 2
"""Version 2 has constraints or links, which an older release must not leave out. Any other is written as 1."""


def workbook_rows(instance: Instance, force: bool) -> dict[str, list[list[Any]]]:
    """The sheets that hold `instance`. With `force`, every label is marked as one."""
    is_new = instance.is_variant or bool(instance.values().keys() & {"bom", "lead_time", "carry_over"})
    about = {"format": FORMAT, "version": float(VERSION if is_new else 1), "model": instance.model}
    sheets: dict[str, list[list[Any]]] = {"lotbound": [list(pair) for pair in about.items()]}
    sheets["lotbound"].append(["name", names.spelt("name", instance.name, False)])
    if instance.machines and ("j" not in instance.plan_axes or getattr(instance, "capacity", None) is None):
        sheets["lotbound"].append(["machine", names.spelt("machine", instance.machines[0], False)])
    labels = {axis: spelt_labels(instance, axis, AXIS_NAMES[axis], force) for axis in instance.sizes if axis != "p"}
    for field in instance.fields:
        if (value := getattr(instance, field.name)) is not None and field.name == "bom":
            sheets["bom"] = bom_rows(instance, force)
        elif value is not None:
            least = 2 if field.name == "demand" else int(field.name in instance.sized_by.values())
            array = compact(np.asarray(value, dtype=float), least)
            is_wide = array.ndim == len(field.axes) > 1
            leading = field.axes[: array.ndim - is_wide]
            header = [*(AXIS_NAMES[axis] for axis in leading), *(labels[field.axes[-1]] if is_wide else ["value"])]
            body = with_blanks(array.reshape(-1, len(header) - len(leading)), "")
            keys = product(*(labels[axis] for axis in leading))
            sheets[field.name] = [header, *([*key, *cells] for key, cells in zip(keys, body, strict=True))]
    return sheets | side_rows(instance)


def parse_workbook(sheets: list[Sheet], name: str) -> Instance:
    """The instance in `sheets`, none of which is empty."""
    fields: dict[str, Sheet] = {}
    about: dict[str, Any] = {}
    for sheet in sheets:
        title = sheet.title or ""
        if field := names.field_named(title):
            if fields.setdefault(field, sheet) is not sheet:
                raise InputError(f"{sheet.name}: the field {field} has two sheets")
        elif names.squeezed(title) == "lotbound":
            about = {names.squeezed(sheet.text(row, 0)): sheet.text(row, 1) for row in sheet.filled_rows()}
            sheet.is_read = True
            check_version(about | {"version": _whole(about.get("version"))}, FORMAT, VERSION)
        elif unmodelled(title) and is_data(sheet):
            check_modelled(title, sheet.name)
        elif names.field_resembled(title):
            raise InputError(f"{sheet.name}: unknown field{names.hint(title)}; correct or remove it")
    if "demand" not in fields:
        raise InputError("demand: no sheet has this name, though others have a field's; to read one table, use --sheet")
    if "model" not in about:
        fields = {field.name: fields[name] for name, field in fields_as_read(fields).items()}
    model = _model(about.get("model"), fields)
    demand = fields.pop("demand")
    parts = outline(demand, header_row(demand))
    if parts.fields or parts.capacity is not None:
        raise InputError(f"{demand.name}: holds other fields too; give each a sheet, or use --sheet")
    values: dict[str, Any] = table_values(demand, parts) | {"name": names.label_in(about.get("name", name))}
    values |= {"machines": [names.label_in(about["machine"])]} if "machine" in about else {}
    sizes = zip("it", ("items", "periods"), values["demand"].shape, strict=True)
    labels = {axis: values[key] or counted(size) for axis, key, size in sizes}
    known, keys = {field.name: field for field in model.fields}, {axis: key for key, axis in model.labelled.items()}
    for axis, field in model.sized_by.items():
        if field not in fields and known[field].default == "required":
            raise InputError(f"{field}: this field is required, but no sheet has its name")
        if known[field].default != "required" and not (field in fields and _is_headed(fields[field], axis)):
            labels[axis] = values.get(keys[axis]) or counted(1)
            continue
        sheet = fields[field]
        rows, column = list(sheet.filled_rows(header_row(sheet) + 1)), used_columns(sheet)[0]
        found = labels_of(sheet, [(row, column) for row in rows], AXIS_NAMES[axis])
        labels[axis] = found or counted(len(rows))
        values |= {keys[axis]: found} if axis in keys else {}
    check_size(len(labels["i"]), len(labels.get("j", "1")), len(labels["t"]))
    for field, sheet in fields.items():
        if field not in known:
            raise unknown(f"{model.model} field", field, known)
        # A sheet need not name the only machine or resource.
        axes = known[field].axes
        lone = [axis for axis in axes if axis in "jr" and len(labels[axis]) == 1 and not _is_headed(sheet, axis)]
        lone = [] if axes[-1:] in lone else lone
        array = parse_field(sheet, replace(known[field], axes="".join(a for a in axes if a not in lone)), labels)
        values[field] = np.expand_dims(array, tuple(map(axes.index, lone)))
    return model(**values)


def _is_headed(sheet: Sheet, axis: str) -> bool:
    """Whether a column of the sheet holds the labels of `axis`."""
    return any(names.squeezed(sheet.text(header_row(sheet), at)) == AXIS_NAMES[axis] for at in used_columns(sheet))


def _model(declared: str | None, fields: dict[str, Sheet]) -> type[Instance]:
    if declared is not None:
        if declared.lower() not in MODELS:
            raise unknown("model", declared, MODELS)
        return MODELS[declared.lower()]
    has_machines = "capacity" in fields and _is_headed(fields["capacity"], "j")
    return choose_model({field: sheet.name for field, sheet in fields.items()}, has_machines)


def _whole(text: str | None) -> object:
    return int(text) if text and text.isascii() and text.isdigit() and len(text) < 10 else text
