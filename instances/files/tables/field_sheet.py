"""One sheet of the workbook with a sheet per field."""

import numpy as np

from instances.errors import InputError, shown
from instances.fields import AXIS_NAMES, Field, FloatArray, first_index
from instances.files.tables import names
from instances.files.tables.sheet import Sheet

_Labels = dict[str, list[str]]  # by axis


def parse_field(sheet: Sheet, field: Field, labels: _Labels) -> FloatArray:
    """Cells are found by their labels, so rows and columns may come in any order."""
    header, columns = header_row(sheet), used_columns(sheet)
    rows, axes = list(sheet.filled_rows(header + 1)), {AXIS_NAMES[axis]: axis for axis in field.axes}
    if not rows and (len(columns) == 1 or (len(columns) == 2 and _names_value(sheet.text(header, columns[0]), field))):
        header, rows, columns = -1, [header], columns[-1:]  # a lone number, perhaps with a caption
    titles = {column: sheet.text(header, column) if header >= 0 else "value" for column in columns}
    words = {column: names.squeezed(title) for column, title in titles.items() if names.forced(title) is None}
    keys = {axes[word]: column for column, word in words.items() if word in axes}
    if (
        not keys
        and len(columns) > 1
        and field.axes
        and names.label_in(titles[columns[0]]) not in labels[field.axes[-1]]
    ):
        keys = {field.axes[0]: columns[0]}
    data = [column for column in columns if column not in keys.values()]
    is_value = len(data) == 1 and _names_value(titles[data[0]], field)
    if not is_value and len(field.axes) == len(rows) == 1:
        keys = {}  # one row across the only axis, whose first cell is a caption
    if not is_value and (not field.axes or field.axes[-1] in keys):
        raise InputError(f"{sheet.place(header, columns[-1])}: expected one column of numbers, headed 'value'")
    given = [*keys, *([] if is_value else field.axes[-1])]
    index = [
        _positions(sheet, [(row, column) for row in rows], labels[axis], axis)[:, None] for axis, column in keys.items()
    ]
    index += (
        [] if is_value else [_positions(sheet, [(header, column) for column in data], labels[given[-1]], given[-1])]
    )
    if field.kind == "flag":
        sheet.rows = [[{"true": 1.0, "false": 0.0}.get(str(cell).lower(), cell) for cell in row] for row in sheet.rows]
    numbers = sheet.numbers(rows, data, lambda *_: field.name)
    sheet.check_unmerged(rows, data)
    sheet.note_hidden(rows, data)
    if field.may_be_blank:
        numbers = np.where(np.isnan(numbers), np.inf, numbers)
    shape = [len(labels[axis]) for axis in given]
    flat = np.broadcast_to(np.ravel_multi_index(index, shape) if given else 0, numbers.shape)
    _, first = np.unique(flat, return_index=True)
    is_repeat = np.ones(numbers.shape, dtype=bool)
    is_repeat.flat[first] = False
    own = ((is_repeat, "this entry is given twice"), (np.isnan(numbers), "the cell is empty, but needs a number"))
    for faulty, cause in (*own, *field.faults(numbers)):
        if faulty.any():
            row, column = first_index(faulty)
            raise InputError(
                f"{sheet.place(rows[row], data[column])}: {cause.format(shown(float(numbers[row, column])))}"
            )
    array = np.full(shape, np.nan)
    array.flat[flat.ravel()] = numbers.ravel()
    if np.isnan(array).any():
        missing = zip(given, first_index(np.isnan(array)), strict=True)
        where = ", ".join(f"{AXIS_NAMES[axis]} {shown(labels[axis][at])}" for axis, at in missing)
        raise InputError(f"{sheet.name}: there is no entry for {where or field.name}")
    array = array.transpose([given.index(axis) for axis in field.axes if axis in given])
    array = array.reshape([len(labels[axis]) if axis in given else 1 for axis in field.axes])
    return np.broadcast_to(array, [len(labels[axis]) for axis in field.axes])


def _names_value(title: str, field: Field) -> bool:
    is_plain = names.forced(title) is None and names.squeezed(title) in ("value", *field.name.split("_"))
    return is_plain or names.field_named(title) == field.name


def _positions(sheet: Sheet, cells: list[tuple[int, int]], labels: list[str], axis: str) -> np.ndarray:
    known = {names.folded(label): position for position, label in enumerate(labels)}
    known = {label: position for label, position in known.items() if len(known) == len(labels)}
    known |= {label: position for position, label in enumerate(labels)}
    positions = []
    for cell in cells:
        label = names.label_in(sheet.label(*cell))
        if (position := known.get(label, known.get(names.folded(label)))) is None:
            raise InputError(f"{sheet.place(*cell)}: unknown {AXIS_NAMES[axis]} {shown(label)}")
        positions.append(position)
    return np.array(positions, dtype=np.intp)


def header_row(sheet: Sheet) -> int:
    """The first row that is more than a title: one with over half the cells of the widest, or in a single column
    the last but one.
    """
    sizes = {row: sum(cell != "" for cell in sheet.rows[row]) for row in sheet.filled_rows()}
    rows, least = list(sizes), max(max(sizes.values()) / 2, 1)
    wide = (row for row in rows if sizes[row] > least or (sizes[row] == least > 1 and not sheet.cell(row, 0)))
    return next(wide, rows[-2:][0] if len(rows) < 3 or sheet.text(rows[-2], 0).isalpha() else rows[0])


def used_columns(sheet: Sheet) -> list[int]:
    return sorted({column for row in sheet.rows[header_row(sheet) :] for column, cell in enumerate(row) if cell != ""})
