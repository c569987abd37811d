"""The Python side of the guard: it compiles and calls a user's functions, and words their faults."""

from collections.abc import Callable, Sequence
from functools import cache
from math import inf
from time import perf_counter
from typing import Any, NoReturn

import numpy as np
from numba import njit
from numba.core import types
from numba.core.errors import NumbaError

from bnb.jit.bundle import Bundle
from bnb.jit.callbacks import Callback
from bnb.jit.heartbeat import beat
from bnb.jit.links import address_of
from bnb.node import FloatArray, IntArray
from instances.errors import InputError, shown
from relaxations.blocks.interface import cheapest_pattern, restricted_costs
from relaxations.own import guard
from relaxations.own.block import Block, BlockError, is_compiled
from relaxations.own.constraints import spelt

_FLOATS, _RANGES = types.float64[::1], types.int32[::1]
_PULSE_SECONDS, _MOST_CALLS_PER_PULSE = 0.005, 256
_SHOWN = 12  # entries of a vector


class Calls:
    """The `blocks` that the boundings take, for some of a user's. Each search needs its own."""

    def __init__(self, given: Sequence[Block]) -> None:
        self.given, width = given, max(len(block.cost) for block in given)
        table, most = np.zeros((len(given), 6), np.int64), np.zeros((len(given), width))
        self._data: list[Bundle] = []
        for number, block in enumerate(given):
            table[number, :4], most[number, : len(block.upper)] = self._row(number), block.upper
        price, pattern, best = np.zeros((3, width))
        ranges, narrowed = np.zeros((2, 2, width), np.int32)
        room = price, ranges, pattern, np.zeros((2, width)), narrowed, best, np.zeros(3)
        self.own = own = guard.Guarded(table, most, np.zeros(most.shape), *room, Callback(self._serve))
        self.blocks = guard.PROGRAM.blocks(own, len(given))
        self._questions: list[tuple[Any, ...]] = [
            (price[: len(one.cost)], *ranges[:, : one.whole], pattern[: len(one.cost)]) for one in given
        ]
        self._pulsed_at, self._calls_per_pulse = 0.0, 1

    def cheapest(self, block: int, price: FloatArray, lower: IntArray, upper: IntArray) -> tuple[float, FloatArray]:
        """One checked answer."""
        pattern = np.zeros(len(price))
        return cheapest_pattern(self.blocks, block, price, lower, upper, inf, pattern), pattern

    def penalties(self, block: int, price: FloatArray, lower: IntArray, upper: IntArray) -> FloatArray:
        """`[lowered or raised, quantity]`."""
        both = np.zeros((2, len(lower)))
        restricted_costs(self.blocks, block, price, lower, upper, *both)
        return both

    def recall(self, block: int, pattern: FloatArray | None) -> None:
        """Have the guard compare the next answer with this pattern, or with none."""
        self.own.table[block, guard.HAS_ANSWERED] = pattern is not None
        self.own.last[block, : len(self.given[block].cost)] = 0.0 if pattern is None else pattern

    def place(self, block: int) -> str:
        name = self.given[block].name
        return f"block {block} ({shown(name)})" if name else f"block {block}"

    def refuse(self, block: int, fault: str, price: FloatArray, lower: IntArray, upper: IntArray) -> NoReturn:
        """Raise the `BlockError` for this fault at this question."""
        most = self.given[block].upper
        narrowed = np.flatnonzero((lower > 0) | (upper < most[: len(lower)]))
        ranges = _listed([f"{lower[at]} <= {self._name(block, at)} <= {upper[at]}" for at in narrowed])
        case = f"The prices are {self.in_words(block, price)}, and {ranges or 'no range is narrowed'}"
        raise BlockError(f"{self.place(block)}: {fault}. {case}")

    def in_words(self, block: int, values: FloatArray) -> str:
        """A short vector in full, and a long one by its entries that are not 0."""
        if len(values) <= _SHOWN:
            return f"[{', '.join(map(spelt, values))}]"
        words = _listed([f"{self._name(block, at)}: {spelt(values[at])}" for at in np.flatnonzero(values)])
        return f"{{{words}; the others 0}}" if words else "all 0"

    def _name(self, block: int, variable: Any) -> str:
        names = self.given[block].names
        return names[variable] if names else f"x[{variable}]"

    def _row(self, number: int) -> list[int]:
        block, row = self.given[number], [guard.IN_PYTHON, guard.ABSENT, 0]
        data = Bundle(0 if block.data is None else block.data)
        for column, function in ((guard.CHEAPEST, block.cheapest), (guard.PENALTIES, block.penalties)):
            if is_compiled(function):
                signature = data.compiled_type(), _FLOATS, _RANGES, _RANGES, _FLOATS, _FLOATS
                try:
                    row[column] = address_of(_entry(function, column, block.data is None), signature)
                except (NumbaError, TypeError) as error:
                    raise InputError(f"{self.place(number)}: Numba cannot compile it for its data: {error}") from error
                row[guard.DATA] = data.address
                self._data.append(data)
            elif function:
                row[column] = guard.IN_PYTHON
        return [*row, len(block.cost)]

    def _serve(self, request: int, number: int) -> None:
        if request == guard.PULSE:
            return self._pulse()
        block, (price, lower, upper, pattern) = self.given[number], self._questions[number]
        if request > guard.PULSE:
            self.refuse(number, self._fault(request, number), price, lower, upper)
        try:
            if request == guard.PENALTIES and block.penalties:
                block.penalties(block.data, price, lower, upper, *self.own.penalties[:, : block.whole])
                return None
            cost: Any = block.cheapest(block.data, price, lower, upper, pattern)
        except Exception as error:
            error.add_note(f"It was raised in {self.place(number)}.")
            raise
        try:
            self.own.record[guard.COST] = float(cost)
        except (TypeError, ValueError):
            self.refuse(number, f"it must return its cost as a number, not {shown(cost)}", price, lower, upper)

    def _pulse(self) -> None:
        """Hear a stop every few milliseconds, however long a call takes. That has no effect on the tree."""
        now = perf_counter()
        is_soon = now - self._pulsed_at < _PULSE_SECONDS
        self._calls_per_pulse = min(2 * self._calls_per_pulse, _MOST_CALLS_PER_PULSE) if is_soon else 1
        self._pulsed_at, self.own.record[guard.UNTIL_PULSE] = now, self._calls_per_pulse
        beat()

    def _fault(self, fault: int, block: int) -> str:
        (price, lower, upper, pattern), record = self._questions[block], self.own.record
        cost, at, last = spelt(record[guard.COST]), int(record[guard.VARIABLE]), self.own.last[block, : len(price)]
        if fault == guard.NO_NUMBER:
            return f"it returns the cost {cost}"
        if fault == guard.OUT_OF_RANGE:
            most = spelt(self.given[block].upper[at])
            allowed = f"a whole number from {lower[at]} to {upper[at]}" if at < len(lower) else f"from 0 to {most}"
            return f"its pattern breaks a range: {self._name(block, at)} is {spelt(pattern[at])}, but must be {allowed}"
        if fault == guard.WRONG_COST:
            words = self.in_words(block, pattern)
            return (
                f"it returns the cost {cost}, but price @ pattern is {spelt(price @ pattern)} for its pattern {words}"
            )
        if fault == guard.NOT_CHEAPEST:
            words = self.in_words(block, last)
            return f"it returns the cost {cost}, but its own pattern {words} is cheaper, at {spelt(price @ last)}"
        both = " and ".join(map(spelt, self.own.penalties[:, at]))
        words = self.in_words(block, last)
        return f"the penalties of {self._name(block, at)} are {both}, but its pattern {words} costs {cost}"


@cache
def _entry(function: Any, role: int, has_no_data: bool) -> Callable[..., float]:
    """`function` with the one signature that the guard knows."""

    def cheapest(data: Any, price: Any, lower: Any, upper: Any, pattern: Any, _: Any) -> float:
        return float(function(unpack(data), price, lower, upper, pattern))

    def penalties(data: Any, price: Any, lower: Any, upper: Any, lowered: Any, raised: Any) -> float:
        function(unpack(data), price, lower, upper, lowered, raised)
        return 0.0

    unpack = _NOTHING if has_no_data else _CONTENTS
    return njit(cheapest if role == guard.CHEAPEST else penalties, no_cfunc_wrapper=True)


_NOTHING, _CONTENTS = njit(lambda data: None, inline="always"), njit(lambda data: data.contents, inline="always")


def _listed(words: list[str]) -> str:
    return ", ".join(words[: 3 * _SHOWN]) + (f" and {len(words) - 3 * _SHOWN} more" if len(words) > 3 * _SHOWN else "")
