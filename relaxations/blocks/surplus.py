"""An item whose setups may also buy a surplus, for a discount or a constraint. It wraps the item's own block."""

from math import inf
from typing import NamedTuple

import numpy as np

from bnb.jit import step
from bnb.jit.vectors import copy
from bnb.node import FloatArray, IntArray
from relaxations.blocks.interface import Blocks, Program, cheapest_pattern, restricted_costs


class _Buyers(NamedTuple):
    items: Blocks
    most_surplus: FloatArray  # [item, machine, period]
    price: FloatArray  # an item's prices, with each surplus counted in its setup


def with_surplus(items: Blocks, most_surplus: FloatArray) -> Blocks:
    """`items`, each of whose setups may buy up to `most_surplus[item, machine, period]` that is held to the end."""
    if not most_surplus.any():
        return items
    buyers = _Buyers(items, np.array(most_surplus, float, order="C"), np.zeros(4 * most_surplus[0].size))
    return items.replaced(most_surplus.max(axis=(1, 2)) > 0, _PROGRAM.blocks(buyers, len(items)))


@step
def _cheapest(
    buyers: _Buyers, item: int, price: FloatArray, lower: IntArray, upper: IntArray, to_beat: float, pattern: FloatArray
) -> float:
    _count_surplus_in_setups(buyers, item, price)
    cost = cheapest_pattern(buyers.items, item, buyers.price, lower, upper, inf, pattern)
    (_, machines, periods), setups, surplus = buyers.most_surplus.shape, len(lower), 0.0
    for period in range(periods):
        for machine in range(machines):
            setup = machine * periods + period
            if pattern[setup] and buyers.price[setup] < price[setup]:
                pattern[setups + setup] += buyers.most_surplus[item, machine, period]
                surplus += buyers.most_surplus[item, machine, period]
        pattern[2 * setups + period] += surplus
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
    """A balance or a lower limit can pay for a lot, so a unit that is held to the end can have a negative cost.

    A setup then buys the most surplus that could ever pay, which keeps the item's problem bounded. Some best plan
    buys no more: past the last discount the tariff never falls, so a lot's surplus beyond it can be left out.
    `instances.side.reach` has the argument for constraints.
    """
    (_, machines, periods), held = buyers.most_surplus.shape, 0.0
    copy(price[: len(buyers.price)], buyers.price[: len(price)])
    for period in range(periods - 1, -1, -1):
        held += price[2 * machines * periods + period]
        for machine in range(machines):
            setup, most = machine * periods + period, buyers.most_surplus[item, machine, period]
            buyers.price[setup] += min(price[machines * periods + setup] + held, 0.0) * most


_PROGRAM = Program(_cheapest, _restricted)
