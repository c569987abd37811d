"""The LP relaxation of `plant` as a generalized network."""

import numpy as np

from bnb.node import FloatArray
from instances import Plant
from relaxations.network.blueprint import OUTSIDE, Blueprint
from relaxations.network.parts import Source, add_items, add_lots, add_machines, following


def plant_network(
    instance: Plant,
    offset: float,
    sizes: tuple[FloatArray, FloatArray],
    most: FloatArray,
    overtime: FloatArray,
    shared: tuple[FloatArray, FloatArray],
) -> Blueprint:
    """Backlog and overtime are arcs, and minimum lots and ceilings are bounds on arcs. Batches are relaxed, and the
    shared resources are side rows, with the limits and the scales in `shared`.

    A lot lies between its `sizes`, and the supply so far is at most `most`.
    """
    blueprint, rules, needs, (limit, scale) = Blueprint(offset), instance.rules, instance.needs, shared
    items = add_items(blueprint, instance, np.diff(needs.level, prepend=0.0), most[:, -1])
    stock = blueprint.add_arcs("stock", items, following(items), instance.holding_cost, (most - needs.level).clip(0))
    owed = needs.level - needs.least
    blueprint.add_arcs("backlog", following(items), items, rules.backlog_cost, owed, where=owed > 0)
    machines = add_machines(blueprint, instance, rules.capacity)
    blueprint.add_arcs("overtime", OUTSIDE, machines.places, rules.overtime_cost, overtime, where=overtime > 0)

    blueprint.side_limit, rows = (limit / scale).ravel(), np.arange(limit.size).reshape(limit.shape)
    per_unit, per_setup, per_stock = (
        use.T[:, :, None] / scale[:, None]
        for use in (rules.shared_unit_use, rules.shared_setup_use, rules.shared_stock_use)
    )
    blueprint.count_in_side_row(stock, rows[:, None], per_stock)
    side = Source(rows[:, None, None], per_unit[:, :, None], per_setup[:, :, None])
    add_lots(blueprint, instance, items, machines, side, sizes=sizes)
    return blueprint
