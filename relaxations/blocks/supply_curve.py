"""The cost of ending a period with some stock, when nothing more is produced: a convex, piecewise-linear curve.

It is kept as pieces in the order of their slopes. Each piece is a way to have more stock: making more in the last
lot, which has no end, or losing the sales of some period since.
"""

from math import inf

from bnb.compiled import step
from bnb.node import FloatArray

# Rows of a curve.
SLOPE, LENGTH, ORIGIN = range(3)
LOT = -1  # the origin of a piece that is not a lost sale


@step
def offer(curve: FloatArray, first: int, last: int, slope: float, length: float, origin: int) -> int:
    """Put a piece in its place among those from `first` up to `last`. Returns the new `last`."""
    if length == 0 or (last > first and curve[LENGTH, last - 1] == inf and slope >= curve[SLOPE, last - 1]):
        return last
    place = last
    while place > first and curve[SLOPE, place - 1] > slope:
        _shift(curve, place)
        place -= 1
    curve[SLOPE, place], curve[LENGTH, place], curve[ORIGIN, place] = slope, length, origin
    return last + 1


@step
def take(
    curve: FloatArray, first: int, last: int, amount: float, rival: float, lost: FloatArray
) -> tuple[int, float, float, float]:
    """Use up the cheapest `amount`, and add the lost sales among it to `lost`.

    Returns the new `first`, the cost, the part that the lot makes, and what buying at the price `rival` would save.
    """
    cost = made = saving = 0.0
    while amount > 0 and first < last:
        part = min(amount, curve[LENGTH, first])
        cost, saving = cost + part * curve[SLOPE, first], saving + part * max(curve[SLOPE, first] - rival, 0.0)
        if curve[ORIGIN, first] == LOT:
            made += part
        else:
            lost[int(curve[ORIGIN, first])] += part
        amount, curve[LENGTH, first] = amount - part, curve[LENGTH, first] - part
        first += curve[LENGTH, first] == 0
    return first, cost, made, saving


@step
def hold(curve: FloatArray, first: int, last: int, shortfall: float, deficit_cost: float, holding_cost: float) -> int:
    """Keep the stock for a period: its first `shortfall` units save a deficit, and the rest pay. Returns `last`."""
    piece = first
    while piece < last:
        if 0 < shortfall < curve[LENGTH, piece]:
            for place in range(last, piece, -1):
                _shift(curve, place)
            curve[LENGTH, piece], curve[LENGTH, piece + 1], last = shortfall, curve[LENGTH, piece] - shortfall, last + 1
        curve[SLOPE, piece] += -deficit_cost if shortfall > 0 else holding_cost
        shortfall, piece = shortfall - curve[LENGTH, piece], piece + 1
    return last


@step
def worth_keeping(curve: FloatArray, first: int, last: int, value: float) -> tuple[float, float, float]:
    """If stock is worth `value` a unit: how much to have, its cost less its worth, and the part that the lot makes."""
    amount = cost = made = 0.0
    for piece in range(first, last):
        if curve[SLOPE, piece] >= value:
            break
        amount, cost = amount + curve[LENGTH, piece], cost + curve[LENGTH, piece] * (curve[SLOPE, piece] - value)
        made += curve[LENGTH, piece] if curve[ORIGIN, piece] == LOT else 0.0
    return amount, cost, made


@step
def _shift(curve: FloatArray, place: int) -> None:
    for row in range(3):
        curve[row, place] = curve[row, place - 1]
