"""Instances with the side constraints that papers add most often."""

from typing import Literal, get_args

import numpy as np

from instances.errors import unknown
from instances.generators.arguments import random_source
from instances.generators.trigeiro import trigeiro_like
from instances.models import Instance
from instances.variant import Variant

Kind = Literal["carbon", "crew", "apart", "warehouse", "families", "spacing"]


def variant(items: int = 6, periods: int = 15, *, kind: Kind = "carbon", load: float = 0.9, seed: int = 0) -> Instance:
    """A `trigeiro-like` instance with one `kind` of side constraint.

    - `carbon`: a cap on what setups and stock emit, below that of ordering each item's economic quantity.
    - `crew`: a limit on the setups in every third period.
    - `apart`: the first two items are never made in one period.
    - `warehouse`: a limit on all stock together.
    - `families`: two families of items, each with a joint setup.
    - `spacing`: half of the items are never made in two periods in a row.

    The first two periods are free of `crew`, `apart` and `spacing`. A few instances still have no plan.

    >>> variant(kind="families")
    <clsp instance 'variant-families-6x15-l0.9-0': items=6, periods=15, variables=30, constraints=90>
    """
    if kind not in get_args(Kind):
        raise unknown("kind", kind, get_args(Kind))
    base, random = trigeiro_like(items, periods, load=load, seed=seed), random_source(seed, items, periods, 1)
    model = Variant(base.replace(name=f"variant-{kind}-{items}x{periods}-l{load:g}-{seed}"))
    setup, rate = model.setup, base.demand.mean(axis=1)
    cycle = np.sqrt(2 * base.setup_cost[:, 0] / base.holding_cost[:, 0] / np.maximum(rate, 1)).clip(1, periods)
    usual_stock = rate * (cycle - 1) / 2
    if kind == "carbon":
        per_setup, per_unit = random.integers(20, 70, items), random.uniform(1, 3, items).round(1)
        cap = periods * (per_setup @ (1 / cycle) + per_unit @ usual_stock)
        model.add((per_setup @ setup + per_unit @ model.stock).sum() <= np.ceil(0.85 * cap), kind)
    elif kind == "crew":
        model.add(setup[:, 2::3].sum(axis=0) <= max(np.floor((1 / cycle).sum()) - 1, 1), kind)
    elif kind == "apart":
        model.add(setup[:2, 2:].sum(axis=0) <= 1, kind)
    elif kind == "warehouse":
        model.add(model.stock.sum(axis=0) <= np.ceil(usual_stock.sum()), kind)
    elif kind == "families":
        family = model.variables("family", (2, periods), upper=1, whole=True, cost=random.integers(300, 700, (2, 1)))
        model.add(setup <= family[np.arange(items) % 2], "joint")
    else:
        model.add(setup[: items // 2, 2:-1] + setup[: items // 2, 3:] <= 1, kind)
    return model.instance
