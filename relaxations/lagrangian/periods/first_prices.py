"""Prices for the layers that give at least about the bound by items, so that a climb starts where that one ends."""

from math import inf

from bnb.jit import kernel
from bnb.node import FloatArray
from relaxations.lagrangian.periods.layers import Layers


@kernel
def dual_ascent(layers: Layers, slack: FloatArray, unit_cost: FloatArray, prices: FloatArray) -> None:
    """Raise each layer's price in turn until some setup is just paid for (Wagelmans, van Hoesel and Kolen 1992).

    `slack[item, machine, period]` comes as the setup costs, infinite where there can be none. Without backlog or lost
    sales this solves the dual of an item's facility-location LP.
    """
    items, machines, periods = slack.shape
    for item in range(items):
        for layer in range(layers.first[item], layers.first[item + 1]):
            size, price = layers.size[layer], layers.carry[periods, layer]
            for period in range(periods):
                carry = layers.carry[period, layer]
                if layers.may_be_lost[period, item] >= size:
                    price = min(price, carry + layers.loss_cost[period, item])
                for machine in range(machines):
                    price = min(price, carry + unit_cost[item, machine, period] + slack[item, machine, period] / size)
            price = max(price, 0.0) if price < inf else 0.0
            for period in range(periods):
                for machine in range(machines):
                    gain = max(price - layers.carry[period, layer] - unit_cost[item, machine, period], 0.0)
                    slack[item, machine, period] = max(slack[item, machine, period] - gain * size, 0.0)
            prices[layer] = price
