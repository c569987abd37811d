"""Piecewise-linear cost curves that may jump or have gaps, for the program in `capacitated`.

A curve is an array `[piece, field]` of closed pieces from left to right. A piece may be a single point. Where two
touch, the lower value counts. Amounts within `trace` of each other are the same amount. Both ends keep their values,
so that a huge slope costs no precision at the end where it is not paid.

A function that writes a curve to `out` returns the number of pieces. If that fills `out`, pieces may be missing.
"""

from math import inf

from bnb.jit import routine, step
from bnb.node import FloatArray

START, END, AT_START, AT_END, SLOPE = range(5)
FIELDS = 5
_TIE = 2e-14  # costs that differ by less than this share are equal


@step
def value_at(curve: FloatArray, piece: int, amount: float, trace: float) -> float:
    """The cost of an `amount` within a piece."""
    left, right = amount - curve[piece, START], curve[piece, END] - amount
    if left <= right:
        return curve[piece, AT_START] + (curve[piece, SLOPE] * left if left > trace else 0.0)
    return curve[piece, AT_END] - (curve[piece, SLOPE] * right if right > trace else 0.0)


@step
def append(
    out: FloatArray, size: int, start: float, end: float, at_start: float, at_end: float, slope: float, trace: float
) -> int:
    """Add a piece to `out[:size]`. One that goes on from the last is joined to it, and a hidden point is dropped.

    Its neighbour then takes over its amounts. Several slivers in a row could otherwise wear an end of the curve away.
    """
    if size == len(out):
        return size
    if size and start - out[size - 1, END] <= trace:
        last, tie = size - 1, _TIE * abs(at_start)
        jump = at_start - out[last, AT_END]
        if jump >= -tie and end - start <= trace:
            out[last, END] = max(out[last, END], end)
            return size
        if jump <= tie and out[last, END] - out[last, START] <= trace:
            size, start = last, min(start, out[last, START])
        elif abs(jump) <= tie and abs(slope - out[last, SLOPE]) <= _TIE * abs(slope):
            out[last, END], out[last, AT_END] = end, at_end
            return size
    out[size, START], out[size, END], out[size, SLOPE] = start, end, slope
    out[size, AT_START], out[size, AT_END] = at_start, at_end
    return size + 1


@step
def append_part(
    out: FloatArray, size: int, curve: FloatArray, piece: int, start: float, end: float, trace: float
) -> int:
    """Add the part of a piece from `start` to `end`."""
    at_start, at_end = value_at(curve, piece, start, trace), value_at(curve, piece, end, trace)
    return append(out, size, start, end, at_start, at_end, curve[piece, SLOPE], trace)


@routine
def lower_envelope(one: FloatArray, other: FloatArray, out: FloatArray, trace: float) -> int:
    """The lesser of two curves at each amount. `one` wins a tie."""
    size = a = b = 0
    done = -inf
    while a < len(one) or b < len(other):
        start_a, end_a = (max(one[a, START], done), one[a, END]) if a < len(one) else (inf, inf)
        start_b, end_b = (max(other[b, START], done), other[b, END]) if b < len(other) else (inf, inf)
        if start_a < start_b - trace:
            done = min(end_a, start_b)
            size = append_part(out, size, one, a, start_a, done, trace)
            a += end_a <= done + trace
        elif start_b < start_a - trace:
            done = min(end_b, start_a)
            size = append_part(out, size, other, b, start_b, done, trace)
            b += end_b <= done + trace
        else:
            start, done = start_a, max(min(end_a, end_b), start_a)
            done = max(end_a, end_b, done) if max(end_a, end_b) <= done + trace else done
            first_a, last_a, slope_a = value_at(one, a, start, trace), value_at(one, a, done, trace), one[a, SLOPE]
            first_b, last_b = value_at(other, b, start, trace), value_at(other, b, done, trace)
            slope_b, tie = other[b, SLOPE], _TIE * min(abs(first_a), abs(last_a))
            if (first_a > first_b + tie and last_a >= last_b - tie) or (
                last_a > last_b + tie and first_a >= first_b - tie
            ):
                first_a, last_a, slope_a = first_b, last_b, slope_b
            elif first_a > first_b + tie or last_a > last_b + tie:  # they cross
                if first_a > first_b:
                    first_a, first_b, last_a, last_b = first_b, first_a, last_b, last_a
                    slope_a, slope_b = slope_b, slope_a
                length = (done - start) * (first_b - first_a) / (first_b - first_a + last_a - last_b)
                level = first_a + slope_a * length if abs(slope_a) < abs(slope_b) else first_b + slope_b * length
                size = append(out, size, start, start + length, first_a, level, slope_a, trace)
                start, first_a, last_a, slope_a = start + length, level, last_b, slope_b
            size = append(out, size, start, done, first_a, last_a, slope_a, trace)
            a, b = a + (end_a <= done + trace), b + (end_b <= done + trace)
    return size


