"""Whether a table's first column holds periods or items. The word in its corner may belong to either axis."""

import re
from collections.abc import Iterable, Sequence
from collections.abc import Set as AbstractSet
from itertools import islice

from instances.errors import InputError, shown
from instances.files.tables import names
from instances.files.tables.periods import is_time, pattern
from instances.files.tables.sheet import MOST_TITLE_ROWS, Sheet


def periods_run_down(
    corner: str, down: Sequence[str], across: Sequence[str], has_demand_column: bool, items: AbstractSet[str]
) -> bool:
    """Judge by the labels `down` the column and `across` the header, and by the `items` that other tables list."""
    down, across = ([label for label in labels if not names.mentions_total(label)] for labels in (down, across))
    forced_down, forced_across = ({names.axis_forced(label) for label in labels} for labels in (down, across))
    if "t" in forced_down or "i" in forced_across:
        return True
    if "i" in forced_down or "t" in forced_across or corner_axis(corner) not in (None, "t"):
        return False
    is_listed_down, is_listed_across = (
        mostly(names.folded(one) in items for one in labels) for labels in (down, across)
    )
    counts_periods = corner_axis(corner) == "t" and down[:2] == ["1", "2"]  # even if the items are counted too
    if across and is_listed_down != is_listed_across and not (is_listed_down and counts_periods):
        return is_listed_across
    if mostly(map(is_time, across)):
        return False
    is_dated, is_counted, is_counted_across = (
        mostly(map(is_time, down)),
        *(mostly(map(pattern, one)) for one in (down, across)),
    )
    if corner_axis(corner) != "t":
        is_terse = mostly(re.fullmatch("[wq]#", pattern(label)) for label in down)  # W1 may be a washer
        return (is_dated and not (is_terse and is_counted_across)) or (has_demand_column and not across)
    if across[:2] == ["1", "2"] == down[:2]:
        raise InputError(
            f"{shown(corner)} could name the rows or the columns, since both count from 1; "
            "write item: before the name of an item, or period: before that of a period"
        )
    return is_dated or not is_counted_across or (is_counted and across[:2] != ["1", "2"])


def corner_axis(corner: str) -> str | None:
    r"""The axis of the rows. In `Item \ Month` the first word names it."""
    first = re.split(r"[/\\]", corner)[0]
    return "i" if names.squeezed(first) == "id" else names.axis_named(first)


def listed_items(sheets: Iterable[Sheet]) -> set[str]:
    """The first labels, in lower case, under any header such as `Product` in these sheets."""
    found = set()
    for sheet in sheets:
        rows = list(islice(sheet.filled_rows(), MOST_TITLE_ROWS))
        cells = ((row, column) for row in rows[:10] for column in sheet.filled_columns(row)[:10])
        if corner := next((cell for cell in cells if names.axis_named(sheet.text(*cell)) == "i"), None):
            found |= {names.folded(sheet.text(row, corner[1])) for row in rows if row > corner[0]}
    return found


def mostly(answers: Iterable[object]) -> bool:
    truths = list(map(bool, answers))
    return sum(truths) > len(truths) / 2
