"""Badly scaled instances, and their well-scaled twins, on which a MIP solver can be trusted."""

from dataclasses import replace

import numpy as np

from instances import Instance

# The power of money, quantity and time in each field's unit.
_UNITS = {
    "demand": (0, 1, 0),
    "initial_stock": (0, 1, 0),
    "holding_cost": (1, -1, 0),
    "unit_cost": (1, -1, 0),
    "setup_cost": (1, 0, 0),
    "unit_time": (0, -1, 1),
    "setup_time": (0, 0, 1),
    "capacity": (0, 0, 1),
    "safety_stock": (0, 1, 0),
    "deficit_cost": (1, -1, 0),
    "shortage_cost": (1, -1, 0),
    "backlog_cost": (1, -1, 0),
    "container_size": (0, 1, 0),
    "contract_rate": (1, 0, 0),
    "spot_rate": (1, 0, 0),
    "contract_fee": (1, 0, 0),
    "resource_use": (0, -1, 1),
    "segment_length": (0, 0, 1),
    "segment_fixed_cost": (1, 0, 0),
    "segment_rate": (1, 0, -1),
    "min_lot": (0, 1, 0),
    "batch_size": (0, 1, 0),
    "min_stock": (0, 1, 0),
    "max_stock": (0, 1, 0),
    "overtime_limit": (0, 0, 1),
    "overtime_cost": (1, 0, -1),
    "shared_capacity": (0, 0, 1),
    "shared_unit_use": (0, -1, 1),
    "shared_setup_use": (0, 0, 1),
    "shared_stock_use": (0, -1, 1),
}
_TAME_COST = 1e5


def in_other_units(instance: Instance, money: float = 1.0, quantity: float = 1.0, time: float = 1.0) -> Instance:
    """The same instance, with every cost `money` times as large, and so for amounts and times."""
    values, factors = instance.values(), [money, quantity, time]
    changed = {name: values[name] * np.prod(np.float_power(factors, _UNITS[name])) for name in values.keys() & _UNITS}
    if instance.is_variant:
        rows, costs = instance.constraints, instance.variables.cost * money
        is_amount = rows.columns.are_amounts(rows.column)
        changed["constraints"] = replace(rows, value=rows.value / np.where(is_amount, quantity, 1.0))
        changed["variables"] = replace(instance.variables, cost=costs)
    return instance.replace(**changed)


def with_forbidding_costs(instance: Instance, random: np.random.Generator) -> Instance:
    """Some of the items' costs become 1e8 to 1e10, as when people forbid a choice."""
    share, changed = random.choice([0.05, 0.2]), {}
    for name, cost in _item_costs(instance).items():
        changed[name] = np.where(random.random(cost.shape) < share, 10.0 ** random.integers(8, 11, cost.shape), cost)
    return instance.replace(**changed)


def tamed(instance: Instance) -> Instance:
    """The instance with its forbidding costs lowered. It has the same plans, and mostly the same best one."""
    costs = _item_costs(instance).items()  # an infinite one is a blank, and stays
    return instance.replace(**{name: np.where(cost < np.inf, cost.clip(max=_TAME_COST), cost) for name, cost in costs})


def _item_costs(instance: Instance) -> dict[str, np.ndarray]:
    values = instance.values()
    names = (field.name for field in instance.fields if field.name.endswith("_cost") and "i" in field.axes)
    return {name: values[name] for name in names if name in values}
