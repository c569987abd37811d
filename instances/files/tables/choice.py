"""Tell how tables are laid out, and hand them to the reader for that layout."""

from collections.abc import Set
from contextlib import suppress
from itertools import islice

from instances.errors import InputError, shown, unknown
from instances.files.tables import lead_times, names
from instances.files.tables.bom_sheet import check_components, find_bom, with_bom
from instances.files.tables.field_sheet import header_row
from instances.files.tables.keyed.assembly import parse_keyed
from instances.files.tables.kinds import fields_offered, has_periods_down, is_data, is_planners_table, plain_titles
from instances.files.tables.left_out import Assumption, account_for, drop_footnotes
from instances.files.tables.orientation import listed_items
from instances.files.tables.outline import find_header
from instances.files.tables.periods import is_time, pattern
from instances.files.tables.planner import parse_table
from instances.files.tables.sheet import Sheet
from instances.files.tables.side_sheets import side_sheets, with_side_sheets
from instances.files.tables.workbook import parse_workbook
from instances.models import Instance


def parse_sheet(sheet: Sheet, name: str, components: Set[str] = frozenset()) -> Instance:
    """The instance that one table holds by itself."""
    drop_footnotes(sheet)
    lead_times.check_unit(sheet)
    return parse_table(sheet, name) if is_planners_table(sheet) else parse_keyed([sheet], name, components)


def parse_sheets(sheets: list[Sheet], name: str, chosen: str | None) -> tuple[Instance, list[str]]:
    """The instance in a workbook or a folder, or on its `chosen` sheet; and notes on how it was read."""
    filled = [sheet for sheet in sheets if next(sheet.filled_rows(), None) is not None]
    side, bom = side_sheets(filled), find_bom(filled)
    apart = [*side.values(), *([bom.sheet] if bom else [])]
    filled = [sheet for sheet in filled if not any(sheet is one for one in apart)]
    if bom:
        drop_footnotes(bom.sheet)
    if chosen is not None and not any(chosen in (sheet.title, sheet.file) for sheet in filled):
        raise unknown("sheet", chosen, (sheet.title or "" for sheet in filled))
    used = [sheet for sheet in filled if chosen in (None, sheet.title, sheet.file)]
    for sheet in filter(is_data, used):
        drop_footnotes(sheet)
        lead_times.check_unit(sheet)
    try:
        instance, where = _parse_used(used, name, chosen, bom.components if bom else set())
    except InputError:
        if bom:
            check_components(bom, filled)
        raise
    for sheet in filled:
        account_for(sheet, instance, is_passed_over=chosen is not None)
    instance = with_bom(instance, bom) if bom else instance
    return with_side_sheets(instance, side) if side else instance, [where, *notes_on([*filled, *apart])]


def _parse_used(sheets: list[Sheet], name: str, chosen: str | None, components: Set[str]) -> tuple[Instance, str]:
    """The instance, and in words where it was found."""
    if chosen is None and _has_a_sheet_per_field(sheets):
        return _parse_by_field(sheets, name, components), "a sheet per field"
    if not (used := _inputs(sheets) if chosen is None else sheets):
        raise InputError("no sheet is called demand, or has a header that names holding_cost")
    instance = parse_sheet(used[0], name, components) if len(used) == 1 else parse_keyed(used, name, components)
    return instance, f"the table{'s' * (len(used) > 1)} on {', '.join(sheet.name for sheet in used[:8])}"


def _has_a_sheet_per_field(sheets: list[Sheet]) -> bool:
    """Whether this is the workbook that we write, or one made like it."""
    fields = {field: sheet for sheet in sheets if (field := names.field_named(sheet.title or ""))}
    for field, sheet in fields.items():
        items = listed_items(other for other in fields.values() if other is not sheet)
        if "i" in names.FIELDS[field].axes and has_periods_down(sheet, header_row(sheet), field, items):
            return False
    others = [sheet for sheet in sheets if not names.field_named(sheet.title or "")]
    if fields and any(names.squeezed(sheet.title or "") == "lotbound" for sheet in others):
        return True
    return {"demand", "holding_cost"} <= fields.keys() and all(fields_offered(one) <= fields.keys() for one in others)


def _parse_by_field(sheets: list[Sheet], name: str, components: Set[str]) -> Instance:
    notes = [list(sheet.notes) for sheet in sheets]
    try:
        return parse_workbook(sheets, name)
    except InputError as error:
        if any(names.squeezed(sheet.title or "") == "lotbound" for sheet in sheets):
            raise
        for sheet, before in zip(sheets, notes, strict=True):
            sheet.notes, sheet.is_read = before, False
        with suppress(InputError):  # the sheets have the names of fields, but perhaps another layout
            return parse_keyed(list(filter(is_data, sheets)), name, components)
        raise error from None


def _inputs(sheets: list[Sheet]) -> list[Sheet]:
    """The sheets to read. Beside a whole planner's table, only those that have a field to add."""
    sheets = list(filter(is_data, sheets))
    tables = [sheet for sheet in sheets if is_planners_table(sheet) and plain_titles(sheet)]
    dated = [sheet for sheet in tables if any(pattern(title) or is_time(title) for title in plain_titles(sheet))]
    if len(dated) > 1:
        titles = ", ".join(shown(sheet.title) for sheet in islice(dated, 20))
        raise InputError(f"several sheets hold a table ({titles}); choose one with --sheet")
    if len(tables) != 1 or (not dated and any(_may_hold_demand(sheet) for sheet in sheets if sheet is not tables[0])):
        return sheets
    given = fields_offered(tables[0]) | {"demand"}
    return [
        sheet
        for sheet in sheets
        if find_header(sheet) is not None or names.field_named(sheet.title or "") or fields_offered(sheet) - given
    ]


def _may_hold_demand(sheet: Sheet) -> bool:
    titles = [sheet.text(header_row(sheet), column) for column in sheet.filled_columns(header_row(sheet))]
    return "demand" in fields_offered(sheet) or any(map(names.axis_named, titles))


def notes_on(sheets: list[Sheet]) -> list[str]:
    """How the sheets were read. What was left out or assumed is an `Assumption`."""
    form = (words for sheet in sheets if sheet.is_read for words in sheet.form)
    return list(dict.fromkeys([*form, *(Assumption(note) for sheet in sheets for note in sheet.notes)]))
