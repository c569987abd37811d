"""Stock by item."""

from matplotlib.axes import Axes

from bnb.plots.lettering import legend_below
from bnb.record.palette import BLACK
from lotbound.plots.view import PlanView, Source


def plot_stock(result: Source, ax: Axes | None = None) -> Axes:
    """The closing stock, stacked by item. Any backlog hangs below the axis, and a safety stock or floor is a line."""
    plan = PlanView(result)
    shape = plan.items, plan.periods
    ax = plan.axes(ax, "Stock, and backlog below 0" if "backlog" in plan else "Stock")
    keys, names = plan.stack(ax, plan.array("stock", shape))
    if "backlog" in plan:
        plan.stack(ax, plan.array("backlog", shape), sign=-1.0)
    for field, name in (("safety_stock", "safety stock"), ("min_stock", "floor")):
        if field in plan and (total := plan.array(field, shape).sum(axis=0)).any():
            keys += ax.plot(plan.x, total, ".--", color=BLACK)
            names.append(name)
    ax.axhline(0, color=BLACK, lw=0.6)
    legend_below(ax, keys, names)
    return ax


def plot_taken(result: Source, ax: Axes | None = None) -> Axes:
    """For a `plant` with a bill of materials: what the parents take from stock, stacked by component."""
    plan = PlanView(result)
    ax = plan.axes(ax, "Taken by parents")
    taken = plan.array("taken", (plan.items, plan.periods))
    keys, names = plan.stack(ax, taken)
    used = [at for at, bars in enumerate(keys) if any(bar.get_height() for bar in bars)]
    legend_below(ax, [keys[at] for at in used], [names[at] for at in used])
    return ax
