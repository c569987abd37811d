"""A plan as a planner reads it: a row per item, a column per period."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from instances.checker import check_plan
from instances.fields import AXIS_NAMES
from instances.models import Instance
from instances.plan import Plan

FORMAT, VERSION = "lotbound-plan", 1

_Rows = list[list[Any]]


def plan_sheets(instance: Instance, plan: Plan | None, summary: Mapping[str, Any]) -> dict[str, _Rows]:
    """A sheet for each quantity, and a last one with `summary` and the costs."""
    sheets: dict[str, _Rows] = {}
    for quantity, keys, values in _series(instance, plan):
        sheets.setdefault(quantity if keys else "per period", [[*(keys or ["quantity"]), *_periods(instance)]]).append(
            [*(keys.values() or [quantity]), *values]
        )
    return sheets | {"summary": [list(pair) for pair in _facts(instance, plan, summary).items()]}


def plan_table(instance: Instance, plan: Plan | None, summary: Mapping[str, Any]) -> _Rows:
    """The same in one table, whose column `quantity` says what each row holds."""
    kinds = [
        AXIS_NAMES[axis] for axis in "ijr" if axis in instance.plan_axes or (axis == "r" and axis in instance.sizes)
    ]
    rows: _Rows = [[*kinds, "quantity", *_periods(instance)]]
    rows += [[*(keys.get(kind, "") for kind in kinds), name, *values] for name, keys, values in _series(instance, plan)]
    rest = [""] * (instance.shape[2] - 1)
    return rows + [[*[""] * len(kinds), *fact, *rest] for fact in _facts(instance, plan, summary).items()]


def _periods(instance: Instance) -> list[str]:
    return [instance.label("t", period) for period in range(instance.shape[2])]


def _facts(instance: Instance, plan: Plan | None, summary: Mapping[str, Any]) -> dict[str, Any]:
    costs = check_plan(instance, plan).costs if plan else {}
    return {**summary, **{f"cost: {kind}": cost for kind, cost in costs.items()}, "format": FORMAT, "version": VERSION}


def _series(instance: Instance, plan: Plan | None) -> Iterator[tuple[str, dict[str, str], list[float]]]:
    if plan is None:
        return
    arrays = {"production": plan.production, "setup": plan.setup, **check_plan(instance, plan).series}
    for name, array in (arrays | instance.limits()).items():
        axes = instance.axes_of(name, array)[:-1]
        for index in np.ndindex(array.shape[:-1]):
            keys = {AXIS_NAMES[axis]: instance.label(axis, at) for axis, at in zip(axes, index, strict=True)}
            # Twelve digits, so that 119.99999999999997 does not reach the shop floor.
            yield name.replace("_", " "), keys, [float(f"{value:.12g}") for value in array[index].tolist()]
