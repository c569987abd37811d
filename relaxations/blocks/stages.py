"""What one lot, or one period's stock, does to the cost curve of an item's cumulative supply."""

from math import inf
from typing import NamedTuple

from bnb.jit import routine, step
from bnb.node import FloatArray, IntArray
from relaxations.blocks.curves import (
    AT_END,
    AT_START,
    END,
    SLOPE,
    START,
    append,
    blur_tail,
    lower_envelope,
    mirror,
    value_at,
)

_SHORT_TAIL = 6  # pieces, which are not worth blurring


class Lot(NamedTuple):
    """The terms of one lot, at given prices and within a node's ranges."""

    setup: float
    price: float
    least: float
    limit: float  # 0 if there can be no lot
    is_forced: bool  # its setup is made, and so it must make its minimum


@routine
def with_a_lot(
    curve: FloatArray,
    setup: float,
    price: float,
    limit: float,
    most: float,
    work: FloatArray,
    queue: IntArray,
    trace: float,
) -> int:
    """Write to `work[2]` the cost of each supply up to `most`, if it ends with a lot of at most `limit`.

    That is `setup + min(curve(y) + price * (x - y))` over y from `x - limit` to x. On one piece the minimum is at an
    end of that range or of the piece. So a piece that is steeper than the price is followed by a full lot, and
    otherwise the lot starts at the piece's cheaper end. An empty lot is left out, since making none is no dearer.
    """
    partial = _partial_lots(curve, setup, price, limit, most, work[0], queue, trace)
    full, full_cost, out = 0, setup + price * limit, work[1]
    for piece in range(len(curve)):
        start, end = curve[piece, START] + limit, min(curve[piece, END] + limit, most)
        if start >= most:
            break
        if curve[piece, SLOPE] > price and end - start > trace:
            at_start, at_end = curve[piece, AT_START], value_at(curve, piece, end - limit, trace)
            full = append(out, full, start, end, at_start + full_cost, at_end + full_cost, curve[piece, SLOPE], trace)
    if partial == len(out):
        return partial
    return lower_envelope(work[0, :partial], out[:full], work[2], trace)


@routine
def with_a_minimum_lot(
    curve: FloatArray, lot: Lot, most: float, work: FloatArray, queue: IntArray, trace: float
) -> int:
    """As `with_a_lot`, for a lot that may have a minimum. That is the minimum, and then a rest without a setup."""
    has_minimum, out = lot.least > 0, work[2]
    setup, rest, size = 0.0 if has_minimum else lot.setup, lot.limit - lot.least, 0
    if rest > (trace if has_minimum else 0.0):
        size = with_a_lot(curve, setup, lot.price, rest, most - lot.least, work, queue, trace)
    if size == len(out) or not has_minimum:
        return size
    rests, cost = work[0], lot.setup + lot.price * lot.least
    pieces, size = lower_envelope(curve, out[:size], rests, trace), 0
    for piece in range(pieces):
        start = rests[piece, START]
        if start + lot.least > most + trace:
            break
        end = max(min(rests[piece, END], most - lot.least), start)
        at_start, at_end = rests[piece, AT_START] + cost, value_at(rests, piece, end, trace) + cost
        size = append(out, size, start + lot.least, end + lot.least, at_start, at_end, rests[piece, SLOPE], trace)
    return pieces if pieces == len(out) else size


@routine
def with_a_linear_lot(curve: FloatArray, lot: Lot, out: FloatArray, trace: float) -> int:
    """The next curve after a convex one, if the lot's setup is free or forced. It has at most one more piece.

    The cheapest units come first. So the lot's own piece goes in at `cheapest_origin`, and the steeper ones move on.
    An envelope would give the same curve, but with slivers wherever rounding makes two equal pieces cross.
    """
    origin, rest, size = cheapest_origin(curve, lot.price, trace), lot.limit - lot.least, 0
    shift, cost = lot.least, lot.setup + lot.price * lot.least
    for piece in range(len(curve) + 1):
        if rest > 0 and (piece == len(curve) or curve[piece, START] >= origin):
            base = cost + (curve[piece, AT_START] if piece < len(curve) else curve[piece - 1, AT_END])
            size = append(
                out, size, origin + shift, origin + lot.limit, base, base + lot.price * rest, lot.price, trace
            )
            shift, cost, rest = lot.limit, cost + lot.price * rest, 0.0
        if piece < len(curve):
            start, end, slope = curve[piece, START] + shift, curve[piece, END] + shift, curve[piece, SLOPE]
            size = append(
                out, size, start, end, curve[piece, AT_START] + cost, curve[piece, AT_END] + cost, slope, trace
            )
    return size


