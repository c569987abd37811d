"""A plan as a tidy pandas table: a row for each observation, and a column for each quantity."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from instances.checker import check_plan
from instances.errors import unknown
from instances.fields import AXIS_NAMES
from instances.models import Instance
from instances.models.base import LABELS
from instances.plan import Plan

Rows = Literal["lot", "item", "machine"]

ITEM_SERIES = ("stock", "backlog", "deficit", "shortage", "taken")
"""Those of an audit's series that are `[item, period]`."""

_Columns = dict[str, NDArray[Any]]


def import_pandas() -> Any:
    """pandas, or an `ImportError` that says how to get it."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError('to_frame() needs pandas: pip install "lotbound[pandas]"', name="pandas") from error
    return pandas


def plan_frame(instance: Instance, plan: Plan | None, by: Rows = "lot") -> Any:
    """A row for each period and each `lot` (an item on a machine), `item` or `machine`. No rows if there is no plan.

    No figure is repeated, so every column can be summed. That is why an item's stock is not beside its lots where there
    are machines to choose from.
    """
    pandas, lot = import_pandas(), instance.plan_axes
    choices = {"lot": lot, "item": "it", "machine": lot[1:]}
    if by not in choices:
        raise unknown("kind of row", by, tuple(choices))
    axes = choices[by]
    idle = Plan(np.zeros(instance.plan_shape), np.zeros(instance.plan_shape, dtype=bool))
    idle = replace(idle, carried=idle.setup if instance.carries_over else None)
    columns = _columns(instance, plan or idle, axes)
    positions = np.indices([instance.sizes[axis] for axis in axes]).reshape(len(axes), -1)
    labels = {axis: getattr(instance, key) for key, axis in LABELS.items()}
    keys = {
        # Ordered categories keep January before February when the table is pivoted or grouped.
        AXIS_NAMES[axis]: pandas.Categorical.from_codes(at, labels[axis], ordered=True) if labels[axis] else at + 1
        for axis, at in zip(axes, positions, strict=True)
    }
    frame = pandas.DataFrame(keys | {name: array.ravel() for name, array in columns.items()})
    return frame if plan else frame.iloc[:0]


def _columns(instance: Instance, plan: Plan, axes: str) -> _Columns:
    series = check_plan(instance, plan).series
    lots: _Columns = plan.with_flags().arrays()
    if axes == "ijt":
        return lots
    if axes == "it":
        if instance.plan_axes == "ijt":
            lots = {"production": plan.production.sum(axis=1), "setups": lots["setup"].sum(axis=1)}
        return lots | {"demand": instance.demand} | {name: series[name] for name in ITEM_SERIES if name in series}
    names = ["load", "overtime"] if axes == "jt" else [name for name, array in series.items() if array.ndim == 1]
    limits: _Columns = {name: array for name, array in instance.limits().items() if "shared" not in name}
    return {name: series[name] for name in names if name in series} | limits
