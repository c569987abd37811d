"""Instances of any shape, from one tight item to thousands of items, on one machine or many. They follow no paper."""

from typing import Any

import numpy as np

from instances.errors import InputError, unknown
from instances.fields import FloatArray
from instances.generators.arguments import check_amount, check_dimensions, random_source
from instances.limits import MAX_MACHINE_PERIODS
from instances.models import MODELS, Instance

_MOST_SWEPT_CELLS = 200_000


def shaped(
    items: int = 3,
    periods: int = 26,
    machines: int = 1,
    load: float = 0.8,
    cycle: float = 3.0,
    setup_time: float = 0.1,
    season: float = 0.0,
    idle: float = 0.0,
    swing: float = 0.0,
    speeds: float = 0.3,
    model: str = "clsp",
    seed: int = 0,
) -> Instance:
    """An instance whose work takes the share `load` of the capacity, up to the period where that share is highest.

    `cycle` is the number of periods that a lot would cover if capacity were free; at 0 a setup costs nothing.
    `setup_time` is a setup's time over that of a period's mean demand, or over one machine's share of all work if that
    is less. `season` is the amplitude of a wave in the demand, `idle` the share of demands that are 0, and `swing` how
    far the capacity varies by period. `speeds` is how far machines differ; at 0 they are identical. With several
    machines, `clsp` becomes `parallel`.

    >>> shaped(items=2, periods=52, machines=4).shape
    (2, 4, 52)
    """
    check_dimensions(items, machines, periods, most_machines=MAX_MACHINE_PERIODS)
    _check_knobs(load=load, season=season, idle=idle, swing=swing, speeds=speeds)
    if model not in MODELS:
        raise unknown("model", model, MODELS)
    has_machines = "j" in MODELS[model].plan_axes
    if machines > 1 and model != "clsp" and not has_machines:
        raise InputError(f"machines: a {model} instance has one")
    random, model = (
        random_source(seed, items, machines, periods),
        "parallel" if machines > 1 and not has_machines else model,
    )
    wave = 1 - season * np.cos(2 * np.pi * np.arange(periods) / min(periods, 52))
    demand = random.uniform(50, 150, (items, 1)) * random.uniform(0.5, 1.5, (items, periods)) * wave
    demand = (demand * (random.random(demand.shape) >= idle)).round()
    mean, holding_cost = np.maximum(demand.mean(axis=1), 1.0), random.uniform(0.5, 2.5, items).round(2)

    def by_machine(values: FloatArray) -> FloatArray:
        return (values[:, None] * random.uniform(1 - speeds, 1 + speeds, (items, machines))).round(2)

    pace = random.uniform(0.6, 1.4, items)
    lot_time = np.minimum(pace * mean, pace @ mean / machines)
    data: dict[str, Any] = {
        "setup_cost": by_machine(holding_cost * mean * check_amount("cycle", cycle) ** 2 / 2),
        "unit_time": np.maximum(by_machine(pace), 0.01),
        "setup_time": by_machine(check_amount("setup_time", setup_time) * lot_time),
    }
    setups = data["setup_time"].mean() * (items / max(cycle / 2, 1) + machines - 1)
    work = data["unit_time"].mean(axis=1) @ demand + setups
    work[0] += data["setup_time"].mean(axis=1).sum()
    offered = random.uniform(1 - swing, 1 + swing, periods)
    each = np.ceil(offered * (np.cumsum(work) / np.cumsum(offered))[min(2, periods - 1) :].max() / load / machines)
    # The first periods cannot build on earlier ones, so an opening stock covers a part of them.
    data |= {"capacity": np.tile(each, (machines, 1)), "initial_stock": (demand[:, :2].sum(axis=1) * 0.6).round()}
    if "j" not in MODELS[model].plan_axes:
        data = {name: value[0] if name == "capacity" else value.reshape(items) for name, value in data.items()}
    data |= {"name": f"shaped-{model}-{items}x{machines}x{periods}-{seed}", "demand": demand}
    data["holding_cost"] = holding_cost
    if model in _OWN_FIELDS:
        _OWN_FIELDS[model](data, mean)
    return MODELS[model](**data)


def any_shape(seed: int = 0) -> Instance:
    """A `shaped` instance whose arguments are drawn too: 1 to 5,000 items, 4 to 500 periods, and 1 to 30 machines."""
    random = random_source(seed)

    def spread(least: int, most: int) -> int:
        """Small values are the more likely."""
        return int(least * ((most + 1) / least) ** (random.random() ** 1.5))

    while True:
        items, periods, machines = spread(1, 5000), spread(4, 500), 1 if random.random() < 0.55 else spread(2, 30)
        if items * periods * machines <= _MOST_SWEPT_CELLS:
            break
    models = ["clsp", "clsp", "clsp", "safety-stock", "transport", "piecewise"] if machines == 1 else ["parallel"]
    knobs = {"cycle": (0, 1.5, 3, 3, 5), "setup_time": (0, 0.05, 0.2, 0.5), "season": (0, 0, 0.5), "idle": (0, 0, 0.5)}
    knobs |= {"swing": (0, 0, 0.4), "speeds": (0, 0.3, 0.6), "load": (0.5, 0.7, 0.8, 0.9)}
    drawn = {name: float(random.choice(values)) for name, values in knobs.items()}
    return shaped(items, periods, machines, model=str(random.choice(models)), seed=seed, **drawn)


def _check_knobs(**shares: float) -> None:
    for name, share in shares.items():
        if check_amount(name, share) > 1 or (name == "load" and share == 0) or (name == "swing" and share == 1):
            raise InputError(f"{name}: must be a share between 0 and 1, not {share}")


def _add_safety_stock(data: dict[str, Any], mean: FloatArray) -> None:
    data |= {"safety_stock": mean.round(), "deficit_cost": 3 * data["holding_cost"]}
    data["shortage_cost"] = 12 * data["holding_cost"]


def _add_containers(data: dict[str, Any], mean: FloatArray) -> None:
    size = np.ceil(mean.sum() / 3)
    data |= {"container_size": size, "contract_containers": 3, "contract_rate": size, "spot_rate": 2 * size}
    data["backlog_cost"] = 4 * data["holding_cost"]


def _add_tariff(data: dict[str, Any], mean: FloatArray) -> None:
    """All-units discounts of a tenth, at a third and at two thirds of the capacity."""
    length = np.ceil(data.pop("capacity").max() / 3)
    data |= {"resource_use": data.pop("unit_time"), "segment_length": [length] * 3, "segment_rate": [3, 2.7, 2.4]}
    data["segment_fixed_cost"] = [0, -0.3 * length, -0.6 * length]
    del data["setup_time"]


def _add_rules(data: dict[str, Any], mean: FloatArray) -> None:
    """Backlog, a minimum lot of up to a period's demand, and a fifth more time as overtime."""
    fitting = data["capacity"].min() / 2 / data["unit_time"].max(axis=1)
    data |= {"backlog_cost": 4 * data["holding_cost"], "min_lot": np.minimum(mean, fitting).round()}
    data |= {"overtime_limit": np.ceil(data["capacity"] / 5), "overtime_cost": 3}


_OWN_FIELDS = {
    "safety-stock": _add_safety_stock,
    "transport": _add_containers,
    "piecewise": _add_tariff,
    "plant": _add_rules,
}