@routine
def least_sum(curve: FloatArray, mirrored: FloatArray, trace: float) -> float:
    """The least of `curve(x) + mirrored(-x)`. It lies at an end of the overlap of two pieces."""
    best, b = inf, len(mirrored) - 1
    for a in range(len(curve)):
        while b >= 0 and -mirrored[b, START] < curve[a, START] - trace:
            b -= 1
        other = b
        while other >= 0 and -mirrored[other, END] <= curve[a, END] + trace:
            for x in (max(curve[a, START], -mirrored[other, END]), min(curve[a, END], -mirrored[other, START])):
                best = min(best, value_at(curve, a, x, trace) + value_at(mirrored, other, -x, trace))
            other -= 1
    return best


@step
def mirror(curve: FloatArray) -> None:
    """Turn `curve(x)` into `curve(-x)`."""
    for piece in range(len(curve) // 2):
        twin = len(curve) - 1 - piece
        for field in range(FIELDS):
            curve[piece, field], curve[twin, field] = curve[twin, field], curve[piece, field]
    for piece in range(len(curve)):
        curve[piece, START], curve[piece, END] = -curve[piece, END], -curve[piece, START]
        curve[piece, AT_START], curve[piece, AT_END] = curve[piece, AT_END], curve[piece, AT_START]
        curve[piece, SLOPE] = -curve[piece, SLOPE]


@routine
def blur_tail(curve: FloatArray, kept: int, length: float, trace: float) -> int:
    """Replace the pieces after the first `kept` by fewer that lie nowhere above them. Returns the new size.

    They are the edges of the lower convex hull. The edge that passes `length` is extended to the end, and stays below
    the rest because the hull is convex. Each edge passes a whole piece or is the last, so none is overwritten unread.
    """
    size, piece, far_end = kept, kept, curve[len(curve) - 1, END]
    amount = curve[kept, START]
    cost, horizon = curve[kept, AT_START], amount + length
    while piece < len(curve):
        slope, reached = inf, piece
        for other in range(piece, len(curve)):
            for side in range(2):
                run, rise = curve[other, START + side] - amount, curve[other, AT_START + side] - cost
                if run <= trace and rise < 0:
                    cost, slope = cost + rise, inf  # pieces are in order, so this comes before any slope that counts
                elif run > trace and rise <= slope * run:
                    slope, reached = rise / run, other + side
        end = curve[reached - 1, END] if reached == len(curve) else curve[reached, START]
        if slope == inf or reached == piece or end >= horizon:
            slope, end, reached = 0.0 if slope == inf else slope, far_end, len(curve)
        curve[size, START], curve[size, END], curve[size, SLOPE] = amount, end, slope
        curve[size, AT_START], curve[size, AT_END] = cost, cost + slope * (end - amount)
        size, piece, amount, cost = size + 1, reached, end, curve[size, AT_END]
    return size
