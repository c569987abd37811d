"""An item on one machine whose setups may also buy a surplus, to reach a discount. It wraps the item's own block."""

from math import inf
from typing import NamedTuple

import numpy as np

from bnb.jit import step
from bnb.jit.vectors import copy
from bnb.node import FloatArray, IntArray
from relaxations.blocks.interface import Blocks, Program, cheapest_pattern, restricted_costs


class _Buyers(NamedTuple):
    items: Blocks
    most_surplus: FloatArray  # [item, period]
    price: FloatArray  # an item's prices, with each surplus counted in its setup


def with_surplus(items: Blocks, most_surplus: FloatArray) -> Blocks:
    """`items`, each of whose setups may buy up to `most_surplus[item, period]` that is held to the end."""
    buyers = _Buyers(items, np.array(most_surplus, float, order="C"), np.zeros(3 * most_surplus.shape[1]))
    return items.replaced(most_surplus.max(axis=1) > 0, _PROGRAM.blocks(buyers, len(items)))


@step
def _cheapest(
    buyers: _Buyers, item: int, price: FloatArray, lower: IntArray, upper: IntArray, to_beat: float, pattern: FloatArray
) -> float:
    _count_surplus_in_setups(buyers, item, price)
    cost = cheapest_pattern(buyers.items, item, buyers.price, lower, upper, inf, pattern)
    periods, surplus = len(lower), 0.0
    for period in range(periods):
        if pattern[period] and buyers.price[period] < price[period]:
            pattern[periods + period] += buyers.most_surplus[item, period]
            surplus += buyers.most_surplus[item, period]
        pattern[2 * periods + period] += surplus
    return cost


@step
def _restricted(
    buyers: _Buyers,
    item: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    lowered: FloatArray,
    raised: FloatArray,
) -> float:
    _count_surplus_in_setups(buyers, item, price)
    return restricted_costs(buyers.items, item, buyers.price, lower, upper, lowered, raised)


@step
def _count_surplus_in_setups(buyers: _Buyers, item: int, price: FloatArray) -> None:
    """The prices of a balance are free in sign, so a unit that is held to the end can have a negative cost.

    A setup then buys the most surplus that could ever pay, which keeps the item's problem bounded. Some best plan
    buys no more: past the last discount the tariff never falls, so a lot's surplus beyond it can be left out.
    """
    periods, held = buyers.most_surplus.shape[1], 0.0
    copy(price, buyers.price)
    for period in range(periods - 1, -1, -1):
        held += price[2 * periods + period]
        buyers.price[period] += min(price[periods + period] + held, 0.0) * buyers.most_surplus[item, period]


_PROGRAM = Program(_cheapest, _restricted)
