"""Bills of materials, lead times and carry-over that are made to find faults."""

from dataclasses import replace
from typing import Any

import numpy as np

from instances.checker import check_plan
from instances.errors import InputError
from instances.models import Instance, Plant
from instances.plan import Plan


def with_rough_links(instance: Instance, seed: int, plan: Plan | None = None) -> tuple[Instance, Plan | None]:
    """A `plant` with at least one of the three. Components are often dearer to hold than their parents, and in stock.

    A `plan` stays feasible: the demand gives way to what the parents take, and the opening stock covers just the rest.
    """
    assert isinstance(instance, Plant)
    random, (items, machines, _) = np.random.default_rng([seed, 2]), instance.shape
    while True:
        is_on, rank = random.random(3) < [0.7, 0.35, 0.5], random.permutation(items)
        bom = random.choice([0, 0, 0.1, 0.5, 1, 1, 2, 3], (items, items)) * (rank[:, None] > rank) * is_on[0]
        lead_time = random.choice([0, 0, 1, 1, 2], items) * is_on[1]
        links = {"bom": bom, "lead_time": lead_time, "carry_over": (random.random(machines) < 0.8) & is_on[2]}
        if not any(array.any() for array in links.values()):
            continue
        try:
            return (
                (_with_room(instance, links, random), None) if plan is None else _around(instance, links, plan, random)
            )
        except InputError:  # nothing limits a surplus
            continue


def _with_room(instance: Plant, links: dict[str, Any], random: np.random.Generator) -> Instance:
    """Less demand for the components and in the first periods, and more capacity, so that most have a plan."""
    is_component, is_early = links["bom"].any(axis=1), np.arange(instance.shape[2]) < links["lead_time"].sum()
    demand = instance.demand * ~(is_early & (random.random() < 0.7))
    demand = demand * ~(is_component & (random.random(len(demand)) < 0.6))[:, None]
    opening = instance.initial_stock + random.choice([0, 0, 30, 200], len(demand)) * is_component
    more = {name: getattr(instance, name) for name in ("capacity", "shared_capacity", "max_stock")}
    factor = random.choice([1, 2, 4]) if is_component.any() else 1
    more = {name: factor * array for name, array in more.items() if array is not None}
    return instance.replace(demand=demand, initial_stock=opening, **more, **links)


def _around(instance: Plant, links: dict[str, Any], plan: Plan, random: np.random.Generator) -> tuple[Instance, Plan]:
    """The plan keeps each stock that it had, so all limits that it just met are still just met."""
    bare = instance.replace(lead_time=links["lead_time"], bom=links["bom"], max_stock=None, batch_size=0).structure
    stock, made = instance.closing_stock(plan.production), plan.production * bare.arrives[:, None]
    stock = np.where(bare.is_component[:, None], stock.clip(min=0), stock)
    gained = bare.delayed(made.sum(axis=1)) - bare.taken(made.sum(axis=1))
    demand = (gained - np.diff(stock, prepend=instance.initial_stock[:, None])).round(6)
    # A demand below 0 becomes stock that was there from the start.
    extra = np.cumsum((-demand).clip(min=0)[:, ::-1], axis=1)[:, ::-1]
    changes = {"demand": demand.clip(min=0) + 0.0, "initial_stock": (instance.initial_stock + extra[:, 0]).round(6)}
    setup, carried = made > 0, np.zeros(made.shape, bool)
    for machine, period in np.argwhere(links["carry_over"][:, None] & (np.arange(made.shape[2]) > 0)):
        before = (
            setup[:, machine, period - 1] if setup[:, machine, period - 1].any() else carried[:, machine, period - 1]
        )
        for item in random.permutation(np.flatnonzero(before))[:1]:
            setup[item, machine, period], carried[item, machine, period] = False, True
    linked = replace(plan, production=made, setup=setup, carried=carried if links["carry_over"].any() else None)
    if instance.capacity is not None and instance.overtime_limit is None:
        changes["capacity"] = (instance.unit_time * made + instance.setup_time * setup).sum(axis=0).round(6)
    for lifted in ({}, {"max_stock": None}, {"max_stock": None} | dict.fromkeys(("shared_stock_use",))):
        if check_plan(other := instance.replace(**changes, **links, **lifted), linked, 1e-13).feasible:
            return other, linked
    raise InputError("the plan does not fit")
