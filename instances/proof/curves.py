"""Piecewise-linear functions on whole numbers, which may jump and have gaps.

A piece `(first, last, intercept, slope)` has the value `intercept + slope * s` at each whole `s` from `first` to
`last`. A curve is a list of pieces in order, which do not overlap. Where it has no piece it is infinite.
"""

from instances.proof.lines import ProofError

MAX_PIECES = 1_000_000  # of one curve; the problem is NP-hard

Piece = tuple[int, int, int, int]
Curve = list[Piece]


def within_limit(curve: Curve) -> Curve:
    if len(curve) > MAX_PIECES:
        raise ProofError(f"an item's cost curve is past the limit of {MAX_PIECES:,} pieces")
    return curve


def shifted(curve: Curve, amount: int, cost: int) -> Curve:
    """s -> curve(s - amount) + cost."""
    return [(a + amount, b + amount, intercept + cost - slope * amount, slope) for a, b, intercept, slope in curve]


def clipped(curve: Curve, least: int, most: int) -> Curve:
    """The part from `least` to `most`."""
    pieces = ((max(a, least), min(b, most), intercept, slope) for a, b, intercept, slope in curve)
    return [piece for piece in pieces if piece[0] <= piece[1]]


def tilted(curve: Curve, origin: int, rate: int, grain: int) -> Curve:
    """s -> curve(s) + rate * (s * grain - origin)."""
    return [(a, b, intercept - rate * origin, slope + rate * grain) for a, b, intercept, slope in curve]


def least_value(curve: Curve) -> int | None:
    return min((intercept + min(slope * a, slope * b) for a, b, intercept, slope in curve), default=None)


def with_amount(curve: Curve, least: int, most: int, rate: int) -> Curve:
    """s -> the least of curve(s - x) + rate * x, over x from `least` to `most`.

    While s - x stays on one piece that sum is linear in x. So it is least at an end of x's range, or else at the
    piece's cheaper end: the last point if the piece rises no faster than `rate`, and else the first.
    """
    options = [shifted(curve, least, rate * least), shifted(curve, most, rate * most)]
    from_ends = []
    for first, last, intercept, slope in curve:
        end = last if slope <= rate else first
        from_ends.append([(end + least, end + most, intercept + (slope - rate) * end, rate)])
    return lowest([*options, lowest(from_ends)])


def with_batches(curve: Curve, least: int, most: int, size: int, cost: int, end: int) -> Curve:
    """s -> the least of curve(s - n * size) + n * cost, over whole n from `least` to `most`, for s up to `end`.

    Every number up to `most - least` is the sum of some of the lumps 1, 2, 4, ... and what is left.
    """
    if size == 1:
        return with_amount(curve, least, most, cost)
    curve, left, lump = shifted(curve, least * size, least * cost), most - least, 1
    while left:
        curve = within_limit(_lower(curve, clipped(shifted(curve, lump * size, lump * cost), 0, end)))
        left -= lump
        lump = min(2 * lump, left)
    return curve


def lowest(curves: list[Curve]) -> Curve:
    """The least of the curves at each point."""
    if len(curves) < 2:
        return curves[0] if curves else []
    half = len(curves) // 2
    return _lower(lowest(curves[:half]), lowest(curves[half:]))


def _lower(one: Curve, other: Curve) -> Curve:
    """Sweep from the left. The two lists hold what is still ahead of each curve, with its next piece on top."""
    one, other = one[::-1], other[::-1]
    swept: Curve = []
    while one and other:
        if other[-1][0] < one[-1][0]:
            one, other = other, one
        first, last, intercept, slope = one.pop()
        other_first, other_last, other_intercept, other_slope = other[-1]
        if first < other_first:  # up to there, it is alone
            stop = min(last, other_first - 1)
            _append(swept, first, stop, intercept, slope)
        else:
            stop = min(last, other_last)
            above, rise = intercept - other_intercept, slope - other_slope
            at_first, at_stop = above + rise * first, above + rise * stop
            if at_first <= 0 and at_stop <= 0:
                _append(swept, first, stop, intercept, slope)
            elif at_first >= 0 and at_stop >= 0:
                _append(swept, first, stop, other_intercept, other_slope)
            else:  # they cross, and the steeper one is lower before that
                crossing = -above // rise
                lines = (intercept, slope), (other_intercept, other_slope)
                _append(swept, first, crossing, *lines[rise < 0])
                _append(swept, crossing + 1, stop, *lines[rise > 0])
            other.pop()
            if stop < other_last:
                other.append((stop + 1, other_last, other_intercept, other_slope))
        if stop < last:
            one.append((stop + 1, last, intercept, slope))
    for piece in reversed(one or other):
        _append(swept, *piece)
    return swept


def _append(curve: Curve, first: int, last: int, intercept: int, slope: int) -> None:
    """A piece that carries on the one before is joined to it."""
    if curve and curve[-1][1:] == (first - 1, intercept, slope):
        first = curve.pop()[0]
    curve.append((first, last, intercept, slope))
