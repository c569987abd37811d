"""Period names: which columns are surely not periods, and in what order the others come."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from typing import Any

from instances.errors import InputError, shown
from instances.files.tables.names import PERIOD_WORDS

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
_NUMERIC_DATE = re.compile(r"(19|20)\d\d[-/.](0?[1-9]|1[0-2])\b|(\d\d?[-/.]){1,2}(19|20)\d\d\b|\d\d?([/.])\d\d?\4\d\d$")
_SHORT_WORDS = ("w", "q")
_CYCLES = (4, 7, 12, 13, 24, 28, 29, 30, 31, 52, 53)  # after which a count may start again at 1


def pattern(label: str) -> str:
    """A name with # for a count, ## for a year and @ for a month or a day; empty if it has none.

    >>> pattern("Week 7"), pattern("Jan-27"), pattern("Feb"), pattern("MOQ")
    ('week#', '@#', '@', '')
    """
    signs = (
        "#" * (1 + len(word) // 4) if word.isdecimal() else "@" if _count(word) else word for word in _words(label)
    )
    shape = "".join(signs)
    return shape if "#" in shape or "@" in shape else ""


def patterns(labels: Sequence[str]) -> list[str]:
    """Each label's `pattern`. A long number is a count, and no year, if the shorter ones lead up to it.

    >>> patterns(["998", "999", "1000"]), patterns(["11", "12", "2027"])
    (['#', '#', '#'], ['#', '#', '##'])
    """
    shapes = [pattern(label) for label in labels]
    short = [re.sub("#+", "#", shape) for shape in shapes]
    if len(set(shapes)) == 1 or len(set(short)) > 1 or short[0].count("#") != 1:
        return shapes
    numbers = sorted(next((int(word) for word in _words(label) if word.isdecimal()), 0) for label in labels)
    steps = sorted(later - number for number, later in pairwise(numbers))
    return short if steps[-1] <= 10 * (steps[-2] if len(steps) > 1 else 1) else shapes


def is_time(label: str) -> bool:
    """Whether a name is surely a period's. `7` or `P7` might as well be an item's.

    >>> [is_time(label) for label in ("Jan-27", "Week 7", "2027-01-04", "P7", "1001", "May flowers")]
    [True, True, True, False, False, False]
    """
    shape = pattern(label)
    words = re.findall("[^#@]+", shape)
    if not shape or not words:
        return "@" in shape or label.casefold() in _SEASONS or _NUMERIC_DATE.match(label) is not None
    return _NUMERIC_DATE.match(label) is not None or all(word in PERIOD_WORDS or word in _SHORT_WORDS for word in words)


def odd_one_out(labels: Sequence[str]) -> int | None:
    """The first label that is unlike the others, where those are dates or counts of one kind."""
    pairs = zip(labels, patterns(labels), strict=True)
    shapes = ["season" if label.casefold() in _SEASONS else shape for label, shape in pairs]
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
    if len(set(patterns(labels))) > 1 or not pattern(labels[0]):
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


def first_gap(labels: Sequence[str]) -> int | None:
    """The position of the first period, in the order of time, that does not follow on from the one before it.

    >>> first_gap(["Nov", "Dec", "Jan", "Mar"]), first_gap(["W52", "W1"]), first_gap(["2027-01-04", "2027-01-11"])
    (3, None, None)
    """
    if len(labels) < 2 or len(set(patterns(labels))) > 1 or not pattern(labels[0]):
        return None
    counts = [[count for word in _words(label) if (count := _count(word)) is not None] for label in labels]
    readings = [keys for keys in _readings(labels) if keys and keys == sorted(keys) and isinstance(keys[0], datetime)]
    gaps = [_gap_in_dates(dates) for dates in readings]
    for part in zip(*counts, strict=False):  # the count that changes every time, beside a year that does not
        if all(count != later for count, later in pairwise(part)) and len(counts[0]) < 3:
            follows = [later == count + 1 or (later == 1 and count in _CYCLES) for count, later in pairwise(part)]
            gaps.append(None if all(follows) else follows.index(False) + 1)
    return None if None in gaps else max((gap or 0 for gap in gaps), default=None)


def _gap_in_dates(dates: Sequence[datetime]) -> int | None:
    """Months differ in length, and a weekend may be left out."""
    steps = [(later - date).days for date, later in pairwise(dates)]
    least = min(steps)
    for position, step in enumerate(steps):
        if step > least * 1.15 and not (least == 1 and step <= 3 and dates[position + 1].weekday() == 0):
            return position + 1
    return None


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
