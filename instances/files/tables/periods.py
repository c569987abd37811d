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
    "jan january januar janv janvier jän jänner ene enero gen gennaio janeiro januari",
    "feb february februar fév févr février febrero febbraio fev fevereiro februari",
    "mar march mär märz mrz mars marzo março mrt maart",
    "apr april avr avril abr abril aprile",
    "may mai mayo mag maggio maio mei maj",
    "jun june juni juin junio giu giugno junho",
    "jul july juli juil juillet julio lug luglio julho",
    "aug august août aoû ago agosto augustus augusti",
    "sep sept september septembre septiembre set settembre setembro",
    "oct october okt oktober octobre octubre ott ottobre out outubro",
    "nov november novembre noviembre novembro",
    "dec december dez dezember déc décembre dic diciembre dicembre dezembro",
)
_MONTH = {name: number for number, names in enumerate(_MONTHS, start=1) for name in names.split()}
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY = {name: number for number, day in enumerate(_DAYS, start=1) for name in (day, day[:3])}
_SEASONS = ("spring", "summer", "autumn", "fall", "winter")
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
    """The first label that is unlike the others, where those are dates or counts of one kind."""
    shapes = ["season" if label.casefold() in _SEASONS else pattern(label) for label in labels]
    counts = Counter(shapes)
    usual = max(counts, key=lambda shape: (counts[shape], shape != ""))
    if not usual or counts[usual] < 2:
        return None
    return next((position for position, shape in enumerate(shapes) if shape != usual), None)


def time_order(labels: Sequence[str]) -> list[int]:
    """The positions in the order of time: as they stand, unless the names show another order.

    >>> time_order(["Nov", "Dec", "Jan"]), time_order(["Jan", "Dec", "Nov"]), time_order(["01/02/27", "01/01/27"])
    ([0, 1, 2], [2, 1, 0], [1, 0])
    """
    given = list(range(len(labels)))
    if len({pattern(label) for label in labels}) > 1 or not pattern(labels[0]):
        return given
    readings = list(_readings(labels))
    orders = [sorted(given, key=keys.__getitem__) for keys in readings if keys and len(set(keys)) == len(keys)]
    if given in orders or not (orders or [] in readings):
        return given
    if not orders or any(order != orders[0] for order in orders):
        raise InputError(
            f"the periods {', '.join(map(shown, labels[:4]))}... seem out of order, and their order is ambiguous; "
            "put them in order, or if they are, write period: before the first one's name"
        )
    return orders[0]


def _words(label: str) -> list[str]:
    return re.findall(r"[0-9]{1,9}|[^\W\d_]+", label[:100].casefold())


def _count(word: str) -> int | None:
    return int(word) if word.isascii() and word.isdigit() else _MONTH.get(word) or _DAY.get(word)


def _readings(labels: Sequence[str]) -> Iterator[list[Any]]:
    """Each way to read all the labels as points in time. An empty one says that they fit no order."""
    words = [[word for word in _words(label) if _count(word) is not None] for label in labels]
    counts = [[_count(word) or 0 for word in row] for row in words]
    if len(words[0]) > 1 or (words[0][0].isdigit() and len(words[0][0]) > 4):
        texts = [" ".join(word.zfill(2) if word.isdigit() else f"{_count(word):02}" for word in row) for row in words]
        for form in _DATES if len(words[0]) > 1 else [form.replace(" ", "") for form in _DATES]:
            with suppress(ValueError):
                yield [datetime.strptime(text, form) for text in texts]
        if len(words[0]) == 1 and counts == sorted(counts):
            yield [row[0] for row in counts]
        if len(words[0]) == 2 and max(counts[0]) > 1000:  # a year, and a week or a quarter
            yield [(max(row), min(row)) for row in counts]
        elif len(words[0]) == 2:  # a day and a month, or the like, which may pass into the next year
            for keys in (counts, [row[::-1] for row in counts]):
                yield list(range(len(keys))) if keys == sorted(keys) or _wrap(keys) else []
    else:
        cycle = 12 if words[0][0] in _MONTH else 7 if words[0][0] in _DAY else None
        yield _single_counts([row[0] for row in counts], cycle, any("-" in label for label in labels))


def _wrap(keys: Sequence[Any]) -> tuple[Any, Any] | None:
    """The neighbours at which a rising sequence starts again, if it does so just once and ends below its start."""
    falls = [(key, later) for key, later in pairwise(keys) if later < key]
    return falls[0] if len(falls) == 1 and keys[-1] < keys[0] else None


def _single_counts(counts: list[int], cycle: int | None, may_be_negative: bool) -> list[int]:
    """Counts stay as they are if they rise, also over a year's end. Only an unbroken run is ever sorted."""
    is_run = max(counts) - min(counts) + 1 == len(counts)
    if counts == sorted(counts):
        return counts
    if wrap := _wrap(counts):
        last, first = wrap
        is_years_end = first <= 5 and (not is_run or (last in _CYCLES and first <= 1))
        if cycle - last + first <= 4 if cycle else is_years_end:
            return list(range(len(counts)))
    if cycle:
        starts = [count for count in counts if (count - 2) % cycle + 1 not in counts]
        return [(count - starts[0]) % cycle for count in counts] if len(starts) == 1 else []
    return counts if is_run and not wrap and not may_be_negative else []
