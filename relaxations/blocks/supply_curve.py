"""The cost of ending a period with some stock, when nothing more is produced: a convex, piecewise-linear curve.

It is kept as pieces in the order of their slopes. Each piece is a way to have more stock: making more in the last
lot, which has no end, or losing the sales of some period since.

A slope only orders the pieces. Costs are added up from what a unit costs if it is taken, and the deficits that it
leaves if it is not. So a huge cost that is not paid never enters a sum, where it would drown the others. For the same
reason, an amount up to `trace` is rounding, and counts as none.
"""

from math import inf

from bnb.jit import step
from bnb.node import FloatArray

# Fields of a piece. IF_TAKEN leaves out the lot's own unit price.
SLOPE, LENGTH, ORIGIN, IF_TAKEN, IF_LEFT = range(5)
FIELDS = 5
LOT = -1  # the origin of a piece that is not a lost sale


@step
def offer(curve: FloatArray, first: int, last: int, slope: float, length: float, origin: int) -> int:
    """Put a piece in its place among those from `first` up to `last`. Returns the new `last`.

    A piece behind an endless one would never be reached, since `hold` keeps their order. So it is left out.
    """
    if length == 0 or (last > first and curve[last - 1, LENGTH] == inf and slope >= curve[last - 1, SLOPE]):
        return last
    place = last
    while place > first and curve[place - 1, SLOPE] > slope:
        _shift(curve, place)
        place -= 1
    curve[place, SLOPE], curve[place, LENGTH], curve[place, ORIGIN] = slope, length, origin
    curve[place, IF_TAKEN], curve[place, IF_LEFT] = 0.0 if origin == LOT else slope, 0.0
    return last + 1


@step
def take(
    curve: FloatArray, first: int, last: int, amount: float, rival: float, trace: float, lost: FloatArray
) -> tuple[int, float, float, float]:
    """Use up the cheapest `amount`, and add the lost sales among it to `lost`.

    Returns the new `first`, the cost, the part that the lot makes, and what buying at the price `rival` would save.
    """
    cost = made = saving = 0.0
    while amount > trace and first < last:
        part = min(amount, curve[first, LENGTH])
        cost, saving = cost + part * curve[first, IF_TAKEN], saving + part * max(curve[first, SLOPE] - rival, 0.0)
        if curve[first, ORIGIN] == LOT:
            made += part
        else:
            lost[int(curve[first, ORIGIN])] += part
        amount, curve[first, LENGTH] = amount - part, curve[first, LENGTH] - part
        first += curve[first, LENGTH] <= trace
    return first, cost, made, saving


@step
def hold(
    curve: FloatArray, first: int, last: int, shortfall: float, deficit_cost: float, holding_cost: float, trace: float
) -> tuple[int, float]:
    """Keep the stock for a period: its first `shortfall` units save a deficit, and the rest pay.

    Returns the new `last`, and the cost of the deficit that no piece can fill.
    """
    piece = first
    while piece < last:
        if shortfall > trace:
            if shortfall + trace < curve[piece, LENGTH]:
                for place in range(last, piece, -1):
                    _shift(curve, place)
                curve[piece, LENGTH], curve[piece + 1, LENGTH] = shortfall, curve[piece, LENGTH] - shortfall
                last += 1
            curve[piece, SLOPE] -= deficit_cost
            curve[piece, IF_LEFT] += deficit_cost
            shortfall -= curve[piece, LENGTH]
        else:
            curve[piece, SLOPE] += holding_cost
            curve[piece, IF_TAKEN] += holding_cost
        piece += 1
    return last, shortfall * deficit_cost if shortfall > trace else 0.0


@step
def worth_keeping(curve: FloatArray, first: int, last: int, value: float) -> tuple[float, float, float]:
    """If stock is worth `value` a unit: how much to have, the cost of that choice, and the part that the lot makes."""
    amount = cost = made = 0.0
    for piece in range(first, last):
        length = curve[piece, LENGTH]
        if curve[piece, SLOPE] < value:
            amount, cost = amount + length, cost + length * curve[piece, IF_TAKEN]
            made += length if curve[piece, ORIGIN] == LOT else 0.0
        elif length < inf:
            cost += length * curve[piece, IF_LEFT]
    return amount, cost, made


@step
def _shift(curve: FloatArray, place: int) -> None:
    for field in range(FIELDS):
        curve[place, field] = curve[place - 1, field]
