"""A whole plan on one page."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from matplotlib.axes import Axes

from bnb.plots.sizing import new_figure, panels_across
from bnb.record.palette import brief
from lotbound.plots.extras import plot_containers, plot_cost_curve, plot_deficits
from lotbound.plots.load import plot_load, plot_resource
from lotbound.plots.stock import plot_stock, plot_taken
from lotbound.plots.view import PlanView, Source

_EXTRAS = {
    "deficit": plot_deficits,
    "containers": plot_containers,
    "resource_cost": plot_cost_curve,
    "taken": plot_taken,
}
_MOST_MACHINES = 20


def plot_plan(result: Source, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """Axes for the load of each machine and shared resource (up to 20), the stock, and the model's own picture."""
    plan = PlanView(result)
    machines = min(len(plan.array("load", (-1, plan.periods))), _MOST_MACHINES)
    panels: list[Callable[[Any, Axes], Axes]] = [partial(plot_load, machine=machine) for machine in range(machines)]
    resources = min(len(plan.array("shared_load", (-1, plan.periods))), _MOST_MACHINES) if "shared_load" in plan else 0
    panels += [partial(plot_resource, resource=resource) for resource in range(resources)]
    panels += [plot_stock, *(panel for series, panel in _EXTRAS.items() if series in plan)]
    if axes is None:
        columns = panels_across(1 if len(panels) <= 3 else 2)
        rows = -(-len(panels) // columns)
        figure = new_figure(8 * columns, 3.3 * rows + 0.4, rows)
        name = brief(plan.data.get("name") or "plan", int(10 * figure.get_figwidth()))
        figure.suptitle(f"{name}: {brief(plan.data.get('status'), 12)}", parse_math=False)
        axes = [figure.add_subplot(rows, columns, position + 1) for position in range(len(panels))]
    return [panel(plan, ax) for panel, ax in zip(panels, axes, strict=True)]
