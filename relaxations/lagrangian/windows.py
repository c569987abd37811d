"""Cut the horizon of an instance with one machine into windows, whose optima add up to a bound on the whole.

Only an item's stock ties a window to the next. So let the earlier window sell its closing stock s for g(s), and the
later one buy its opening stock for the same g(s). In any plan of the whole these payments cancel, and each window can
do at least as well as its part of that plan. For any g, therefore,

    optimum >= sum of the windows' optima, with their payments

A linear g could not charge for the setup that a little stock saves, so g is concave, and piecewise linear. A window is
then an instance of the same model, with a further period before it and after it for each piece:

- g(s) is the least of its pieces' lines. A line is a lot with a setup cost and a unit cost, which takes no capacity.
- A piece that is not sold is a demand that must be bought, at its slope. Stock goes to the first and dearest ones.

The slopes come from the prices of the bound by periods, which is much the same bound for windows of one period.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bnb.node import FloatArray, IntArray
from instances import Clsp, Instance, SafetyStock
from relaxations.lagrangian.periods.layers import Layers

_ROUNDING = 2e-9  # twice what a search may be off by, as a share of a cost that the payments inflate
_MOST_PIECES = 6  # each adds two periods to a window


class Market(NamedTuple):
    """The function g of each item at one edge. Arrays are `[item, piece]`, and the slopes never rise."""

    size: FloatArray
    slope: FloatArray
    layer: IntArray  # whose price gave the slope, or -1

    def split(self, stock: FloatArray) -> FloatArray:
        """How much of each piece a `stock[item]` fills."""
        return np.clip(stock[:, None] - (np.cumsum(self.size, axis=1) - self.size), 0.0, self.size)

    @property
    def worth(self) -> float:
        """That of all pieces."""
        return float((self.size * self.slope).sum())


class Window(NamedTuple):
    """The periods `own` of the `instance` are those of the whole. Its optimum is too high by `sells.worth`."""

    instance: Clsp
    own: slice
    buys: Market
    sells: Market

    def payment_bound(self, bound: float) -> float:
        """A `bound` on its instance, as one on its costs and payments."""
        return bound - self.sells.worth * (1 + _ROUNDING)


def split_horizon(instance: Instance, edges: Sequence[int], layers: Layers, prices: FloatArray) -> list[Window]:
    """Windows from each of `edges` to the next, the first of which is 0 and the last the number of periods.

    `prices[layer]` may be any. The `instance` has one machine with a capacity, and no rules but a safety stock's.
    """
    nothing = np.zeros((len(instance.demand), 0))
    closed = Market(nothing, nothing, nothing.astype(np.int32))
    markets = [closed, *(_market(instance, edge, layers, prices) for edge in edges[1:-1]), closed]
    return [_window(instance, *span, *pair) for span, pair in zip(pairwise(edges), pairwise(markets), strict=True)]


def _market(instance: Instance, edge: int, layers: Layers, prices: FloatArray) -> Market:
    """A piece for each of the next layers, while it is worth more than a unit costs. The last takes all the rest."""
    supplied = instance.demand[:, :edge].sum(axis=1) - instance.initial_stock
    cheapest, most = instance.shop.unit_cost[:, 0, edge - 1], _most_stock(instance, edge)
    size, slope = np.zeros((len(most), _MOST_PIECES)), np.repeat(cheapest[:, None], _MOST_PIECES, axis=1)
    layer, pieces = np.full(size.shape, -1, np.int32), 1
    for item, (first, stop) in enumerate(pairwise(layers.first)):
        tops = np.cumsum(layers.size[first:stop]) - supplied[item]
        worth = prices[first:stop] - layers.carry[edge - 1, first:stop]
        ahead = np.flatnonzero((tops > 0) & np.isfinite(worth))[:_MOST_PIECES]
        ahead = ahead[: np.flatnonzero(worth[ahead] > cheapest[item]).max(initial=-1) + 2]
        own, last = (item, slice(len(ahead))), max(len(ahead) - 1, 0)
        size[own], layer[own] = np.diff(tops[ahead], prepend=0.0), first + ahead
        slope[own] = np.maximum(_falling(worth[ahead], size[own]), cheapest[item])
        size[item, last] += max(most[item] - size[item].sum(), 0.0)
        slope[item, last:], pieces = slope[item, last], max(pieces, last + 1)
    return Market(size[:, :pieces], slope[:, :pieces], layer[:, :pieces])


def _falling(values: FloatArray, weights: FloatArray) -> FloatArray:
    """The nearest sequence that never rises. The last step removes any rise by rounding."""
    from scipy.optimize import isotonic_regression

    nearest = isotonic_regression(values, weights=weights, increasing=False).x if len(values) else values
    return np.minimum.accumulate(nearest)


def _most_stock(instance: Instance, edge: int) -> FloatArray:
    """What the pieces must cover: a best plan that supplies least has no more.

    While the stock is above all later demand and every safety stock, the last lot or lost sale could be smaller.
    """
    safety = instance.safety_stock.max(axis=1) if isinstance(instance, SafetyStock) else 0.0
    return np.maximum(instance.demand[:, edge:].sum(axis=1) + safety, instance.leftover_stock[:, edge - 1])


def _window(instance: Instance, first: int, stop: int, buys: Market, sells: Market) -> Window:
    def padded(own: FloatArray, before: FloatArray | float = 0.0, after: FloatArray | float = 0.0) -> FloatArray:
        return np.hstack([before + 0 * buys.size, own[:, first:stop], after + 0 * sells.size])

    def on_stock(own: FloatArray) -> FloatArray:
        """The stock at an edge is sold before its period's costs, which the buyer pays."""
        terms = padded(own)
        if first:
            terms[:, opening - 1] = own[:, first - 1]
        if stop < own.shape[1]:
            terms[:, opening + stop - first - 1] = 0.0
        return terms

    shop, opening = instance.shop, buys.size.shape[1]
    intercept = np.cumsum(buys.size * buys.slope, axis=1) - np.cumsum(buys.size, axis=1) * buys.slope
    fields = {
        "demand": padded(instance.demand, after=sells.size),
        "holding_cost": on_stock(instance.holding_cost),
        "initial_stock": instance.initial_stock * (first == 0),
        "setup_cost": padded(shop.setup_cost[:, 0], before=np.maximum(intercept, 0.0)),
        "unit_cost": padded(shop.unit_cost[:, 0], buys.slope, sells.slope),
        "setup_time": padded(shop.setup_time[:, 0]),
        "unit_time": padded(shop.unit_time[:, 0]),
        "capacity": np.pad(shop.capacity[0, first:stop], (opening, sells.size.shape[1]), constant_values=1.0),
    }
    if isinstance(instance, SafetyStock):
        fields |= {name: on_stock(getattr(instance, name)) for name in ("safety_stock", "deficit_cost")}
        fields["shortage_cost"] = padded(instance.shortage_cost, after=sells.slope)
    model = SafetyStock if isinstance(instance, SafetyStock) else Clsp
    return Window(model(**fields), slice(opening, opening + stop - first), buys, sells)