@step
def _partial_lots(
    curve: FloatArray,
    setup: float,
    price: float,
    limit: float,
    most: float,
    out: FloatArray,
    queue: IntArray,
    trace: float,
) -> int:
    """The lower envelope of the lots from each piece's cheaper end. They are parallel, so it is a sliding minimum."""
    size = head = tail = 0
    done = -inf
    for piece in range(len(curve) + 1):
        start, cost = _cheaper_end(curve, piece, price) if piece < len(curve) else (inf, inf)
        while head < tail and done < start:
            origin, base = _cheaper_end(curve, queue[head], price)
            end = min(origin + limit, start, most)
            at_done, at_end = base + setup + price * (done - origin), base + setup + price * (end - origin)
            if end >= done:
                size, done = append(out, size, done, end, at_done, at_end, price, trace), end
            if end == start:
                break
            head += 1
        if start >= most:
            break
        while tail > head:
            origin, base = _cheaper_end(curve, queue[tail - 1], price)
            if base + price * (start - origin) < cost:
                break
            tail -= 1
        queue[tail], tail, done = piece, tail + 1, start
    return size


@step
def _cheaper_end(curve: FloatArray, piece: int, price: float) -> tuple[float, float]:
    if curve[piece, SLOPE] > price:
        return curve[piece, START], curve[piece, AT_START]
    return curve[piece, END], curve[piece, AT_END]


@step
def best_origin(curve: FloatArray, supply: float, lot: Lot, trace: float) -> float:
    """The supply before a lot, on a cheapest way to `supply` after it. No lot wins a tie."""
    best, best_origin, without = inf, supply, inf
    for piece in range(len(curve)):
        start, end = curve[piece, START], curve[piece, END]
        first, last = max(start, supply - lot.limit), min(end, supply - lot.least)
        if first <= last + trace:
            origin = min(first, last) if curve[piece, SLOPE] > lot.price else last
            cost = value_at(curve, piece, origin, trace) + lot.setup + lot.price * (supply - origin)
            if cost < best and supply - origin > trace:
                best, best_origin = cost, origin
        if start - trace <= supply <= end + trace and not lot.is_forced:
            without = min(without, value_at(curve, piece, supply, trace))
    return supply if without <= best + 1e-14 * abs(best) else best_origin


@step
def cheapest_origin(curve: FloatArray, price: float, trace: float) -> float:
    """Where a convex curve gets steeper than a lot's `price`. Such a lot best starts as near to there as it can."""
    for piece in range(len(curve)):
        if curve[piece, SLOPE] > price and curve[piece, END] - curve[piece, START] > trace:
            return curve[piece, START]
    return curve[len(curve) - 1, END]


@routine
def with_stock(
    curve: FloatArray,
    least: float,
    most: float,
    level: float,
    below: float,
    above: float,
    out: FloatArray,
    trace: float,
) -> int:
    """Keep the supplies from `least` to `most`, and charge each unit that they are below or above `level`."""
    size = 0
    for piece in range(len(curve)):
        start, last = max(curve[piece, START], least), min(curve[piece, END], most)
        if start > last + trace:
            continue
        while True:
            is_split = start < level - trace and last > level + trace
            end = level if is_split else max(last, start)
            rate = above if start + end > 2 * level else -below
            at_start = value_at(curve, piece, start, trace) + (
                rate * (start - level) if abs(start - level) > trace else 0.0
            )
            at_end = value_at(curve, piece, end, trace) + (rate * (end - level) if abs(end - level) > trace else 0.0)
            size, start = append(out, size, start, end, at_start, at_end, curve[piece, SLOPE] + rate, trace), end
            if not is_split:
                break
    return size


@routine
def blur_far_stock(curve: FloatArray, level: float, window: float, trace: float) -> int:
    """Blur the curve where it is more than `window` from `level`, on either side. Returns the new size."""
    size = len(curve)
    for side in range(2):
        far = size - _SHORT_TAIL
        if far > 0 and (curve[_SHORT_TAIL - 1, END] < level - window if side else curve[far, START] > level + window):
            if side:
                mirror(curve[:size])
            while far > 0 and curve[far - 1, START] > (-level if side else level) + window:
                far -= 1
            size = blur_tail(curve[:size], far, window, trace)
            if side:
                mirror(curve[:size])
    return size
