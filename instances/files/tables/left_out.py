"""What the reading leaves out: notes below a table, and whole sheets. Whatever could change a plan is refused."""

from instances.errors import InputError, shown
from instances.files.tables import names
from instances.files.tables.kinds import is_our_plan
from instances.files.tables.periods import is_time
from instances.files.tables.rules import check_modelled
from instances.files.tables.sheet import Sheet
from instances.models import Instance

_CAPTION = 25  # characters; a longer text is a sentence, and not the name of a rule


class Assumption(str):
    """A note on something that was left out or assumed, as opposed to one on a file's format."""


def encoding_note(words: str) -> str:
    return Assumption(f"the encoding is {words}") if "guess" in words else words


def drop_footnotes(sheet: Sheet) -> None:
    """Leave out the words that stand below a table's last number, after an empty row."""
    end = row = len(sheet.rows)
    while row and _is_remark(sheet, row - 1):
        row -= 1
        end = end if sheet.filled_columns(row) else row
    if not row or not any(sheet.is_numeric(row - 1, column) for column in sheet.filled_columns(row - 1)):
        return
    for row in sheet.filled_rows(end):
        text = sheet.text(row, column := sheet.filled_columns(row)[0])
        check_modelled(text if len(text) < _CAPTION else "", sheet.place(row, column))
        sheet.notes.append(f"left out row {row + 1} of {sheet.name}, the note {shown(text)}")
    del sheet.rows[end:]


def account_for(sheet: Sheet, instance: Instance, is_passed_over: bool) -> None:
    """Note a sheet of which no number was read. Unless the user has chosen another, refuse one that may hold a rule."""
    if sheet.is_read:
        return
    if not is_passed_over and not is_our_plan(sheet):
        item, has_numbers = _contents(sheet, instance)
        if has_numbers and (sheet.title or "").strip().lower() in ("variables", "constraints", "terms"):
            raise InputError(f"{sheet.name}: it lacks the headings that such a sheet needs; mend them, or remove it")
        if item or has_numbers:
            check_modelled(sheet.title or "", sheet.name)
        if item and has_numbers:
            header = next(row for row in sheet.filled_rows())
            for column in sheet.filled_columns(header):
                check_modelled(sheet.text(header, column), sheet.place(header, column))
            raise InputError(
                f"{sheet.name}: it names the item {shown(item)} and holds numbers, but no field that lotbound models; "
                "name its fields, or remove it if the plan may ignore it, or choose one table with --sheet"
            )
    sheet.notes = [f"left out the {sheet.name}"]


def _is_remark(sheet: Sheet, row: int) -> bool:
    """Whether a row is empty, or holds one or two texts that no table's row would."""
    columns = sheet.filled_columns(row)
    texts = (sheet.text(row, column) for column in columns)
    return (
        len(columns) <= 2
        and not any(sheet.is_numeric(row, column) for column in columns)
        and not any(is_time(text) or names.field_meant(text) or text.casefold() in names.ANSWERS for text in texts)
    )


def _contents(sheet: Sheet, instance: Instance) -> tuple[str | None, bool]:
    """One of the instance's items that the sheet names, and whether it holds any other number.

    A number names an item only below a header such as `Product`.
    """
    items = {names.folded(instance.label("i", item)) for item in range(instance.shape[0])}
    found, has_numbers, item_columns = None, False, set()
    for row in sheet.filled_rows():
        for column in sheet.filled_columns(row):
            text, is_number = sheet.text(row, column), sheet.is_numeric(row, column)
            if column not in item_columns and is_number:
                has_numbers = True
            elif names.folded(names.label_in(text)) in items:
                found = found or text
            elif not is_number and names.axis_named(text) == "i":
                item_columns.add(column)
        if found and has_numbers:
            break
    return found, has_numbers
