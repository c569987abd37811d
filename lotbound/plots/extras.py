"""What each model adds to a plan."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bnb.plots.lettering import legend_below
from bnb.record.palette import BLACK, BLUE, GREY, ORANGE, VERMILION
from lotbound.plots.view import PlanView, Source, plain_axes


def plot_deficits(result: Source, ax: Axes | None = None) -> Axes:
    """For `safety-stock`: the units below the safety stock, and the lost sales, over all items."""
    plan = PlanView(result)
    ax = plan.axes(ax, "Deficits and lost sales")
    for name, label, colour, offset in (("deficit", "deficit", BLUE, -0.2), ("shortage", "lost sales", VERMILION, 0.2)):
        ax.bar(
            plan.x + offset, plan.array(name, (plan.items, plan.periods)).sum(axis=0), 0.4, color=colour, label=label
        )
    ax.set_ylim(bottom=0)
    legend_below(ax)
    return ax


def plot_containers(result: Source, ax: Axes | None = None) -> Axes:
    """For `transport`: the containers at each rate, and how many of them the production fills."""
    plan = PlanView(result)
    ax = plan.axes(ax, "Containers")
    count, spot = (plan.array(name, (plan.periods,)) for name in ("containers", "spot_containers"))
    ax.bar(plan.x, count - spot, color=BLUE, label="contract")
    ax.bar(plan.x, spot, bottom=count - spot, color=ORANGE, label="spot")
    filled = plan.array("production", (plan.items, plan.periods)).sum(axis=0) / plan.array("container_size", ())
    ax.plot(plan.x, filled, "o", color=BLACK, markersize=4, label="filled")
    ax.set_ylim(bottom=0)
    legend_below(ax)
    return ax


def plot_cost_curve(result: Source, ax: Axes | None = None) -> Axes:
    """For `piecewise`: the resource's cost against its amount, and where on it each period lies."""
    plan, ax = PlanView(result), plain_axes(ax, "Cost of the resource")
    length = plan.array("segment_length", (-1,))[:, None]
    fixed, rate = (plan.array(name, (len(length), plan.periods)) for name in ("segment_fixed_cost", "segment_rate"))
    load, cost = (plan.array(name, (plan.periods,)) for name in ("load", "resource_cost"))
    start, entry = np.cumsum(length, axis=0) - length, np.cumsum(fixed + rate * length, axis=0) - rate * length
    shown = np.clip((1.3 * load.max() or np.inf) - start, -1, length)[:, 0]
    curves = np.unique(np.vstack([fixed, rate]), axis=1, return_index=True)[1]
    for period in curves:
        amounts = np.column_stack([start[:, 0], start[:, 0] + shown, np.full(len(length), np.nan)])[shown >= 0]
        costs = entry[shown >= 0, period, None] + rate[shown >= 0, period, None] * (amounts - amounts[:, :1])
        style: Any = {"color": BLUE, "lw": 1.5} if len(curves) == 1 else {"color": GREY, "lw": 0.6}
        ax.plot(amounts.ravel(), costs.ravel(), label="tariff" if period == curves[0] else None, **style)
    ax.plot(load, cost, "o", color=ORANGE, markeredgecolor=BLACK, markeredgewidth=0.5, label="periods")
    ax.set(xlabel="amount in a period", ylabel="cost")
    legend_below(ax)
    return ax
