"""The parts of the network that the models share."""

from typing import Any, NamedTuple

import numpy as np

from bnb.node import FloatArray
from instances import Instance
from relaxations.network.blueprint import OUTSIDE, Blueprint, Indices


class Source(NamedTuple):
    """The nodes or side rows `[machine, period]` that lots draw on, per unit and per setup."""

    places: Any
    per_unit: Any
    per_setup: Any


NO_SOURCE = Source(OUTSIDE, 0.0, 0.0)


def following(nodes: Indices) -> Indices:
    """The node of the next period; after the last, the outside."""
    return np.append(nodes[:, 1:], np.full((len(nodes), 1), OUTSIDE), axis=1)


def add_items(blueprint: Blueprint, instance: Instance, demand: FloatArray, size: FloatArray) -> Indices:
    """A node per item and period: the stock balance."""
    return blueprint.add_nodes(lambda item, period: instance.where(i=item, t=period), demand, size[:, None])


def add_stock(
    blueprint: Blueprint,
    items: Indices,
    holding_cost: FloatArray,
    most_made: FloatArray,
    surplus: FloatArray | float = 0.0,
) -> None:
    """Arcs from each period to the next. No more is held than could still be made then, and any `surplus`."""
    most, is_last = np.pad(most_made[:, 1:], ((0, 0), (0, 1))) + surplus, following(items) == OUTSIDE
    blueprint.add_arcs("stock", items, following(items), holding_cost, most, where=~is_last | (most > 0))


def add_machines(blueprint: Blueprint, instance: Instance, regular: FloatArray | float = np.inf) -> Source:
    """A node per machine and period that supplies its capacity, or its `regular` part, with a loop for idle time."""
    shop = instance.shop
    if np.isinf(shop.capacity).all():
        return NO_SOURCE
    capacity, size = shop.scaled_capacity(instance.most_made)

    def label(machine: int, period: int) -> str:
        return f"machine {instance.label('j', machine)}, {instance.where(t=period)}"

    machines = blueprint.add_nodes(label, -np.minimum(capacity, regular), size)
    blueprint.linking_nodes = machines.ravel()
    blueprint.add_arcs("idle", machines, OUTSIDE, 0.0, capacity)
    return Source(machines, shop.unit_time, shop.setup_time)


def add_lots(
    blueprint: Blueprint,
    instance: Instance,
    items: Indices,
    source: Source,
    side: Source | None = None,
    unit_cost: FloatArray | None = None,
    sizes: tuple[FloatArray, FloatArray] | None = None,
) -> None:
    """Three arcs per setup (Toledo and Armentano 2007, section 4.2).

    While the setup is free it equals x / M, so the relaxed arc carries a share of its cost and time. Once it is
    fixed to 1, that arc closes, the plain one opens, and the setup's own arc carries one unit. The paper does
    this with costs of plus and minus B; bounds do it exactly (see the errata). `sizes` are the least and the
    greatest lot, if the model has limits of its own.
    """
    shop, heads = instance.shop, items[:, None, :]
    setup = np.arange(np.prod(instance.shape)).reshape(instance.shape)
    smallest, largest = sizes or (0.0, shop.largest_lots(instance.most_made))
    unit_cost = shop.unit_cost if unit_cost is None else unit_cost
    can_make = largest > 0
    share = 1 / np.where(can_make, largest, 1.0)

    cost, use = unit_cost + shop.setup_cost * share, source.per_unit + source.per_setup * share
    relaxed = blueprint.add_arcs("relaxed lot", source.places, heads, cost, use=use, where=can_make)
    plain = blueprint.add_arcs("lot", source.places, heads, unit_cost, use=source.per_unit, where=can_make)
    paid = blueprint.add_arcs("setup", source.places, OUTSIDE, shop.setup_cost, use=source.per_setup)
    blueprint.tie(relaxed, setup, 0.0, -largest, largest)
    blueprint.tie(plain, setup, smallest, largest, 0.0)
    blueprint.tie(paid, setup, 1.0, 1.0, 0.0)
    blueprint.count_in_value(relaxed, setup, share)
    blueprint.count_in_value(paid, setup, 1.0)
    for lot in (relaxed, plain):
        blueprint.count_in_production(lot, setup)
    if side:
        blueprint.count_in_side_row(relaxed, side.places, side.per_unit + side.per_setup * share)
        blueprint.count_in_side_row(plain, side.places, side.per_unit)
        blueprint.count_in_side_row(paid, side.places, side.per_setup)
