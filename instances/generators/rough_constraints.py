"""Side constraints that are made to find faults: any signs, equations and ranges, surplus and idle setups."""

from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from instances.checker import check_plan
from instances.errors import InputError
from instances.models import Instance
from instances.plan import Plan
from instances.side.audit import parts_of
from instances.side.data import Columns, Parts


def with_rough_constraints(instance: Instance, seed: int, plan: Plan | None = None) -> tuple[Instance, Plan | None]:
    """`instance` with a few random variables and constraints.

    They are built around a `plan`, often with no slack, which comes back with its variables, and perhaps with more
    surplus and idle setups. Without one they are built around a guess, so that some instances have no plan.
    """
    random = np.random.default_rng([seed, 1])
    if plan is not None:
        instance, plan = _with_waste(instance, plan, random)
    variables = [_variable(f"z{number}", random) for number in range(random.choice([0, 0, 1, 2, 3]))]
    values = {one["name"]: one.pop("value") for one in variables}
    columns = Columns(instance.plan_shape, tuple(values), instance.carries_over)
    parts = parts_of(instance, plan or _guess(instance, random))
    point = parts._replace(variables=list(values.values())).joined().round(6)
    constraints = [_constraint(f"rule {number}", columns, point, random) for number in range(random.integers(1, 5))]
    for is_limited in (random.random() < 0.4, True):
        last_stock = parts.stock[:, -1].clip(min=0).round(6) + random.choice([0, 10, 120, 5000])
        last = [
            {
                "name": f"last stock {item}",
                "terms": [[1, "stock", item, instance.shape[2] - 1]],
                "upper": round(most, 6),
            }
            for item, most in enumerate(last_stock.tolist() if is_limited else ())
        ]
        try:
            variant = instance.replace(variables=variables, constraints=constraints + last)
        except InputError:  # nothing limits a surplus, or it is past a limit on input
            continue
        return variant, plan and replace(plan, variables=values or None)
    return instance, plan


def _with_waste(instance: Instance, plan: Plan, random: np.random.Generator) -> tuple[Instance, Plan]:
    """A further setup, with or without a further amount, and just the capacity that they take; if the rules allow."""
    cell, values = tuple(random.integers(instance.shape)), instance.values()
    made, setup = plan.production.reshape(instance.shape).copy(), plan.setup.reshape(instance.shape).copy()
    amount, shop = random.choice([0, 0.1, 7.3, 40]), instance.shop
    made[cell], load = (
        round(made[cell] + amount, 1),
        shop.unit_time[cell] * amount + shop.setup_time[cell] * ~setup[cell],
    )
    setup[cell], roomier = True, instance
    if "capacity" in values:
        capacity = values["capacity"].reshape(instance.shape[1:]).copy()
        capacity[cell[1:]] = round(capacity[cell[1:]] + load, 6)
        with suppress(InputError):  # there would be room for too many batches
            roomier = instance.replace(capacity=capacity.reshape(values["capacity"].shape))
    wasteful = replace(plan, production=made.reshape(instance.plan_shape), setup=setup.reshape(instance.plan_shape))
    is_taken = random.random() < 0.6 and check_plan(roomier, wasteful, 1e-13).feasible
    return (roomier, wasteful) if is_taken else (instance, plan)


def _guess(instance: Instance, random: np.random.Generator) -> Plan:
    """About each period's demand, made then or a period before on some machine."""
    items, machines, periods = instance.shape
    made, (item, period) = np.zeros(instance.shape), np.indices((items, periods))
    cells = item, random.integers(machines, size=item.shape), np.maximum(period - (random.random(item.shape) < 0.4), 0)
    np.add.at(made, cells, instance.net_demand + random.choice([0, 0, 0, 0, 15], item.shape))
    made = made.reshape(instance.plan_shape)
    return Plan(made, (made > 0) | (random.random(made.shape) < 0.15))


def _variable(name: str, random: np.random.Generator) -> dict[str, Any]:
    whole, lower = bool(random.random() < 0.6), int(random.choice([0, 0, 0, -1, -3, 2]))
    span, cost = int(random.choice([0, 1, 1, 3, 20])), int(random.choice([0, 1, 1, -1]) * random.integers(80))
    value = lower + int(random.integers(span + 1)) if whole else round(lower + random.integers(10 * span + 1) / 10, 1)
    upper = 10**6 if cost > 0 and random.random() < 0.1 else lower + span
    return {"name": name, "lower": lower, "upper": upper, "whole": whole, "cost": cost, "value": value}


def _constraint(name: str, columns: Columns, point: np.ndarray, random: np.random.Generator) -> dict[str, Any]:
    """A few terms, or a sum over the machines, the items or the periods, which leaves identical machines alike."""
    numbers: Parts = columns.split(np.arange(len(columns)))
    terms: list[tuple[float, int]] = []
    for _ in range(random.choice([1, 1, 2, 3, 5])):
        kind = random.choice([0, 1, 2, 3][: 3 + bool(columns.names)] + [4] * columns.has_carried)
        index: list[Any] = random.integers(numbers[kind].shape).tolist()
        for axis in range(len(index) if kind != 3 else 0):
            index[axis] = slice(None) if random.random() < (0.5 if (kind < 2 and axis == 1) else 0.15) else index[axis]
        size = random.choice([1, random.integers(1, 30) / 10]) * (random.choice([1, 15]) if kind in (0, 3, 4) else 1)
        value = round(float(size * random.choice([1, 1, -1])), 1)
        terms += [(value, column) for column in np.ravel(numbers[kind][tuple(index)]).tolist()]
    activity = sum(Decimal(repr(value)) * Decimal(repr(float(point[column]))) for value, column in terms)
    below, above = (Decimal(str(slack)) for slack in random.choice([0, 0, 0.5, 20], 2))
    sides = random.choice(["upper", "lower", "lower upper"], p=[0.45, 0.3, 0.25]).split()
    ends = {"lower": float(activity - below), "upper": float(activity + above)}
    written = [[value, *columns.term(column)] for value, column in terms]
    return {"name": name, "terms": written} | {side: ends[side] for side in sides}
