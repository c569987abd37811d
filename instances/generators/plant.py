"""Instances of `plant`, with any mix of its rules. They follow no paper."""

from typing import Any

import numpy as np

from instances.errors import InputError, shown, unknown
from instances.fields import FloatArray
from instances.generators.arguments import check_amount, check_dimensions, random_source
from instances.limits import MAX_MACHINE_PERIODS
from instances.models import Plant

RULES = ("backlog", "min-lot", "batches", "stock", "overtime", "shared")


def plant(
    items: int = 6, machines: int = 1, periods: int = 12, *, rules: str = "all", load: float = 0.85, seed: int = 0
) -> Plant:
    """A plant whose work, with a setup for every third period's demand, takes the share `load` of its time.

    `rules` is `all`, `none`, or some of `backlog`, `min-lot`, `batches`, `stock` (floors and ceilings), `overtime`
    and `shared` (a warehouse and a setup crew), joined by `+`. Overtime adds a quarter to a capacity that is a tenth
    lower. The instances of one size and seed share their data, so the rules can be compared in pairs.

    >>> plant(4, 2, 8, rules="backlog+overtime").rules_in_use
    ('backlog_cost', 'overtime_limit')
    """
    check_dimensions(items, machines, periods, most_machines=MAX_MACHINE_PERIODS)
    if not 0 < check_amount("load", load) <= 1:
        raise InputError(f"load: must be a share between 0 and 1, not {load}")
    chosen, random = _rules_named(rules), random_source(seed, items, machines, periods)
    demand = random.integers(40, 151, (items, periods)) * (random.random((items, periods)) > 0.15)
    mean, holding_cost = np.maximum(demand.mean(axis=1), 10.0), random.integers(1, 4, items)

    def by_machine(values: Any) -> FloatArray:
        return values[:, None] * (random.uniform(0.8, 1.2, (items, machines)) if machines > 1 else np.ones(1))

    data: dict[str, Any] = {
        "name": f"plant-{rules}-{items}x{machines}x{periods}-{seed}",
        "demand": demand,
        "initial_stock": (mean * random.uniform(1, 2.2, items)).round(),
        "holding_cost": holding_cost,
        "setup_cost": by_machine(100.0 * random.integers(3, 8, items)).round(),
        "setup_time": by_machine(10.0 * random.integers(1, 5, items)).round(),
        "unit_time": by_machine(np.ones(items)).round(2),
    }
    work = data["unit_time"].mean(axis=1) @ mean + data["setup_time"].mean(axis=1).sum() / 3
    each = np.ceil(max(work / load / machines, 400 * ("min-lot" in chosen)))  # a minimum lot must fit
    every: dict[str, dict[str, Any]] = {
        "backlog": {"backlog_cost": 3 * holding_cost},
        "min-lot": {"min_lot": (mean * random.uniform(2, 3, items)).round(-1).clip(max=290)},
        "batches": {"batch_size": random.choice([12, 24, 25, 50], items)},
        "stock": {"min_stock": (mean * random.uniform(0.1, 0.3, items)).round(), "max_stock": (4 * mean + 60).round()},
        "overtime": {"overtime_limit": np.ceil(each / 4), "overtime_cost": 3},
        "shared": {
            "resources": ["warehouse", "setup crew"],
            "shared_capacity": [np.ceil(1.6 * mean.sum() + 200), np.ceil(0.55 * items + machines)],
            "shared_stock_use": [[1, 0]] * items,
            "shared_setup_use": [[0, 1]] * items,
        },
    }
    for rule in chosen:
        data |= every[rule]
    return Plant(**data, capacity=np.full(machines, np.ceil(0.9 * each) if "overtime" in chosen else each))


def _rules_named(rules: str) -> list[str]:
    if not isinstance(rules, str):
        raise InputError(f"rules: expected names joined by +, not {shown(rules)}")
    chosen = {"all": list(RULES), "none": []}.get(rules, rules.split("+"))
    for rule in chosen:
        if rule not in RULES:
            raise unknown("rule", rule, ("all", "none", *RULES))
    return chosen
