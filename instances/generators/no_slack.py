"""Instances that are built around a plan, and fit it exactly in decimals. Random data never do.

Amounts are drawn in whole tenths and times per unit in hundredths, so every load is a whole number of thousandths.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.errors import unknown
from instances.limits import MAX_BATCHES
from instances.models import MODELS, Instance
from instances.plan import Plan

Wholes = NDArray[np.int64]

_PACES = (0, 1, 10, 10, 30, 70, 100, 100, 110, 300)  # hundredths of time per unit


class _Sketch:
    """A plan in whole tenths, and the fields of its instance so far. A *steady* one repeats its first period."""

    def __init__(self, random: np.random.Generator, shape: tuple[int, int, int]) -> None:
        self.random, self.shape = random, shape
        self.is_steady = self.chance(0.3 if shape[2] < 100 else 0.8)
        self.fields: dict[str, Any] = {}
        self.lots = self.draw(random.choice([9, 60, 900]), *shape) * (self.draw(10, *shape) > random.choice([0, 3, 6]))
        self.lots[:, :, 0] *= 10_000 if self.chance(0.05) and not self.is_steady else 1
        self.lots *= not self.chance(0.08)
        self.stock = np.zeros(shape[::2], np.int64)

    def chance(self, share: float) -> bool:
        return bool(self.random.random() < share)

    def draw(self, most: int, *shape: int) -> Wholes:
        """From 1 to `most`. The last axis is that of the periods."""
        drawn = self.random.integers(1, most + 1, (*shape[:-1], 1 if self.is_steady else shape[-1]))
        return np.broadcast_to(drawn, shape).copy()

    def fill_vehicles(self, size: int) -> None:
        """Round each period's production up to whole vehicles."""
        self.lots[0, 0] += -self.lots.sum(axis=(0, 1)) % size

    def add_demand(self, may_be_late: bool = False, closing: Wholes | int = 0) -> None:
        """The demand takes all that is made but the `closing` stock, and all of an opening stock that may be large."""
        random, (items, _, periods) = self.random, self.shape
        supply = np.cumsum(self.lots.sum(axis=1), axis=1)
        due = supply - random.integers(-40 * may_be_late, 60, supply.shape) * (random.random(supply.shape) < 0.4)
        due = due * (np.arange(periods) >= periods * random.choice([0, 0, 0.5, 1]))
        if self.chance(0.2 if periods < 100 else 0.7):  # each delivery takes the whole of several lots
            cycle = int(random.integers(2, 9))
            due = np.maximum.accumulate(supply * (np.arange(1, periods + 1) % cycle == 0), axis=1)
        due[:, -1] = supply[:, -1] - closing
        due = np.minimum.accumulate(due.clip(min=0)[:, ::-1], axis=1)[:, ::-1]
        covered = self.draw(random.choice([9, 30_000, 900_000]), items, periods) * self.chance(0.5)
        covered *= np.arange(periods) < random.choice([1, 2, periods // 2, periods], (items, 1))
        opening = covered.sum(axis=1)
        self.stock = supply - due + opening[:, None] - np.cumsum(covered, axis=1)
        self.fields |= {"demand": (np.diff(due, prepend=0) + covered) / 10, "initial_stock": opening / 10}

    def add_times(self) -> Wholes:
        """Returns the load `[machine, period]` in thousandths, with spare time in a few periods."""
        random, (items, machines, _) = self.random, self.shape
        pace = random.choice(_PACES, (items, machines, 1))
        setup = random.integers(0, random.choice([1, 50, 700, 15_000]), (items, machines, 1))
        self.fields |= {"unit_time": pace[:, :, 0] / 100, "setup_time": setup[:, :, 0] / 10}
        load = (pace * self.lots + 100 * setup * (self.lots > 0)).sum(axis=0)
        return load + load.max() * (random.random(load.shape) < random.choice([0, 0, 0.3]))


def around_a_plan(model: str, seed: int, items: int = 2, periods: int = 4) -> tuple[Instance, Plan]:
    """An instance of `model`, and a plan of it that leaves no slack. No bound may pass that plan's cost.

    >>> from instances import check_plan
    >>> check_plan(*around_a_plan("plant", seed=1)).feasible
    True
    """
    if model not in MODELS:
        raise unknown("model", model, MODELS)
    random, has_machines = np.random.default_rng([seed, list(MODELS).index(model)]), "j" in MODELS[model].plan_axes
    sketch = _Sketch(
        random, (items, int(random.integers(1, 4 if periods < 100 else 3)) if has_machines else 1, periods)
    )
    _FIELDS[model](sketch)
    fields = sketch.fields | {"holding_cost": (sketch.draw(31, items, periods) - 1) / 10}
    fields |= {"setup_cost": 10 * (sketch.draw(20, *sketch.shape) - 1) * sketch.chance(0.9)}
    fields |= {"unit_cost": sketch.draw(40, *sketch.shape) / 10 * sketch.chance(0.4)}
    for field in MODELS[model].fields:
        if field.name in fields and field.name.startswith(("setup_", "unit_", "capacity")) and not has_machines:
            fields[field.name] = fields[field.name].take(0, axis=int(field.name != "capacity"))
    instance = MODELS[model](name=f"{model}-no-slack-{seed}", **fields)
    production = sketch.lots.reshape(instance.plan_shape) / 10
    return instance, Plan(production, production > 0, np.zeros((items, periods)) if instance.loses_sales else None)


def _machines(sketch: _Sketch) -> None:
    sketch.add_demand()
    sketch.fields["capacity"] = sketch.add_times() / 1000


def _safety_stock(sketch: _Sketch) -> None:
    _machines(sketch)
    shape = sketch.stock.shape
    sketch.fields |= {"safety_stock": sketch.stock / 10 * sketch.chance(0.7), "deficit_cost": sketch.draw(12, *shape)}
    sketch.fields["shortage_cost"] = sketch.draw(20, *shape) * sketch.random.choice([1, 100])


def _containers(sketch: _Sketch) -> None:
    random, size, may_be_late = sketch.random, int(sketch.random.choice([3, 7, 100, 333])), sketch.chance(0.3)
    sketch.fill_vehicles(size)
    sketch.add_demand(may_be_late)
    sketch.fields |= {"container_size": size / 10, "contract_containers": random.integers(4), "contract_rate": 50}
    sketch.fields["spot_rate"] = random.choice([50, 500])
    if may_be_late:
        sketch.fields["backlog_cost"] = sketch.draw(60, *sketch.stock.shape) / 10
    if sketch.chance(0.7):
        sketch.fields["capacity"] = sketch.add_times() / 1000


def _tariff(sketch: _Sketch) -> None:
    """Whole trucks, or segments that end where the plan's loads do."""
    random, (items, _, periods) = sketch.random, sketch.shape
    if sketch.chance(0.4):
        size, use = max(int(sketch.lots.max()) // 3, 3), np.full((items, 1), random.choice(_PACES[1:]))
        sketch.fill_vehicles(size)
        length = np.full(max(sketch.lots.sum(axis=(0, 1)).max() // size, 1), size * use[0, 0])
        fixed, rate = np.full(len(length), 40), np.full(len(length), 0.5)
    else:
        use = random.choice(_PACES, (items, 1))
        load = (use * sketch.lots[:, 0]).sum(axis=0)
        length = np.diff(np.unique([*random.choice(load, 3), load.max()]), prepend=0)
        fixed = sketch.draw(80, len(length), periods) - 60 * (np.arange(len(length)) > 0)[:, None]
        rate = sketch.draw(30, len(length), periods) / 10
    sketch.add_demand()
    sketch.fields |= {"resource_use": use[:, 0] / 100, "segment_length": length / 1000}
    sketch.fields |= {"segment_fixed_cost": fixed, "segment_rate": rate}


def _rules(sketch: _Sketch) -> None:
    """Each rule of `plant` is on in about two instances out of five, and binds wherever it can."""
    random, fields, (items, machines, periods) = sketch.random, sketch.fields, sketch.shape
    if sketch.chance(0.4):
        size = random.choice([1, 3, 7, 25], (items, machines, 1)) * (1 + sketch.lots.max(axis=2, keepdims=True) // 9000)
        sketch.lots += -sketch.lots % size
        fields["batch_size"] = size[:, :, 0] / 10
    if sketch.chance(0.4):
        fields["min_lot"] = np.maximum(sketch.lots * sketch.chance(0.7), 1) / 10
    if may_be_late := sketch.chance(0.3):
        fields["backlog_cost"] = sketch.draw(60, items, periods) / 10
    sketch.add_demand(may_be_late, closing=random.integers(0, 30, items) * sketch.chance(0.3))
    if "batch_size" in fields:  # which must keep within the limit on their number
        fields["batch_size"] *= 3 * fields["demand"].sum(axis=1, keepdims=True) < MAX_BATCHES * fields["batch_size"]
    held, load = sketch.stock.clip(min=0), sketch.add_times()
    if sketch.chance(0.4):
        fields["min_stock"] = held * (random.random(held.shape) < random.choice([0.3, 1])) / 10
    if sketch.chance(0.4):
        fields["max_stock"] = np.where(random.random(held.shape) < random.choice([0.3, 1]), held / 10, np.inf)
    overtime = np.minimum(100 * sketch.draw(40, machines, periods), load) * sketch.chance(0.4)
    fields["capacity"] = (load - overtime) / 1000
    if overtime.any():
        fields |= {"overtime_limit": overtime / 1000, "overtime_cost": sketch.draw(40, machines, periods) / 10}
    if sketch.chance(0.4):
        unit, stock = random.choice(_PACES, (2, items, 2)) * (random.random((2, 1, 2)) < 0.6)
        setup = random.integers(0, random.choice([1, 700]), (items, 2))
        used = unit.T @ sketch.lots.sum(axis=1) + 100 * setup.T @ (sketch.lots > 0).sum(axis=1) + stock.T @ held
        fields |= {"shared_unit_use": unit / 100, "shared_setup_use": setup / 10, "shared_stock_use": stock / 100}
        fields["shared_capacity"] = used / 1000


_FIELDS = {
    "clsp": _machines,
    "parallel": _machines,
    "safety-stock": _safety_stock,
    "transport": _containers,
    "piecewise": _tariff,
    "plant": _rules,
}
