"""The program that stands between the boundings and a user's blocks. It checks every answer, and derives penalties.

A user's function works on copies, so whatever it writes cannot harm the simplex.
"""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.jit import step
from bnb.jit.callbacks import Callback, call_back
from bnb.jit.links import call
from bnb.jit.vectors import copy, fill
from bnb.node import FloatArray, IntArray
from relaxations.blocks.interface import Program

# Columns of the table. A function is the address of its machine code, or one of the two values below.
CHEAPEST, PENALTIES, DATA, WIDTH, HAS_ANSWERED, CREDIT = range(6)
IN_PYTHON, ABSENT = 0, -1
# What the guard asks of Python, after `CHEAPEST` and `PENALTIES`: to hear a stop, or to raise an error.
PULSE, NO_NUMBER, OUT_OF_RANGE, WRONG_COST, NOT_CHEAPEST, WRONG_PENALTY = range(2, 8)
# Entries of the record.
COST, VARIABLE, UNTIL_PULSE = range(3)

SLACK = 1e-6
"""Of the size of its terms: by so much a block's cost may be off, as it is if it comes from an LP solver."""
CALLS_PER_PENALTY = 4
"""A block without penalties gets one call to derive them for so many others. With more, or with none, it is slower."""
_OF_RANGE = 1e-12  # of the widest range of costs, for the rounding of sums that cancel
_OFF_WHOLE, _PAST_END = 1e-6, 1e-9


class Guarded(NamedTuple):
    """The blocks, and room for one question."""

    table: NDArray[np.int64]  # [block, column]
    most: FloatArray  # [block, variable]
    last: FloatArray  # [block, variable]: the pattern of its last answer
    price: FloatArray
    ranges: IntArray  # [lower or upper, quantity]
    pattern: FloatArray
    penalties: FloatArray  # [lowered or raised, quantity]
    narrowed: IntArray  # as `ranges`, for a derived penalty
    best: FloatArray  # the pattern from which penalties are derived
    record: FloatArray
    python: Callback


@step
def _cheapest(
    own: Guarded, block: int, price: FloatArray, lower: IntArray, upper: IntArray, to_beat: float, pattern: FloatArray
) -> float:
    cost, width = _ask(own, block, price, lower, upper, inf if to_beat == -inf else to_beat), own.table[block, WIDTH]
    own.table[block, CREDIT] += 1
    if cost < to_beat:
        copy(own.pattern[:width], pattern[:width])
        fill(pattern[width:], 0.0)
    return cost


@step
def _restricted(
    own: Guarded,
    block: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    lowered: FloatArray,
    raised: FloatArray,
) -> float:
    """Any restriction costs at least as much as none, so `cost` itself is always a valid penalty."""
    cost = _ask(own, block, price, lower, upper, inf)
    fill(lowered, cost)
    fill(raised, cost)
    copy(own.pattern, own.best)
    if cost < inf and own.table[block, PENALTIES] != ABSENT:
        _take_penalties(own, block, price, lower, upper, cost, lowered, raised)
    elif cost < inf and own.table[block, CREDIT] >= 0:
        _derive_penalties(own, block, price, lower, upper, lowered, raised)
    return cost


@step
def _ask(own: Guarded, block: int, price: FloatArray, lower: IntArray, upper: IntArray, to_beat: float) -> float:
    """The block's cost, with its pattern in `own.pattern`. A cost from `to_beat` up is unused, and unchecked."""
    row, whole = own.table[block], len(lower)
    if not _pose(own, block, price, lower, upper):
        return inf
    pattern = own.pattern[: row[WIDTH]]
    fill(pattern, 0.0)
    if row[CHEAPEST] == IN_PYTHON:
        call_back(own.python, CHEAPEST, block)
    else:
        question = own.price[: row[WIDTH]], own.ranges[0, :whole], own.ranges[1, :whole]
        own.record[COST] = call(row[CHEAPEST], 0.0, (row[DATA], *question, pattern, pattern))
    cost = own.record[COST]
    fault = 0 if cost > -inf else NO_NUMBER
    if not fault and cost < inf and not _is_inside(pattern, own.most[block], lower, upper):
        fault = _round_inside(own, block, lower, upper)
    if not fault and (cost < to_beat or to_beat == inf):
        cost, fault = _add_up(own, block, price, lower, upper)
    own.record[UNTIL_PULSE] -= 1
    if fault or own.record[UNTIL_PULSE] <= 0:
        _pose(own, block, price, lower, upper)
        call_back(own.python, fault or PULSE, block)
    return cost


@step
def _pose(own: Guarded, block: int, price: FloatArray, lower: IntArray, upper: IntArray) -> bool:
    """Copy a question. Says whether its ranges leave anything."""
    copy(price, own.price[: own.table[block, WIDTH]])
    is_open, least, greatest = True, own.ranges[0], own.ranges[1]
    for quantity in range(len(lower)):
        least[quantity], greatest[quantity] = lower[quantity], upper[quantity]
        is_open &= lower[quantity] <= upper[quantity]
    return is_open


