"""An instance's fields, and other arrays on its axes, as HTML tables."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.fields import AXIS_NAMES, compact
from instances.notebook.markup import facts, folded, section, table


def instance_html(instance: Any) -> str:
    """An `Instance`'s sizes and the fields that are one number, then a table for each other field that was given."""
    summary: dict[str, object] = {"model": instance.model}
    summary |= {f"{AXIS_NAMES[axis]}s": instance.sizes[axis] for axis in instance.plan_axes}
    summary |= {key: len(listed) for key in ("variables", "constraints") if (listed := getattr(instance, key))}
    tables = []
    for field in instance.fields:
        if field.name in instance.given:
            array = compact(np.asarray(getattr(instance, field.name)), least_axes=2 if field.name == "demand" else 0)
            if array.ndim:
                content = array_html(instance, field.name, array, field.axes[: array.ndim])
                tables.append(folded(field.name, content, is_open=field.name == "demand"))
            else:
                summary[field.name] = array[()]
    return section(instance.name or "Instance", [facts(summary), *tables])


def array_html(instance: Any, name: str, array: NDArray[Any], axes: str) -> str:
    """`array`, whose axes are the letters `axes`. Periods run across, and every other axis down."""
    down = axes.removesuffix("t")
    array = array if axes.endswith("t") else array[..., None]
    across = [instance.label("t", period) for period in range(array.shape[-1])] if down != axes else [name]

    def cell(row: int, column: int) -> object:
        index = tuple(map(int, np.unravel_index(row, array.shape[:-1]))) if down else ()
        if column < len(down):
            return instance.label(down[column], index[column])
        return array[(*index, column - len(down))]

    return table([*(AXIS_NAMES[axis] for axis in down), *across], array[..., 0].size, cell, names=len(down))
