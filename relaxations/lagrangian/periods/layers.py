"""An item's supply in layers: the facility-location form (Krarup and Bilde 1977), for any convex cost of stock.

Number an item's units in the order in which they are supplied. Unit number p, if it is supplied in period t, is in
stock in each period from t on whose *level* is below p, and is missing in each period before t whose level is not:

    carry(t, p) = sum of holding[u] over u >= t with level[u] < p  +  sum of lack[u] over u < t with level[u] >= p

The level is the demand so far, plus any safety stock, and `lack` is the cost of a backlog or a deficit. A plan's cost
of stock is the sum of `carry` over its units. Units between two successive levels are alike, and form a layer. Without
a safety stock, a layer is the demand of one period.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from bnb.node import FloatArray, IntArray
from instances.decimals import margin
from relaxations.problem import LotSizing

MOST_CARRY_COSTS = 2**25  # which is 256 MiB


class Layers(NamedTuple):
    """The layers of all items, one item after another."""

    first: IntArray  # item i has the layers from first[i] up to first[i + 1]
    first_in_time: IntArray  # [period, item]: the layers before this one had to be supplied earlier
    size: FloatArray
    carry: FloatArray  # [period, layer]. The last row is the cost of never supplying a unit
    may_be_lost: FloatArray  # [period, item]: a lost sale is a supply that needs no setup
    loss_cost: FloatArray  # [period, item]
    offset: float


def carry_costs(problem: LotSizing) -> int:
    """How many numbers `make_layers` may need."""
    items, _, periods = problem.instance.shape
    return items * (periods + 1) * periods * (1 + problem.instance.loses_sales)


def make_layers(problem: LotSizing) -> Layers:
    """The layers of a problem's `supplies`. Units above every level are left out: they only add to a plan's cost."""
    supplies, variables = problem.supplies(np.zeros(problem.instance.shape)), problem.variables
    names = [name for name in ("stock", "backlog", "deficit", "shortage") if name in variables]
    cost, nothing = {name: variables.at(problem.master.cost, name) for name in names}, 0 * problem.instance.demand
    holding, lack = cost["stock"], cost.get("backlog", cost.get("deficit", nothing))
    may_be_lost = supplies.limit[:, :, -1]
    loss_cost = cost["shortage"] if may_be_lost.any() else nothing
    least, level = supplies.marks[:, :, 0], supplies.marks[:, :, 1]
    sizes, carries = zip(*map(_item_layers, least, level, holding, lack), strict=True)
    first = np.append(0, np.cumsum([len(size) for size in sizes]))
    too_late = np.array([np.isinf(carry[:-1]).sum(axis=1) for carry in carries])
    return Layers(
        first=first.astype(np.int32),
        first_in_time=np.ascontiguousarray(too_late.T + first[:-1], np.int32),
        size=np.concatenate(sizes),
        carry=np.ascontiguousarray(np.concatenate(carries, axis=1)),
        may_be_lost=may_be_lost.T.copy(),
        loss_cost=loss_cost.T.copy(),
        offset=problem.offset + float((holding * np.maximum(-level, 0.0)).sum()),
    )


def _item_layers(
    least: FloatArray, level: FloatArray, holding: FloatArray, lack: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The size of each layer, and its `carry`. The supply so far must reach `least`.

    A size is a difference of two supplies, so it is taken less their margin. No unit has a negative cost, so leaving
    some out can only lower a bound.
    """
    edges = np.unique(np.concatenate([[0.0], least, np.maximum(level, 0.0)]))
    size = np.diff(edges) - margin(edges[1:], len(level))
    size, top = size[size > 0], edges[1:][size > 0]
    is_below = top <= level[:, None]
    carry = np.zeros((len(level) + 1, len(size)))
    carry[:-1] += np.cumsum((holding[:, None] * ~is_below)[::-1], axis=0)[::-1]
    carry[1:] += np.cumsum(np.where(top <= least[:, None], inf, lack[:, None] * is_below), axis=0)
    return size, carry
