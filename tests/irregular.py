"""Seeded random instances with zeros, ties, closed periods, opening stock and tight capacity."""

import numpy as np

import instances

MODELS = list(instances.MODELS)


def irregular(model, seed, most_items=4, most_periods=6):
    random = np.random.default_rng([seed, MODELS.index(model)])
    items, periods = random.integers(1, most_items + 1), random.integers(1, most_periods + 1)
    machines = (random.integers(1, 4),) if model == "parallel" else ()
    is_coarse = random.random() < 0.4  # few distinct values, so many ties

    def draw(high, *shape):
        given = shape if random.random() < 0.6 else shape[: random.integers(len(shape) + 1)]
        values = random.integers(0, 4, given) * high / 4 if is_coarse else random.uniform(0, high, given).round(2)
        values = np.asarray(values * (random.random(given) > random.choice([0, 0.15, 0.4])))
        return np.broadcast_to(values.reshape(given + (1,) * (len(shape) - len(given))), shape)

    cube = (items, *machines, periods)
    demand = (draw(60, items, periods) + draw(20, items, periods)) * (random.random((items, periods)) > 0.2)
    data = {
        "name": f"{model}-{seed}",
        "demand": demand,
        "holding_cost": draw(3, items, periods),
        "setup_cost": draw(200, *cube),
        "unit_cost": draw(6, *cube),
        "initial_stock": draw(70, items) * (random.random() < 0.4),
        "unit_time": draw(2, *cube) + 0.5 * (random.random() < 0.7),
        "setup_time": draw(20, *cube),
    }
    load = (data["unit_time"].mean() * demand.mean() + data["setup_time"].mean()) * items / np.prod(machines)
    capacity = load * random.uniform(0.8, 1.9) * random.uniform(0.5, 1.5, (*machines, periods))
    capacity[..., 0] *= 1.4
    capacity[..., 1:] *= random.random(capacity[..., 1:].shape) > 0.08
    data["capacity"] = (capacity / 15).round() * 15 if is_coarse else capacity.round(2)
    if model == "parallel":
        data["eligible"] = random.random((items, *machines)) > 0.1
    elif random.random() < 0.1:
        del data["capacity"]
    if model == "safety-stock":
        data |= {name: draw(high, items, periods) for name, high in (("safety_stock", 60), ("deficit_cost", 12))}
        data["shortage_cost"] = draw(25, items, periods) + 5 * (random.random() < 0.6)
    if model == "transport":
        rate = float(draw(60))
        data |= {"container_size": random.choice([7.5, 20, 45, 400]), "contract_containers": random.integers(4)}
        data |= {"contract_rate": rate, "spot_rate": rate + draw(90), "contract_fee": draw(9)}
        data |= {"backlog_cost": draw(6, items, periods)} if random.random() < 0.5 else {}
    if model == "piecewise":
        data["resource_use"], segments = data.pop("unit_time"), random.integers(1, 5)
        kinds = 1 if random.random() < 0.3 else segments  # one kind is a private fleet
        length = np.round(load * random.uniform(1, 5) / segments * (draw(1, kinds) + 0.5 * (random.random() < 0.8)), 1)
        fixed = draw(80, kinds, periods) - draw(120, kinds, periods) * (np.arange(kinds) > 0)[:, None]
        tariff = {"segment_length": length, "segment_fixed_cost": fixed, "segment_rate": draw(3, kinds, periods)}
        data |= {name: np.repeat(array, segments // kinds, axis=0) for name, array in tariff.items()}
        data = {name: value for name, value in data.items() if name not in ("setup_time", "capacity")}
    return instances.MODELS[model](**data)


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
}


def in_other_units(instance, money=1.0, quantity=1.0, time=1.0):
    """The same instance, with every cost `money` times as large."""
    values = instance.values()
    changed = {
        name: values[name] * np.prod(np.float_power([money, quantity, time], _UNITS[name]))
        for name in values.keys() & _UNITS
    }
    return instance.replace(**changed)


def unlinked(instance):
    """The instance with nothing that ties its items together."""
    if instance.model == "piecewise":
        return instance.replace(segment_length=[3000, 1], segment_fixed_cost=0, segment_rate=0)
    if instance.model == "transport":
        instance = instance.replace(contract_rate=0, spot_rate=0)
    return instance.replace(capacity=np.full(instance.shape[1:], 1e6).reshape(instance.plan_shape[1:]))
