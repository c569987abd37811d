"""Small instances of any model that are made to find faults: zeros, ties, closed periods and opening stock."""

from typing import Any

import numpy as np

from instances.errors import unknown
from instances.fields import FloatArray
from instances.models import MODELS, Instance


class _Draws:
    """Arrays that are often constant along an axis, often hold zeros, and in a coarse instance have many ties."""

    def __init__(self, random: np.random.Generator) -> None:
        self.random, self.is_coarse = random, random.random() < 0.4

    def __call__(self, high: float, *shape: int) -> FloatArray:
        random = self.random
        given = shape if random.random() < 0.6 else shape[: random.integers(len(shape) + 1)]
        values = random.integers(0, 4, given) * high / 4 if self.is_coarse else random.uniform(0, high, given).round(2)
        values = np.asarray(values * (random.random(given) > random.choice([0, 0.15, 0.4])))
        return np.broadcast_to(values.reshape(given + (1,) * (len(shape) - len(given))), shape)


def irregular(model: str, seed: int, most_items: int = 4, most_periods: int = 6) -> Instance:
    """An instance of `model` of a random size. Its capacity is near its load, so some are infeasible.

    >>> irregular("parallel", seed=3).model
    'parallel'
    """
    if model not in MODELS:
        raise unknown("model", model, MODELS)
    random = np.random.default_rng([seed, list(MODELS).index(model)])
    items, periods = int(random.integers(1, most_items + 1)), int(random.integers(1, most_periods + 1))
    machines = (int(random.integers(1, 4)),) if "j" in MODELS[model].plan_axes else ()
    draw, cube = _Draws(random), (items, *machines, periods)
    demand = (draw(60, items, periods) + draw(20, items, periods)) * (random.random((items, periods)) > 0.2)
    data: dict[str, Any] = {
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
    data["capacity"] = (capacity / 15).round() * 15 if draw.is_coarse else capacity.round(2)
    if machines:
        data["eligible"] = random.random((items, *machines)) > 0.1
    elif random.random() < 0.1:
        del data["capacity"]
    if model in _OWN_FIELDS:
        _OWN_FIELDS[model](data, draw, load)
    return MODELS[model](**data)


def _add_safety_stock(data: dict[str, Any], draw: _Draws, load: float) -> None:
    shape = data["demand"].shape
    data |= {"safety_stock": draw(60, *shape), "deficit_cost": draw(12, *shape)}
    data["shortage_cost"] = draw(25, *shape) + 5 * (draw.random.random() < 0.6)


def _add_containers(data: dict[str, Any], draw: _Draws, load: float) -> None:
    random, rate = draw.random, float(draw(60))
    data |= {"container_size": random.choice([7.5, 20, 45, 400]), "contract_containers": random.integers(4)}
    data |= {"contract_rate": rate, "spot_rate": rate + draw(90), "contract_fee": draw(9)}
    data |= {"backlog_cost": draw(6, *data["demand"].shape)} if random.random() < 0.5 else {}


def _add_tariff(data: dict[str, Any], draw: _Draws, load: float) -> None:
    random, periods = draw.random, data["demand"].shape[1]
    data["resource_use"], segments = data.pop("unit_time"), int(random.integers(1, 5))
    kinds = 1 if random.random() < 0.3 else segments  # one kind is a private fleet
    length = np.round(load * random.uniform(1, 5) / segments * (draw(1, kinds) + 0.5 * (random.random() < 0.8)), 1)
    fixed = draw(80, kinds, periods) - draw(120, kinds, periods) * (np.arange(kinds) > 0)[:, None]
    tariff = {"segment_length": length, "segment_fixed_cost": fixed, "segment_rate": draw(3, kinds, periods)}
    data |= {name: np.repeat(array, segments // kinds, axis=0) for name, array in tariff.items()}
    data.pop("capacity", None)
    del data["setup_time"]


def _add_rules(data: dict[str, Any], draw: _Draws, load: float) -> None:
    """Each rule of `plant` is on in about two instances out of five, and then often for only some of the items."""
    random, (items, machines, periods) = draw.random, data["setup_cost"].shape

    def is_on() -> bool:
        return bool(random.random() < 0.4)

    def with_blanks(values: FloatArray) -> FloatArray:
        shape = (items, periods) if random.random() < 0.5 else (items, 1)
        return np.where(random.random(shape) < random.choice([0, 0.3]), np.inf, values)

    data["capacity"] = data["capacity"] * random.choice([1, 1.5, 2])
    if is_on():
        data["backlog_cost"] = with_blanks(draw(6, items, periods))
    if is_on():
        data["min_lot"] = draw(60, items, machines, periods)
    if is_on():
        sizes = draw(20, items, machines)
        data["batch_size"] = sizes if draw.is_coarse else np.where(sizes > 0, (sizes + 3).round(2), 0.0)
    if is_on():
        data["min_stock"] = draw(20, items, periods)
    if is_on():
        data["max_stock"] = with_blanks(draw(80, items, periods) + random.choice([0, 20, 40]))
    if is_on():
        data["capacity"] = data["capacity"] / 2
        data |= {
            "overtime_limit": draw(2 * np.ceil(load), machines, periods),
            "overtime_cost": draw(4, machines, periods),
        }
    if is_on():
        resources = int(random.integers(1, 3))
        uses = {kind: draw(high, items, resources) for kind, high in (("unit", 1), ("setup", 20), ("stock", 1))}
        typical = (40 * uses["unit"] + uses["setup"] + 25 * uses["stock"]).sum(axis=0)[:, None]
        data["shared_capacity"] = (typical * random.uniform(0.7, 2.2, (resources, periods))).round()
        data |= {f"shared_{kind}_use": use for kind, use in uses.items()}
    if machines == 1 and random.random() < 0.15:
        del data["capacity"]


_OWN_FIELDS = {
    "safety-stock": _add_safety_stock,
    "transport": _add_containers,
    "piecewise": _add_tariff,
    "plant": _add_rules,
}
