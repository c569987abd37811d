"""Instances of `plant` with a bill of materials, after the design of Tempelmeier and Derstroff (1996)."""

import numpy as np

from instances.errors import InputError, unknown
from instances.generators.arguments import check_amount, check_dimensions, check_whole, random_source
from instances.limits import MAX_BOM_ITEMS, MAX_MACHINE_PERIODS
from instances.models import Plant

_STRUCTURES = ("assembly", "general")


def multi_level(
    items: int = 10,
    machines: int = 3,
    periods: int = 8,
    *,
    levels: int = 3,
    structure: str = "general",
    variation: float = 0.4,
    cycle: float = 2,
    load: float = 0.7,
    setup_time: float = 0.1,
    lead_time: int = 0,
    carry_over: bool = False,
    seed: int = 0,
) -> Plant:
    """Items on so many `levels`, each of which has more than the one above. Only the first has demand.

    In an `assembly` structure each component has one parent, and in a `general` one up to two. Demand has the
    coefficient of `variation`. Each item adds 1 to the holding cost of its components, and its setup cost makes a lot
    for `cycle` periods economic. It has one machine, and the machines go by level. Lot for lot takes the share `load`
    of a machine's time on average, and a setup the share `setup_time` of an item's mean load. The capacity is raised
    where that plan would not fit, so there always is one. Components have the `lead_time`, and opening stock for as
    long.

    >>> multi_level(lead_time=1, carry_over=True).rules_in_use
    ('bom', 'lead_time', 'carry_over')
    """
    check_dimensions(items, machines, periods, most_machines=MAX_MACHINE_PERIODS)
    for name, value, least in (("levels", levels, 1), ("lead_time", lead_time, 0)):
        check_whole(name, value, least)
    for name, amount in (("variation", variation), ("cycle", cycle), ("setup_time", setup_time)):
        check_amount(name, amount)
    if structure not in _STRUCTURES:
        raise unknown("structure", structure, _STRUCTURES)
    if not 0 < check_amount("load", load) <= 1:
        raise InputError(f"load: must be a share between 0 and 1, not {load}")
    if not levels <= items <= MAX_BOM_ITEMS:
        raise InputError(f"items: must be from the {levels} levels to {MAX_BOM_ITEMS:,}, not {items}")
    random, lead = random_source(seed, items, machines, periods), min(lead_time, periods)
    ends = np.arange(1, levels + 1) + ((items - levels) * (np.arange(1, levels + 1) / levels) ** 1.5).round()
    level, bom = np.searchsorted(ends, np.arange(items), "right"), np.zeros((items, items))
    for item in np.flatnonzero(level).tolist():
        above = np.flatnonzero(level == level[item] - 1)
        bom[item, [above[item % len(above)], random.choice(above)][: 1 + (structure == "general")]] = 1
    mean = random.integers(30, 101, items)[:, None] * (level == 0)[:, None]
    demand = (mean * random.gamma(1 / max(variation, 1e-3) ** 2, max(variation, 1e-3) ** 2, (items, periods))).round()
    made, opening, holding_cost = demand.copy(), np.zeros(items), np.ones(items)
    for item in np.flatnonzero(level).tolist():
        needed = bom[item] @ made
        opening[item], made[item, : periods - lead] = needed[:lead].sum(), needed[lead:]
    for item in reversed(range(items)):
        holding_cost[item] += bom[:, item] @ holding_cost
    rate, eligible = made.mean(axis=1), (np.arange(items) * machines // items)[:, None] == np.arange(machines)
    times = (setup_time * rate).round()
    loads = eligible.T @ (made + times[:, None] * (made > 0))
    return Plant(
        name=f"multi-level-{structure}-{items}x{machines}x{periods}-{seed}",
        demand=demand,
        initial_stock=opening,
        holding_cost=holding_cost,
        setup_cost=(rate * cycle**2 / 2).round(),
        setup_time=times,
        eligible=eligible,
        capacity=np.maximum(np.ceil(loads.mean(axis=1, keepdims=True) / load), loads),
        bom=bom if levels > 1 else None,
        lead_time=lead_time * (level > 0) if lead_time else None,
        carry_over=True if carry_over else None,
    )
