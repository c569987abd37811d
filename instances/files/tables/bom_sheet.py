"""A bill of materials as a sheet with a row for each parent and component."""

from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from instances.errors import InputError, located, shown
from instances.fields import first_index
from instances.files.tables import names
from instances.files.tables.planner import spelt_labels
from instances.files.tables.rules import check_modelled, unmodelled
from instances.files.tables.sheet import MOST_TITLE_ROWS, Sheet
from instances.models import Instance, Plant

_HEADER = ("parent", "component", "quantity")
# The words that begin a heading, as `names.squeezed` gives them.
_ROLES = {
    "quantity": (*names.VALUE_WORDS, "usage", "factor", "coefficient", "perunit", "perparent", "anzahl"),
    "parent": ("parent", "successor", "assembly", "usedin", "finished", "enditem", "endproduct", "baugruppe"),
    "component": ("component", "child", "predecessor", "ingredient", "input", "rawmaterial", "komponente"),
}
_FIELD = next(field for field in Plant.fields if field.name == "bom")


class BomSheet(NamedTuple):
    """A sheet, its header row, and the column of each of the three roles."""

    sheet: Sheet
    header: int
    columns: dict[str, int]

    @property
    def rows(self) -> list[int]:
        return list(self.sheet.filled_rows(self.header + 1))

    def label(self, row: int, role: str) -> str:
        return names.label_in(self.sheet.label(row, self.columns[role]))

    @property
    def components(self) -> set[str]:
        """Their labels, folded. They need no row in the table of demand."""
        return {names.folded(self.label(row, "component")) for row in self.rows}


def bom_rows(instance: Instance, force: bool) -> list[list[Any]]:
    labels, bom = spelt_labels(instance, "i", "item", force), instance.values()["bom"]
    return [list(_HEADER), *([labels[k], labels[i], float(bom[i, k])] for k, i in np.argwhere(bom.T).tolist())]


def find_bom(sheets: list[Sheet]) -> BomSheet | None:
    """The sheet that has the three headings. Under a title such as `BOM`, `product` and `material` will do."""
    found = [bom for sheet in sheets if (bom := _as_bom(sheet))]
    if len(found) > 1:
        raise InputError(f"{found[0].sheet.name} and {found[1].sheet.name} both hold a bill of materials; join them")
    return found[0] if found else None


def check_components(bom: BomSheet, others: list[Sheet]) -> None:
    """Blame a component that no other sheet names. The item that it is a slip for would seem to be the fault."""
    cells = (sheet.text(row, at) for sheet in others for row in sheet.filled_rows() for at in sheet.filled_columns(row))
    named = dict.fromkeys((names.folded(names.label_in(text)) for text in cells), 0)
    for row in bom.rows:
        _item(bom, row, "component", named)


def with_bom(instance: Instance, bom: BomSheet) -> Plant:
    """`instance` as a `plant` with that bill of materials."""
    sheet, rows, column = bom.sheet, bom.rows, bom.columns["quantity"]
    _check_other_columns(bom)
    sheet.check_unmerged(rows, list(bom.columns.values()))
    sheet.note_hidden(rows, list(bom.columns.values()))
    quantities, sheet.is_read = sheet.numbers(rows, [column], lambda *_: "the quantity")[:, 0], True
    for faulty, cause in ((np.isnan(quantities), "is empty, but needs a number"), *_FIELD.faults(quantities)):
        if faulty.any():
            (at,) = first_index(faulty)
            words = " in ".join(shown(bom.label(rows[at], role)) for role in ("component", "parent"))
            raise InputError(
                f"{sheet.place(rows[at], column)}: the quantity of {words} {cause.format(shown(float(quantities[at])))}"
            )
    labels = [instance.label("i", item) for item in range(instance.shape[0])]
    items = {names.folded(label): at for at, label in enumerate(labels)} | {
        label: at for at, label in enumerate(labels)
    }
    first: dict[tuple[int, int], int] = {}
    for row in rows:
        pair = _item(bom, row, "component", items), _item(bom, row, "parent", items)
        if (earlier := first.setdefault(pair, row)) != row:
            raise InputError(
                f"{sheet.place(row, 0)}: {shown(labels[pair[0]])} in {shown(labels[pair[1]])} is repeated from row "
                f"{earlier + 1}; add the two up, or remove one"
            )
    with located(sheet.name):
        Plant.check_bom_size(len(labels))
        matrix = np.zeros((len(labels), len(labels)))
        matrix[tuple(np.array(list(first), int).reshape(-1, 2).T)] = quantities
        return Plant(**_as_plant(instance), bom=matrix)


