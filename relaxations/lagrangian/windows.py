"""Cut the horizon of an instance with one machine into windows, whose optima add up to a bound on the whole.

A window keeps its own periods' setups and capacity, and may also make the demand of some periods after it. It pays a
price for each unit of all that demand that it does not make, so it is a `safety-stock` instance with lost sales.

Take a best plan, and give each window the units that it makes for those periods. A unit that n windows could make is
made by one of them, and the other n - 1 pay its price. Or an earlier window makes it, and then all n pay, where the
plan has paid its production and holding. So if no price is above that cost,

    optimum >= sum of the windows' optima - sum over all demand of (n - 1) * price

The prices of the bound by periods suit, as it is the same bound for windows of one period.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bnb.node import FloatArray
from instances import Instance, SafetyStock

_ROUNDING = 1e-12


class Windows(NamedTuple):
    """The whole costs at least the `constant` plus the optimum of each instance."""

    instances: list[SafetyStock]
    constant: float
    shares: FloatArray  # [period]: how many windows may make its demand


def split_horizon(instance: Instance, edges: Sequence[int], prices: FloatArray) -> Windows:
    """Windows from each of `edges` to the next, the first of which is 0 and the last the number of periods.

    `prices[item, period]` may be any. The `instance` meets its demand on time, and has one machine with a capacity.
    """
    shop, demand, periods = instance.shop, instance.net_demand, instance.shape[2]
    ceiling, shares, spans = np.full(demand.shape, np.inf), np.zeros(periods), []
    for first, stop in pairwise(edges):
        # The least that a unit for a later period costs if this window makes it.
        held = np.cumsum(instance.holding_cost[:, first:stop][:, ::-1], axis=1)[:, ::-1]
        cheapest = (shop.unit_cost[:, 0, first:stop] + held).min(axis=1, keepdims=True)
        later = np.cumsum(np.hstack([cheapest, instance.holding_cost[:, stop:]]), axis=1)[:, : periods - stop]
        is_worth = ((prices[:, stop:] > later) & (demand[:, stop:] > 0))[:, : stop - first].any(axis=0)
        reach = stop + int(np.flatnonzero(is_worth).max(initial=-1)) + 1
        ceiling[:, reach:] = np.minimum(ceiling[:, reach:], later[:, reach - stop :])
        shares[first:reach] += 1
        spans.append((first, stop, reach))
    prices = np.maximum(np.minimum(np.where(shares > 1, prices, _forbidding(instance, prices)), ceiling), 0.0)
    paid_twice = ((shares - 1) * prices * demand).sum() * (1 + _ROUNDING)
    constant = (instance.holding_cost * instance.leftover_stock).sum() - paid_twice
    return Windows([_window(instance, *span, prices) for span in spans], float(constant), shares)


def _forbidding(instance: Instance, prices: FloatArray) -> FloatArray:
    """A price at which a window would rather make the demand. Only one window pays it, so the higher the better."""
    mean = instance.net_demand.mean(axis=1, keepdims=True)
    by_setup = instance.shop.setup_cost[:, 0].min(axis=1, keepdims=True) / np.where(mean > 0, mean, np.inf)
    return 10 * (np.abs(prices).max(axis=1, keepdims=True) + by_setup)


def _window(instance: Instance, first: int, stop: int, reach: int, prices: FloatArray) -> SafetyStock:
    shop, span = instance.shop, slice(first, reach)
    terms = {name: getattr(shop, name)[:, 0, span] for name in ("setup_cost", "unit_cost", "setup_time", "unit_time")}
    return SafetyStock(
        demand=instance.net_demand[:, span],
        holding_cost=instance.holding_cost[:, span],
        capacity=np.where(np.arange(first, reach) < stop, shop.capacity[0, span], 0.0),
        shortage_cost=prices[:, span],
        safety_stock=0,
        deficit_cost=0,
        **terms,
    )
