"""Load against capacity."""

import numpy as np
from matplotlib.axes import Axes

from bnb.record.palette import BLACK, BLUE
from lotbound.plots.view import PlanView, Source, add_legend


def plot_load(result: Source, ax: Axes | None = None, machine: int = 0) -> Axes:
    """The load of one machine, counted from 0, as bars under the line of its capacity."""
    plan = PlanView(result)
    load = plan.array("load", (-1, plan.periods))
    name = f" of {plan.labels('machines', len(load), 'machine')[machine]}" if len(load) > 1 else ""
    ax = plan.axes(ax, "Resource used" if "segments" in plan else f"Load{name}")
    ax.bar(plan.x, load[machine], color=BLUE, label="load")
    if "capacity" in plan:
        edges = np.arange(plan.periods + 1) - 0.5
        ax.stairs(
            plan.array("capacity", load.shape)[machine], edges, baseline=None, color=BLACK, lw=1.5, label="capacity"
        )
    ax.set_ylim(bottom=0)
    add_legend(ax)
    return ax