def _as_bom(sheet: Sheet) -> BomSheet | None:
    is_titled = unmodelled(sheet.title or "") == "bom"
    for header in islice(sheet.filled_rows(), MOST_TITLE_ROWS):
        titles = {column: sheet.text(header, column) for column in sheet.filled_columns(header)[:50]}
        roles = {column: _role(title) for column, title in titles.items()}
        plain = [column for column, role in roles.items() if not role and names.axis_named(titles[column]) == "i"]
        lacking = [role for role in _HEADER[:2] if role not in roles.values()]
        if len(lacking) == 2:  # of a product and a material, the product is the parent
            plain.sort(key=lambda column: names.squeezed(titles[column]).startswith(("material", "part")))
            kinds = [names.squeezed(titles[column]).startswith(("material", "part")) for column in plain]
            plain = plain if is_titled and kinds == [False, True] else []
        roles |= dict(zip(plain, lacking, strict=False))
        if sorted(filter(None, roles.values())) == sorted(_HEADER):
            return BomSheet(sheet, header, {role: column for column, role in roles.items() if role})
    return None


def _role(title: str) -> str | None:
    word = names.squeezed(title)
    if names.forced(title) is not None or names.field_meant(title) or word.endswith(names.REMARK_WORDS[:4]):
        return None
    if word in names.REMARK_WORDS or word.startswith("unitof"):
        return None
    if word.endswith(("qty", "quantity")):
        return "quantity"
    return next((role for role, words in _ROLES.items() if word.startswith(words)), None)


def _check_other_columns(bom: BomSheet) -> None:
    """Words are left out. Further numbers, such as a rate of scrap or an offset, would change the plan."""
    sheet, rows = bom.sheet, bom.rows
    for column in sorted({column for row in rows for column in sheet.filled_columns(row)} - {*bom.columns.values()}):
        title, place = sheet.text(bom.header, column), sheet.place(bom.header, column)
        if any(sheet.is_numeric(row, column) for row in rows) and names.squeezed(title) not in ("level", "position"):
            check_modelled(title if unmodelled(title) != "bom" else "", place)
            raise InputError(
                f"{place}: a bill of materials has no numbers but the quantity; move or remove this column"
            )
        sheet.notes.append(f"left out the column {shown(title)} of {sheet.name}")


def _item(bom: BomSheet, row: int, role: str, items: dict[str, int]) -> int:
    label, place = bom.label(row, role), bom.sheet.place(row, bom.columns[role])
    if (item := items.get(label, items.get(names.folded(label)))) is None:
        cause = f"unknown {role} {shown(label)}; it needs a row among the items" if label else f"the {role} has no name"
        raise InputError(f"{place}: {cause}")
    return item


def _as_plant(instance: Instance) -> dict[str, Any]:
    """The arguments that were given, with an axis for the one machine where the model has none."""
    values, axes = instance.values(), {field.name: field.axes for field in Plant.fields}
    for field in instance.fields:
        if field.name not in instance.given:
            values.pop(field.name, None)
        elif field.name not in axes:
            raise InputError(f"lotbound does not model a bill of materials together with {field.name}")
        elif axes[field.name] != field.axes:
            values[field.name] = np.expand_dims(values[field.name], axes[field.name].index("j"))
    return values
