"""The `transport` instances of van Norden and van de Velde, and of Molina et al. (section 4)."""

from typing import Literal

import numpy as np

from instances.errors import InputError
from instances.generators.arguments import check_amount, check_dimensions, check_whole, factor, random_source
from instances.models import Transport

# The share of periods whose demand fits in the contract containers, the contract rate and the spot rate.
_GROUPS = {1: (1 / 6, 50, 200), 2: (1 / 6, 150, 500), 3: (1 / 4, 50, 200), 4: (1 / 4, 150, 500)}
_CONTAINER_SIZE = 100


def van_norden_van_de_velde(
    items: int = 20, periods: int = 12, *, group: int = 1, holding_cost: float = 1.0, seed: int = 0
) -> Transport:
    """An instance with neither capacity nor backlog, and with demand peaks in periods 5 and 10.

    >>> van_norden_van_de_velde(group=2).spot_rate
    500.0
    """
    check_dimensions(items, 1, periods)
    check_whole("group", group, 1)
    if group not in _GROUPS:
        raise InputError(f"group: must be 1, 2, 3 or 4, not {group}")
    random, (share, contract_rate, spot_rate) = random_source(seed, items, periods), _GROUPS[group]
    average = random.integers(40, 700, (items, 1), endpoint=True)
    demand = random.integers(average // 2, -(-3 * average // 2), (items, periods), endpoint=True)
    demand = np.where(np.isin(np.arange(1, periods + 1), (5, 10)), np.ceil(1.5 * demand), demand)
    fitting = np.sort(demand.sum(axis=0))[max(round(share * periods), 1) - 1]
    return Transport(
        name=f"norden-g{group}-h{check_amount('holding_cost', holding_cost):g}-{items}x{periods}-{seed}",
        demand=demand,
        holding_cost=holding_cost,
        setup_cost=100,
        container_size=_CONTAINER_SIZE,
        contract_containers=np.ceil(fitting / _CONTAINER_SIZE),
        contract_rate=contract_rate,
        spot_rate=spot_rate,
    )


def molina(
    items: int = 20,
    periods: int = 12,
    *,
    group: int = 1,
    holding_cost: float = 1.0,
    capacity: Literal["normal", "tight"] = "normal",
    setup_time: Literal["low", "high"] = "low",
    backlog_factor: float = 5.0,
    seed: int = 0,
) -> Transport:
    """A `van_norden_van_de_velde` instance with capacity, setup times and backlog."""
    base = van_norden_van_de_velde(items, periods, group=group, holding_cost=holding_cost, seed=seed)
    scale = int(factor("setup_time", setup_time, low=1, high=3))
    times = random_source(seed, items, periods, scale).integers(10 * scale, 50 * scale, items, endpoint=True)
    load = base.demand.sum() / periods + times.sum()
    kind = f"{capacity[0]}{setup_time[0]}".upper() + f"-b{check_amount('backlog_factor', backlog_factor):g}"
    return base.replace(
        name=base.name.replace("norden", f"molina-{kind}"),
        setup_time=times,
        capacity=np.floor(load / factor("capacity", capacity, normal=0.85, tight=1)),
        backlog_cost=backlog_factor * holding_cost,
    )