@step
def _is_inside(pattern: FloatArray, most: FloatArray, lower: IntArray, upper: IntArray) -> bool:
    is_inside = True
    for variable in range(len(pattern)):
        is_inside &= (pattern[variable] >= 0) & (pattern[variable] <= most[variable])
    for quantity in range(len(lower)):
        value = pattern[quantity]
        is_inside &= (value >= lower[quantity]) & (value <= upper[quantity]) & (value == np.rint(value))
    return is_inside


@step
def _round_inside(own: Guarded, block: int, lower: IntArray, upper: IntArray) -> int:
    """Mend a pattern that rounding has left just outside its ranges. Returns the fault if it is further out, or 0."""
    for variable in range(own.table[block, WIDTH]):
        given, most = own.pattern[variable], own.most[block, variable]
        if variable < len(lower):
            value, room = min(max(np.rint(given), lower[variable]), upper[variable]), _OFF_WHOLE
        else:
            value, room = min(max(given, 0.0), most), _PAST_END * most
        if not abs(value - given) <= room:
            own.record[VARIABLE] = variable
            return OUT_OF_RANGE
        own.pattern[variable] = value
    return 0


@step
def _add_up(own: Guarded, block: int, price: FloatArray, lower: IntArray, upper: IntArray) -> tuple[float, int]:
    """The pattern's true cost, and its fault or 0. The block's last pattern must be no cheaper, if it is allowed."""
    row, claimed = own.table[block], own.record[COST]
    pattern, most, last = own.pattern[: row[WIDTH]], own.most[block], own.last[block, : row[WIDTH]]
    if claimed == inf:
        fill(pattern, 0.0)
    cost = last_cost = slack = 0.0
    for variable in range(len(pattern)):
        cost, last_cost = cost + price[variable] * pattern[variable], last_cost + price[variable] * last[variable]
        slack += abs(price[variable]) * (SLACK * (pattern[variable] + last[variable]) + _OF_RANGE * most[variable])
    if claimed < inf and abs(claimed - cost) > slack:
        return claimed, WRONG_COST
    if row[HAS_ANSWERED] and last_cost < claimed - slack and _is_inside(last, most, lower, upper):
        return claimed, NOT_CHEAPEST
    if claimed == inf:
        return inf, 0
    copy(pattern, last)
    row[HAS_ANSWERED] = True
    return cost, 0


@step
def _take_penalties(
    own: Guarded,
    block: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    cost: float,
    lowered: FloatArray,
    raised: FloatArray,
) -> None:
    """Those of the user's function. One that the cheapest pattern escapes cannot be above its cost."""
    row, whole, slack = own.table[block], len(lower), 0.0
    below, above = own.penalties[0, :whole], own.penalties[1, :whole]
    fill(own.penalties, -inf)
    _pose(own, block, price, lower, upper)
    if row[PENALTIES] == IN_PYTHON:
        call_back(own.python, PENALTIES, block)
    else:
        question = own.price[: row[WIDTH]], own.ranges[0, :whole], own.ranges[1, :whole]
        call(row[PENALTIES], 0.0, (row[DATA], *question, below, above))
    for variable in range(row[WIDTH]):
        slack += abs(price[variable]) * (SLACK * own.best[variable] + _OF_RANGE * own.most[block, variable])
    for quantity in range(whole):
        if lower[quantity] < upper[quantity]:
            at_greatest, at_least = own.best[quantity] == upper[quantity], own.best[quantity] == lower[quantity]
            down, up = below[quantity], above[quantity]
            if not (down <= (inf if at_greatest else cost + slack) and up <= (inf if at_least else cost + slack)):
                own.record[VARIABLE], own.record[COST] = quantity, cost
                _pose(own, block, price, lower, upper)
                call_back(own.python, WRONG_PENALTY, block)
            lowered[quantity] = max(down, cost) if at_greatest else cost
            raised[quantity] = max(up, cost) if at_least else cost


@step
def _derive_penalties(
    own: Guarded,
    block: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    lowered: FloatArray,
    raised: FloatArray,
) -> None:
    """Ask again without each end at which the cheapest pattern lies."""
    least, greatest = own.narrowed[0, : len(lower)], own.narrowed[1, : len(lower)]
    for quantity in range(len(lower)):
        least[quantity], greatest[quantity] = lower[quantity], upper[quantity]
    for quantity in range(len(lower)):
        at_greatest, at_least = own.best[quantity] == upper[quantity], own.best[quantity] == lower[quantity]
        if at_greatest != at_least:
            least[quantity], greatest[quantity] = lower[quantity] + at_least, upper[quantity] - at_greatest
            penalties = lowered if at_greatest else raised
            penalties[quantity] = max(_ask(own, block, price, least, greatest, inf), penalties[quantity])
            least[quantity], greatest[quantity] = lower[quantity], upper[quantity]
            own.table[block, CREDIT] -= CALLS_PER_PENALTY


PROGRAM = Program(_cheapest, _restricted)
