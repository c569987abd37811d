"""The text format of Trigeiro, Thomas and McClain's (1989) benchmark.

A file holds the numbers of items and periods; one unused number; the capacity; a row per item (unit time,
holding cost, setup time, setup cost); the demand, with a row per period, in blocks of up to 15 items; and
sometimes a legend in words.
"""

import re
from collections.abc import Iterator
from itertools import islice, takewhile

import numpy as np

from instances.errors import InputError, located, shown
from instances.fields import FloatArray
from instances.files.numbers import decimal_mark, is_number, parse_number
from instances.limits import check_size
from instances.models import Clsp

_BLOCK_WIDTH = 15
_MOST_WORDS = 200_000  # that are counted to tell the format
_ITEM_COLUMNS = ("unit_time", "holding_cost", "setup_time", "setup_cost")


def looks_like_trigeiro(text: str) -> bool:
    """Whether `text` begins as this format does: with two counts, and then a number or two on a line of their own."""
    head = text[:10_000].strip()
    lines = [words for line in head.split("\n") if (words := line.split())]
    words = head.split()
    if len(words) < 2 or not all(re.fullmatch(r"[+-]?[0-9]+\.?0*", word) for word in words[:2]):
        return False
    is_one_line = len(lines) == 1 and len(words) >= 9
    widths = [len(line) for line in lines[:4]]
    has_its_lines = widths[:3] == [2, 1, 1][: len(widths)] and widths[3:] in ([], [4])
    return all(map(is_number, words[2:4])) and (is_one_line or has_its_lines or _has_enough_numbers(text, words))


def _has_enough_numbers(text: str, words: list[str]) -> bool:
    """Whether the counts call for just the numbers that there are, however the lines are broken."""
    items, periods = (float(word) for word in words[:2])
    numbers = sum(1 for _ in takewhile(is_number, (word[0] for word in islice(re.finditer(r"\S+", text), _MOST_WORDS))))
    return items >= 1 and periods >= 1 and numbers == min(4 + items * (4 + periods), _MOST_WORDS)


def parse_trigeiro(text: str, name: str, mark: str | None = None) -> Clsp:
    """The instance in `text`, whose decimal `mark` is a point unless its numbers show a comma."""
    if mark is None and "," in text:
        lines = {word: number for number, line in enumerate(text.split("\n"), start=1) for word in line.split()}
        mark = decimal_mark(lines, None, lambda word: f"line {lines[word]}")
    words = _Words(text, mark or ".")
    items, periods = words.count("the number of items"), words.count("the number of periods")
    with located("line 1"):
        check_size(items, 1, periods)
    words.numbers(1, "the unused number")
    capacity = words.numbers(1, "capacity")[0]
    rows = np.array([words.numbers(4, f"times and costs, item {item + 1}") for item in range(items)])
    demand = _demand(words, items, periods)
    words.check_only_a_legend_is_left()
    return Clsp(name=name, demand=demand, capacity=capacity, **dict(zip(_ITEM_COLUMNS, rows.T, strict=True)))


def _demand(words: "_Words", items: int, periods: int) -> FloatArray:
    demand = np.empty((items, periods))
    for first in range(0, items, _BLOCK_WIDTH):
        last = min(first + _BLOCK_WIDTH, items)
        for period in range(periods):
            what = f"demand, period {period + 1}, items {first + 1} to {last}"
            demand[first:last, period] = words.numbers(last - first, what)
            words.check_row_ends(what)
    return demand


class _Words:
    """The words of a text, taken in order, each with its line."""

    def __init__(self, text: str, mark: str) -> None:
        self._mark = mark
        self._words = self._split(text)
        self._line = 1
        self._left_on_line = 0
        self._is_one_line = "\n" not in text.strip()

    def numbers(self, count: int, what: str) -> list[float]:
        found = []
        for word in islice(self._words, count):
            if (number := parse_number(word, self._mark)) is None:
                raise InputError(f"{what}: expected a number on line {self._line}, found {shown(word)}")
            found.append(number)
        if len(found) < count:
            raise InputError(f"{what}: the file is cut off after line {self._line}")
        return found

    def count(self, what: str) -> int:
        value = self.numbers(1, what)[0]
        if value < 1 or not value.is_integer():
            raise InputError(f"line {self._line}: {what} must be a whole number from 1, not {shown(value)}")
        return int(value)

    def check_row_ends(self, what: str) -> None:
        """A row that ends in mid-line means a lost or extra number, which would shift all that follow."""
        if self._left_on_line and not self._is_one_line:
            raise InputError(
                f"{what}: ragged data: the row ends in the middle of line {self._line}; "
                f"past {_BLOCK_WIDTH} items, demand must come in blocks of {_BLOCK_WIDTH} columns"
            )

    def check_only_a_legend_is_left(self) -> None:
        """A legend may quote numbers, but each of its lines begins with a word."""
        legend_line = 0
        for word in self._words:
            if self._line != legend_line and is_number(word):
                raise InputError(f"line {self._line}: more numbers than the counts of items and periods call for")
            legend_line = self._line

    def _split(self, text: str) -> Iterator[str]:
        for self._line, line in enumerate(text.split("\n"), start=1):
            words = line.split()
            for position, word in enumerate(words, start=1):
                self._left_on_line = len(words) - position
                yield word
