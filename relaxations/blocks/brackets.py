"""One item whose lots have any piecewise-linear cost: the program of `capacitated`, with several *brackets* for a lot.

A bracket is a range of sizes with a fixed cost and a rate. It can stand for a number of vehicles, a segment of a
tariff, a number of batches, or an overload that is fined. No lot at all costs nothing.
"""

from math import inf, nan
from typing import NamedTuple

import numpy as np

from bnb.jit import kernel, routine, step
from bnb.jit.heartbeat import spend
from bnb.node import FloatArray, IntArray
from relaxations.blocks.capacitated import MOST_PIECES_IN_ALL, PIECE_WORK
from relaxations.blocks.curves import AT_START, END, FIELDS, SLOPE, START, append, lower_envelope, value_at
from relaxations.blocks.stages import Lot, blur_far_stock, with_a_minimum_lot, with_stock

_MOST_PIECES = 2**14  # of one curve
FIXED, RATE, SMALLEST, LIMIT = range(4)


class Item(NamedTuple):
    """Supply is counted as in `Supplies`."""

    lots: FloatArray  # [period, machine, bracket, FIXED or RATE or SMALLEST or LIMIT]; one with the limit 0 is left out
    charges: FloatArray  # [period, charge, 3]: a level of the supply, and the rates for being below and above it
    least: FloatArray  # [period]: of the supply
    most: FloatArray
    trace: float


class Room(NamedTuple):
    """What the program writes to. One serves any number of items."""

    curves: FloatArray
    work: FloatArray
    queue: IntArray
    pieces_made: FloatArray  # one number


def make_room() -> Room:
    work = np.empty((5, _MOST_PIECES, FIELDS))
    return Room(np.empty((MOST_PIECES_IN_ALL, FIELDS)), work, np.zeros(_MOST_PIECES, np.int32), np.zeros(1))


def cheapest_lots(item: Item, room: Room, window: float = inf) -> tuple[float, FloatArray | None]:
    """A lower bound on the item's cost, and the lots `[machine, period]` that have it.

    Supplies further than `window` from the first charge's level are priced from below. There are no lots if the
    cheapest way has such a supply, if there is none, or if the curves outgrow their room. In the last case the bound is
    NaN.
    """
    periods, machines = item.lots.shape[:2]
    spans, made = np.zeros((periods * machines, 2), np.int32), np.zeros((machines, periods))
    cost, is_found = _cheapest(item, room, float(window), spans, made)
    return cost, made if is_found else None


@kernel
def _cheapest(item: Item, room: Room, window: float, spans: IntArray, made: FloatArray) -> tuple[float, bool]:
    (machines, periods), curves, work, trace = made.shape, room.curves, room.work, item.trace
    here, stop, size = 3, 0, append(work[3], 0, 0.0, 0.0, 0.0, 0.0, 0.0, trace)
    for period in range(periods):
        for machine in range(machines):
            if stop + size > len(curves):
                return nan, False
            first, stop = stop, stop + lower_envelope(work[here, :size], work[here, :0], curves[stop:], trace)
            spans[period * machines + machine, 0], spans[period * machines + machine, 1] = first, stop
            for bracket in range(item.lots.shape[2]):
                lot = _lot(item, period, machine, bracket)
                if lot.limit > 0:
                    opened = with_a_minimum_lot(curves[first:stop], lot, item.most[period], work, room.queue, trace)
                    size, here = lower_envelope(work[here, :size], work[2, :opened], work[7 - here], trace), 7 - here
                    room.pieces_made[0] += size
                    spend(PIECE_WORK * size)
                    if max(size, opened) == _MOST_PIECES:
                        return nan, False
        for charge in range(item.charges.shape[1]):
            rates, least, most = item.charges[period, charge], item.least[period], item.most[period]
            size = with_stock(work[here, :size], least, most, rates[0], rates[1], rates[2], work[7 - here], trace)
            here = 7 - here
            if size in (0, _MOST_PIECES):
                return nan if size else inf, False
        size = blur_far_stock(work[here, :size], item.charges[period, 0, 0], window, trace)
    best, supply = inf, 0.0
    for piece in range(size):
        for side in range(2):
            if work[here, piece, AT_START + side] < best:
                best, supply = work[here, piece, AT_START + side], work[here, piece, START + side]
    for period in range(periods - 1, -1, -1):
        if abs(supply - item.charges[period, 0, 0]) > window:
            return best, False
        for machine in range(machines - 1, -1, -1):
            span = spans[period * machines + machine]
            made[machine, period] = _best_lot(item, period, machine, curves[span[0] : span[1]], supply)
            supply -= made[machine, period]
    return best, True


@step
def _lot(item: Item, period: int, machine: int, bracket: int) -> Lot:
    terms = item.lots[period, machine, bracket]
    return Lot(terms[FIXED], terms[RATE], terms[SMALLEST], terms[LIMIT], False)


@routine
def _best_lot(item: Item, period: int, machine: int, curve: FloatArray, supply: float) -> float:
    """The lot on a cheapest way from `curve` to `supply`. No lot wins a tie."""
    best, amount, trace = inf, 0.0, item.trace
    for piece in range(len(curve)):
        start, end = curve[piece, START], curve[piece, END]
        if start - trace <= supply <= end + trace:
            cost = value_at(curve, piece, supply, trace)
            if cost <= best + 1e-14 * abs(cost):
                best, amount = cost, 0.0
        for bracket in range(item.lots.shape[2] if start < supply - trace else 0):
            lot = _lot(item, period, machine, bracket)
            first, last = max(start, supply - lot.limit), min(end, supply - lot.least)
            if lot.limit > 0 and first <= last + trace:
                origin = min(first, last) if curve[piece, SLOPE] > lot.price else last
                cost = value_at(curve, piece, origin, trace) + lot.setup + lot.price * (supply - origin)
                if cost < best and supply - origin > trace:
                    best, amount = cost, min(max(supply - origin, lot.least), lot.limit)
    return amount
