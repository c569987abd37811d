"""Period names: which columns are surely not periods, and in what order the others come."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from typing import Any

from instances.errors import InputError, shown

_MONTHS = (
    "jan january januar janv janvier jän jänner ene enero gen gennaio janeiro",
    "feb february februar fév févr février febrero febbraio fev fevereiro",
    "mar march mär märz mrz mars marzo março mrt",
    "apr april avr avril abr abril aprile",
    "may mai mayo mag maggio maio mei maj",
    "jun june juni juin junio giu giugno junho",
    "jul july juli juil juillet julio lug luglio julho",
    "aug august août aoû ago agosto",
    "sep sept september septembre septiembre set settembre setembro",
    "oct october okt oktober octobre octubre ott ottobre out outubro",
    "nov november novembre noviembre novembro",
    "dec december dez dezember déc décembre dic diciembre dicembre dezembro",
)
_MONTH = {name: number for number, names in enumerate(_MONTHS, start=1) for name in names.split()}
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY = {name: number for number, day in enumerate(_DAYS, start=1) for name in (day, day[:3])}
_DATES = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%y %m %d", "%Y %m", "%m %Y", "%m %y", "%y %m")
_CYCLES = (4, 7, 12, 13, 24, 28, 29, 30, 31, 52, 53)  # after which a count may start again at 1


def pattern(label: str) -> str:
    """A name with # for a count, ## for a year and @ for a month or a day; empty if it has none.

    >>> pattern("Week 7"), pattern("Jan-27"), pattern("Feb"), pattern("MOQ")
    ('week#', '@#', '@', '')
    """
    signs = ("#" * (1 + len(word) // 4) if word.isdigit() else "@" if _count(word) else word for word in _words(label))
    shape = "".join(signs)
    return shape if "#" in shape or "@" in shape else ""


def odd_one_out(labels: Sequence[str]) -> int | None:
    """The first label that is unlike the others, where most are dates or counts of one kind."""
    shapes = [pattern(label) for label in labels]
    usual, count = Counter(shapes).most_common(1)[0]
    if not usual or count < 2 or 2 * count <= len(labels):
        return None
    repeated = {shape for shape, times in Counter(shapes).items() if shape and times > 1}
    return next((position for position, shape in enumerate(shapes) if shape not in repeated), None)


def time_order(labels: Sequence[str]) -> list[int]:
    """The positions in the order of time: as they stand, unless the names show another order.

    >>> time_order(["Nov", "Dec", "Jan"]), time_order(["Jan", "Dec", "Nov"]), time_order(["01/02/27", "01/01/27"])
    ([0, 1, 2], [2, 1, 0], [1, 0])
    """
    given = list(range(len(labels)))
    if len({pattern(label) for label in labels}) > 1 or not pattern(labels[0]):
        return given
    orders = [sorted(given, key=keys.__getitem__) for keys in _readings(labels) if len(set(keys)) == len(keys)]
    if not orders or given in orders:
        return given
    if any(order != orders[0] for order in orders):
        names = ", ".join(map(shown, labels[:4]))
        raise InputError(f"the periods {names}... are not in the order of time, which is ambiguous; put them in order")
    return orders[0]


def _words(label: str) -> list[str]:
    return re.findall(r"[0-9]{1,9}|[^\W\d_]+", label[:100].casefold())


def _count(word: str) -> int | None:
    return int(word) if word.isascii() and word.isdigit() else _MONTH.get(word) or _DAY.get(word)


def _readings(labels: Sequence[str]) -> Iterator[list[Any]]:
    """Each way to read all the labels as points in time."""
    counts = [[count for word in _words(label) if (count := _count(word)) is not None] for label in labels]
    if all(len(row) == 1 for row in counts):
        words = [word for label in labels for word in _words(label)]
        cycle = 12 if _MONTH.keys() & words else 7 if _DAY.keys() & words else None
        yield from _in_cycles([row[0] for row in counts], cycle)
    elif len(set(map(len, counts))) == 1:
        for form in _DATES:
            with suppress(ValueError):
                yield [datetime.strptime(" ".join(f"{count:02}" for count in row), form) for row in counts]
        if len(counts[0]) == 2:  # a year and a week, or a day and a month that may pass into the next year
            for major in [part for part in (0, 1) if counts[0][part] > 1000] or (0, 1):
                keys = [(row[major], row[1 - major]) for row in counts]
                yield keys
                if sum(later < key for key, later in pairwise(keys)) == 1 and keys[0] > keys[-1] < (12, 0):
                    yield list(range(len(keys)))


def _in_cycles(counts: list[int], cycle: int | None) -> Iterator[list[int]]:
    falls = [(count, later) for count, later in pairwise(counts) if later < count]
    wraps_once = len(falls) == 1 and counts[-1] < counts[0]
    if not falls or (wraps_once and cycle is None and falls[0][0] in _CYCLES and falls[0][1] <= 1):
        yield list(range(len(counts)))
    elif cycle is None:
        yield counts
    else:  # begin after the longest stretch of the year or the week that is missing
        before = {count: min((count - other - 1) % cycle for other in counts) for count in set(counts)}
        for first in (count for count in before if before[count] == max(before.values())):
            yield [(count - first) % cycle for count in counts]
