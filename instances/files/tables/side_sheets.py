"""Variables and constraints of one's own, as the three sheets `variables`, `constraints` and `terms`."""

from collections.abc import Iterator
from math import isfinite, isnan
from typing import Any

from instances.errors import InputError, shown, unknown
from instances.fields import AXIS_NAMES
from instances.files.tables import names
from instances.files.tables.planner import spelt_labels
from instances.files.tables.sheet import Sheet
from instances.models import Instance

_HEADERS = {
    "variables": ("name", "lower", "upper", "whole", "cost"),
    "constraints": ("name", "lower", "upper"),
    "terms": ("constraint", "coefficient", "name", "item", "machine", "period"),
}
_NUMBERS = ("lower", "upper", "cost", "coefficient")
_Row = dict[str, Any]


def side_rows(instance: Instance) -> dict[str, list[list[Any]]]:
    """The sheets that `instance` needs. A term has labels for its indices."""
    variables, constraints = instance.variables, instance.constraints
    labels = {axis: spelt_labels(instance, axis, AXIS_NAMES[axis], False) for axis in instance.plan_axes}
    titles, terms = [names.spelt("name", name, False) for name in constraints.names], []
    for row, column, value in zip(
        *(part.tolist() for part in (constraints.row, constraints.column, constraints.value)), strict=True
    ):
        name, *indices = constraints.columns.term(column)
        place = {axis: labels[axis][index] for axis, index in zip(_axes(instance, name), indices, strict=True)}
        terms.append([titles[row], value, names.spelt("name", name, False), *(place.get(axis, "") for axis in "ijt")])
    ends = ([end if isfinite(end) else "" for end in side.tolist()] for side in (constraints.lower, constraints.upper))
    bodies = {
        "variables": [
            [
                names.spelt("name", one["name"], False),
                one["lower"],
                one["upper"],
                "yes" if one["whole"] else "no",
                one["cost"],
            ]
            for one in variables
        ],
        "constraints": [list(cells) for cells in zip(titles, *ends, strict=True)],
        "terms": terms,
    }
    return {
        title: [list(_HEADERS[title]), *bodies[title]]
        for title in _HEADERS
        if bodies[title.replace("terms", "constraints")]
    }


def side_sheets(sheets: list[Sheet]) -> dict[str, Sheet]:
    """Those of the `sheets` that have one of the three titles, and the first heading that goes with it."""
    found: dict[str, Sheet] = {}
    for sheet in sheets:
        title, header = (sheet.title or "").strip().lower(), next(sheet.filled_rows())
        headings = {sheet.text(header, column).lower() for column in sheet.filled_columns(header)}
        is_ours = title in _HEADERS and _HEADERS[title][0] in headings and headings & set(_NUMBERS)
        if is_ours and found.setdefault(title, sheet) is not sheet:
            raise InputError(f"{sheet.name}: the {title} have two sheets")
    return found


def with_side_sheets(instance: Instance, sheets: dict[str, Sheet]) -> Instance:
    """`instance` with what the `side_sheets` hold."""
    variables = [row | {"whole": _is_whole(place, row.get("whole", "no"))} for place, row in _rows(sheets, "variables")]
    constraints: list[_Row] = [row | {"terms": []} for _, row in _rows(sheets, "constraints")]
    terms = {constraint["name"]: constraint["terms"] for constraint in constraints}
    positions = {axis: {instance.label(axis, at): at for at in range(instance.sizes[axis])} for axis in "ijt"}
    for place, row in _rows(sheets, "terms"):
        if row["constraint"] not in terms:
            raise InputError(f"{place}: the constraint {shown(row['constraint'])} is not on the sheet constraints")
        indices = []
        for axis in "ijt":
            kind, label = AXIS_NAMES[axis], row.get(AXIS_NAMES[axis])
            if axis in _axes(instance, row.get("name")):
                if label not in positions[axis]:
                    raise InputError(
                        f"{place}: constraint {shown(row['constraint'])}: there is no {kind} {shown(label or '')}"
                    )
                indices.append(positions[axis][label])
            elif label is not None:
                raise InputError(
                    f"{place}: constraint {shown(row['constraint'])}: {shown(row.get('name', ''))} has no {kind}"
                )
        terms[row["constraint"]].append([row.get("coefficient"), row.get("name"), *indices])
    return instance.replace(variables=variables, constraints=constraints)


def _axes(instance: Instance, name: object) -> str:
    return instance.plan_axes if name in ("setup", "production", "carried") else "it" if name == "stock" else ""


def _rows(sheets: dict[str, Sheet], title: str) -> Iterator[tuple[str, _Row]]:
    """The place of each row, and its filled cells by their headings."""
    if (sheet := sheets.get(title)) is None:
        return
    header, *rows = sheet.filled_rows()
    headings = {column: sheet.text(header, column).lower() for column in sheet.filled_columns(header)}
    for column, heading in headings.items():
        if heading not in _HEADERS[title] or list(headings.values()).count(heading) > 1:
            raise InputError(
                f"{sheet.place(header, column)}: {unknown('or repeated heading', heading, _HEADERS[title])}"
            )
    numeric = [column for column, heading in headings.items() if heading in _NUMBERS]
    sheet.check_unmerged(rows, list(headings))
    sheet.note_hidden(rows, list(headings))
    for row, numbers in zip(
        rows, sheet.numbers(rows, numeric, lambda _, column: headings[column]).tolist(), strict=True
    ):
        cells = {headings[column]: number for column, number in zip(numeric, numbers, strict=True) if not isnan(number)}
        for column in sheet.filled_columns(row):
            if column not in headings:
                raise InputError(f"{sheet.place(row, column)}: this column has no heading")
            if column not in numeric:
                cells[headings[column]] = names.label_in(sheet.label(row, column))
        if _HEADERS[title][0] not in cells:
            raise InputError(f"{sheet.place(row, 0)}: the row has no {_HEADERS[title][0]}")
        yield sheet.place(row, 0), cells


def _is_whole(place: str, text: str) -> bool:
    if text.lower() not in ("yes", "true", "1", "no", "false", "0"):
        raise InputError(f"{place}: whole: expected yes or no, found {shown(text)}")
    return text.lower() in ("yes", "true", "1")
