"""The random `parallel` instances of Toledo and Armentano (2006, section 5.2; 2007, section 5)."""

from functools import partial
from typing import Literal

import numpy as np

from instances.generators.arguments import check_dimensions, factor, random_source
from instances.models import Parallel

Tightness = Literal["normal", "tight"]
Level = Literal["low", "high"]


def toledo_armentano_2006(
    items: int = 8,
    machines: int = 2,
    periods: int = 4,
    *,
    capacity: Tightness = "normal",
    setup_cost: Level = "low",
    setup_time: Level = "low",
    seed: int = 0,
    capacity_for: Literal["own", "low"] = "own",
) -> Parallel:
    """An instance of the heuristic's paper, with capacity (1.18 - 0.07 machines) times the lot-for-lot load.

    That load counts the instance's `own` setup times, or the `low` ones in every class. Only with those do high setup
    times make the capacity tighter, as the paper says they do.

    >>> toledo_armentano_2006(capacity="tight", setup_cost="high", seed=3)
    <parallel instance 'ta2006-THL-8x2x4-3': items=8, machines=2, periods=4>
    """
    check_dimensions(items, machines, periods, most_machines=16)  # past that the capacity is negative
    draw = partial(_draw, (items, machines, periods), 1.18 - 0.07 * machines, capacity, setup_cost)
    instance, code = draw(setup_time, seed), (capacity[0] + setup_cost[0] + setup_time[0]).upper()
    if factor("capacity_for", capacity_for, own=0, low=1) and setup_time == "high":
        instance, code = instance.replace(capacity=draw("low", seed).capacity), code + "-low"
    return instance.replace(name=f"ta2006-{code}-{items}x{machines}x{periods}-{seed}")


def toledo_armentano_2007(
    items: int = 4,
    machines: int = 2,
    periods: int = 4,
    *,
    capacity: Tightness = "normal",
    setup_cost: Level = "low",
    seed: int = 0,
) -> Parallel:
    """An instance of the branch-and-bound paper, with capacity (1.4 - machines / 10) times that load.

    The paper's own paragraph on its distributions is lost, so they are those of 2006, with low setup times.
    """
    check_dimensions(items, machines, periods, most_machines=13)
    instance = _draw((items, machines, periods), 1.4 - machines / 10, capacity, setup_cost, "low", seed)
    code = (capacity[0] + setup_cost[0]).upper()
    return instance.replace(name=f"ta2007-{code}-{items}x{machines}x{periods}-{seed}")


def _draw(
    shape: tuple[int, int, int], share: float, capacity: str, cost_level: str, time_level: str, seed: int
) -> Parallel:
    """The classes of one size and seed share their random numbers, so they can be compared in pairs."""
    items, machines, periods = shape
    random = random_source(seed, *shape)

    def uniform(low: float, high: float, *size: int) -> np.ndarray:
        return random.uniform(low, high, size).round(2)

    unit_cost = uniform(1.5, 2.5, items, machines)
    setup_cost = uniform(5, 95, items, machines) * factor("setup_cost", cost_level, low=1, high=10)
    holding_cost = uniform(0.2, 0.4, items)
    unit_time = uniform(1, 5, items, machines)
    setup_time = uniform(10, 50, items, machines) * factor("setup_time", time_level, low=1, high=1.5)
    demand = random.integers(0, 180, (items, periods), endpoint=True)

    lot_for_lot = (demand[:, None, :] / machines * unit_time[:, :, None] + setup_time[:, :, None]).sum(axis=0)
    limit = share * lot_for_lot.mean() * factor("capacity", capacity, normal=1, tight=0.9)
    return Parallel(
        demand=demand,
        holding_cost=holding_cost,
        setup_cost=setup_cost.round(2),
        unit_cost=unit_cost,
        unit_time=unit_time,
        setup_time=setup_time.round(3),
        capacity=np.full(machines, round(limit, 2)),
    )
