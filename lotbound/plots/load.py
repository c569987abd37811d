"""Load against capacity."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bnb.plots.lettering import legend_below
from bnb.record.palette import BLACK, BLUE, ORANGE
from instances.fields import FloatArray
from lotbound.plots.view import PlanView, Source

_MOST_NAMED = 30  # periods


def plot_load(result: Source, ax: Axes | None = None, machine: int = 0) -> Axes:
    """The load of one machine, counted from 0, as bars under the line of its capacity. Overtime rises above it."""
    plan = PlanView(result)
    load = plan.array("load", (-1, plan.periods))
    name = f" of {plan.labels('machines', len(load), 'machine')[machine]}" if len(load) > 1 else ""
    ax = plan.axes(ax, "Resource used" if "segments" in plan else f"Load{name}")
    ax.bar(plan.x, load[machine], color=BLUE, label="load")
    if "capacity" in plan:
        _draw_limit(ax, capacity := plan.array("capacity", load.shape)[machine], "capacity")
        if "overtime" in plan:
            overtime, limit = (plan.array(name, load.shape)[machine] for name in ("overtime", "overtime_limit"))
            ax.bar(plan.x, overtime, bottom=capacity, color=ORANGE, label="overtime")
            _draw_limit(ax, capacity + limit, "with all overtime", ":")
    if "carried" in plan:
        _draw_carried(ax, plan, plan.array("carried", (plan.items, *load.shape))[:, machine])
    ax.set_ylim(bottom=0)
    legend_below(ax)
    return ax


def plot_resource(result: Source, ax: Axes | None = None, resource: int = 0) -> Axes:
    """For `plant`: the load of one shared resource, counted from 0, as bars under the line of its capacity."""
    plan = PlanView(result)
    load = plan.array("shared_load", (-1, plan.periods))
    ax = plan.axes(ax, f"Load of {plan.labels('resources', len(load), 'resource')[resource]}")
    ax.bar(plan.x, load[resource], color=BLUE, label="load")
    _draw_limit(ax, plan.array("shared_capacity", load.shape)[resource], "capacity")
    ax.set_ylim(bottom=0)
    legend_below(ax)
    return ax


def _draw_limit(ax: Axes, limit: FloatArray, label: str, style: str = "-") -> None:
    ax.stairs(
        limit, np.arange(len(limit) + 1) - 0.5, baseline=None, color=BLACK, lw=1.5, ls=style, label=label, zorder=2
    )


def _draw_carried(ax: Axes, plan: PlanView, carried: FloatArray) -> None:
    """An arrowhead at the foot of each period that starts set up, with the item's name if there is room."""
    items, periods = np.nonzero(carried)
    if periods.size:
        ax.plot(periods - 0.5, 0 * periods, ">", color=BLACK, clip_on=False, label="setup carried in")
    names, backing = plan.labels("items", plan.items, "item"), {"color": "white", "alpha": 0.8, "pad": 1}
    for item, period in zip(items, periods, strict=True) if plan.periods <= _MOST_NAMED else ():
        style: Any = {"rotation": 90, "ha": "center", "va": "bottom", "fontsize": "x-small", "bbox": backing}
        ax.annotate(names[item], (period - 0.5, 0), (0, 7), textcoords="offset points", parse_math=False, **style)
