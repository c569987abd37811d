"""The `piecewise` instances of Rizk, Martel and Ramudhin (section 5).

The paper's cost functions are lost with its Figure 6, so the tariffs here are ours, as is the resource use.
"""

from typing import Any, Literal

import numpy as np

from instances.generators.arguments import check_amount, check_dimensions, factor, random_source
from instances.models import Piecewise


def rizk(
    items: int = 50,
    periods: int = 30,
    *,
    fleet: Literal["private", "public"] = "private",
    limited: bool = False,
    variation: float = 0.25,
    holding: Literal["low", "high"] = "low",
    seed: int = 0,
) -> Piecewise:
    """An instance with a private fleet of 30 trucks, or a public carrier's 5 all-units rates.

    With `limited`, the resource ends at 1.05 times the greatest running mean of the demand for it: a plan exists, but
    lots cannot be merged freely. Without, it ends at 7.5 times the mean.

    >>> rizk(fleet="public", limited=True).segment_length.size
    5
    """
    check_dimensions(items, 1, periods)
    random = random_source(seed, items, periods)
    mean = random.uniform(10, 100, (items, 1))
    spread = check_amount("variation", variation) * random.standard_normal((items, periods))
    demand = np.maximum(mean * (1 + spread), 0).round()
    price, use = random.uniform(10, 40, items).round(2), random.uniform(0.5, 2, items).round(2)
    least_rate = factor("holding", holding, low=0.001, high=0.005)
    load = np.maximum(use @ demand, 1.0)
    limit = 1.05 * (np.cumsum(load) / np.arange(1, periods + 1)).max() if limited else 7.5 * load.mean()
    tariff = _private if factor("fleet", fleet, private=1, public=0) else _public
    return Piecewise(
        name=f"rizk-{fleet}{'-limited' * bool(limited)}-v{variation:g}-{holding}-{items}x{periods}-{seed}",
        demand=demand,
        unit_cost=price,
        holding_cost=(price * random.uniform(least_rate, least_rate + 0.001, items)).round(4),
        resource_use=use,
        **tariff(limit),
    )


def _private(limit: float) -> dict[str, Any]:
    """A charge per truck, of 0.33 per unit if it is full."""
    truck = np.ceil(limit / 30)
    return {"segment_length": np.full(30, truck), "segment_fixed_cost": round(0.33 * truck, 2), "segment_rate": 0}


def _public(limit: float) -> dict[str, Any]:
    """A small charge per shipment, and from each breakpoint on a lower rate for all units."""
    length = np.ceil(limit * np.array([0.09, 0.11, 0.14, 0.22, 0.44]))
    rate = np.array([0.6, 0.52, 0.45, 0.4, 0.36])
    fixed = np.append(0.05 * length[0], np.diff(rate) * np.cumsum(length)[:-1])
    return {"segment_length": length, "segment_fixed_cost": fixed.round(2), "segment_rate": rate}
