"""A plan as a planner reads it: a row per item, a column per period."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from instances.checker import check_plan
from instances.fields import AXIS_NAMES
from instances.files.tables.names import spelt
from instances.models import Instance
from instances.plan import Plan

FORMAT, VERSION = "lotbound-plan", 1

_Rows = list[list[Any]]
_Prices = Mapping[str, Any] | None


def plan_sheets(
    instance: Instance, plan: Plan | None, summary: Mapping[str, Any], prices: _Prices = None
) -> dict[str, _Rows]:
    """A sheet for each quantity, and a last one with `summary` and the costs."""
    sheets: dict[str, _Rows] = {}
    for quantity, keys, values in _series(instance, plan, prices):
        sheets.setdefault(quantity if keys else "per period", [[*(keys or ["quantity"]), *_periods(instance)]]).append(
            [*(keys.values() or [quantity]), *values]
        )
    for kind, name, value in _by_name(plan, prices):
        sheets.setdefault(f"{kind}s", [[kind.split()[0], "value"]]).append([name, value])
    return sheets | {"summary": [list(pair) for pair in _facts(instance, plan, summary).items()]}


def plan_table(instance: Instance, plan: Plan | None, summary: Mapping[str, Any], prices: _Prices = None) -> _Rows:
    """The same in one table, whose column `quantity` says what each row holds."""
    kinds = [
        AXIS_NAMES[axis] for axis in "ijr" if axis in instance.plan_axes or (axis == "r" and axis in instance.sizes)
    ]
    rows: _Rows = [[*kinds, "quantity", *_periods(instance)]]
    rows += [
        [*(keys.get(kind, "") for kind in kinds), name, *values]
        for name, keys, values in _series(instance, plan, prices)
    ]
    rest = [""] * (instance.shape[2] - 1)
    facts = {f"{kind}: {name}": value for kind, name, value in _by_name(plan, prices)} | _facts(instance, plan, summary)
    return rows + [[*[""] * len(kinds), *fact, *rest] for fact in facts.items()]


def _periods(instance: Instance) -> list[str]:
    return [instance.label("t", period) for period in range(instance.shape[2])]


def _facts(instance: Instance, plan: Plan | None, summary: Mapping[str, Any]) -> dict[str, Any]:
    costs = check_plan(instance, plan).costs if plan else {}
    return {**summary, **{f"cost: {kind}": cost for kind, cost in costs.items()}, "format": FORMAT, "version": VERSION}


def _by_name(plan: Plan | None, prices: _Prices) -> Iterator[tuple[str, str, float]]:
    """The user's variables, and the constraints' prices that are not 0."""
    for name, value in ((plan and plan.variables) or {}).items():
        yield "variable", spelt("name", name, False), _tidy(value)
    for name, price in (prices or {}).get("constraints", {}).items():
        if price:
            yield "constraint price", spelt("name", name, False), _tidy(price)


def _series(
    instance: Instance, plan: Plan | None, prices: _Prices
) -> Iterator[tuple[str, dict[str, str], list[float]]]:
    if plan is None:
        return
    arrays = plan.arrays() | check_plan(instance, plan).series
    priced = {f"{name}_price": own for name, own in (prices or {}).items() if name != "constraints"}
    for name, array in (arrays | instance.limits() | priced).items():
        axes = instance.axes_of(name, array)[:-1]
        for index in np.ndindex(array.shape[:-1]):
            if name not in priced or array[index].any():
                keys = {AXIS_NAMES[axis]: instance.label(axis, at) for axis, at in zip(axes, index, strict=True)}
                yield name.replace("_", " "), keys, [_tidy(value) for value in array[index].tolist()]


def _tidy(value: float) -> float:
    """Twelve digits, so that 119.99999999999997 does not reach the shop floor."""
    return float(f"{value:.12g}")
