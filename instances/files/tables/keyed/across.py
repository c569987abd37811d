"""What the columns that name no field stand for: plain values, or the periods, items or machines one by one."""

import re
from collections.abc import Mapping

from instances.errors import InputError, shown
from instances.fields import AXIS_NAMES
from instances.files.tables import names
from instances.files.tables.keyed.layout import Layout
from instances.files.tables.periods import is_time, pattern

Known = Mapping[str, set[str]]
"""By axis, the labels in lower case that stand in a column of any table."""


def axis_across(table: Layout, known: Known, has_field_rows: bool) -> str | None:
    """The axis that the headers of `table.across` are labels of, or `None` for one column of values.

    A stray column must not become an item or a machine, so its name has to be confirmed: by another table, by its
    form, or by a layout that leaves no other meaning.
    """
    titles = [title for column in table.across if not names.is_total(title := table.title(column))]
    if table.subject in table.fields.values() or ("demand" in table.fields.values() and not has_field_rows):
        raise unknown_column(table, table.across[0], "")
    for column in table.across:
        title = table.title(column)
        is_own_word = table.subject and names.squeezed(title) in table.subject.split("_")
        is_known = any(names.folded(title) in labels for labels in known.values())
        if not is_known and not is_own_word and names.forced(title) is None and names.field_resembled(title):
            raise unknown_column(table, column, "")
    keys = {axis for axis in table.keys if _has_labels(table, axis)}
    free = [axis for axis in "tijk" if axis not in keys]
    if forced := next((axis for title in titles if (axis := names.axis_forced(title)) in free), None):
        return forced
    if len(titles) == 1 and names.squeezed(titles[0]) in names.VALUE_WORDS:
        return None
    if "t" in free and any(map(is_time, titles)):
        return "t"
    matches = [axis for axis in free if any(names.folded(title) in known[axis] for title in titles)]
    if len(matches) == 1 and not all(map(str.isdigit, titles)):
        return matches[0]
    if "j" in free and titles and all(map(_is_machine, titles)) and table.subject not in (None, "demand"):
        return "j"
    is_single = len(titles) == 1 and not pattern(titles[0])
    if is_single and (table.subject not in (None, "demand") or ("i" in keys and (table.subject or has_field_rows))):
        return None
    is_plain = has_field_rows or table.subject is not None
    if "t" in free and (is_plain or all(map(pattern, titles)) or not (table.fields or is_single)):
        return "t"
    is_plain = is_plain or len(titles) == 1 or set(table.fields.values()) <= {"capacity"}
    if "i" in free and "t" in keys and table.subject in (None, "demand") and is_plain:
        return "i"
    if "i" in matches:
        return "i"
    odd = next((column for column in table.across if not pattern(table.title(column))), table.across[0])
    axis = next((axis for axis in free if axis in names.FIELDS[table.subject or "demand"].axes), None)
    raise unknown_column(table, odd, AXIS_NAMES[axis] if axis else "")


def unknown_column(table: Layout, column: int, kind: str) -> InputError:
    title = table.title(column)
    hint = names.hint(title)
    escape = f", or if it names one of the {kind}s, write {kind}: before it" if kind else ""
    return InputError(
        f"{table.sheet.place(table.header, column)}: the column {shown(title)} is no field that lotbound models{hint}; "
        f"correct or remove it{escape}"
    )


def _has_labels(table: Layout, axis: str) -> bool:
    return not all(map(names.field_meant, table.sample(table.keys[axis][0])))


def _is_machine(title: str) -> bool:
    """Such as `Line 2`, `Machine A` or `M1`."""
    found = re.fullmatch(r"m ?[0-9]+|(\w+?)[ _-]?(?:[0-9]+|\b[a-z])", title[:100].casefold())
    return found is not None and (found[1] is None or names.axis_named(found[1]) == "j")
