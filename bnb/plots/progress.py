"""The bound and the incumbent, as they meet."""

from collections.abc import Sequence
from math import nan
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from bnb.plots.layout import drawable
from bnb.plots.lettering import legend_below
from bnb.plots.sizing import new_axes
from bnb.record import Tree
from bnb.record.palette import SERIES, legible
from bnb.record.timeline import Timeline


def plot_progress(
    source: Tree | Sequence[Sequence[Any]],
    ax: Axes | None = None,
    against: Literal["seconds", "nodes"] = "seconds",
    label: str = "",
) -> Axes:
    """Draw a tree record, or a history of (seconds, nodes, objective, bound). Call it again to add another run."""
    if against not in ("seconds", "nodes"):
        raise ValueError(f"against: choose seconds or nodes, not {against!r}")
    ax = ax or new_axes(8, 5)
    history = np.array(_history(source) if isinstance(source, Tree) else source, dtype=float).reshape(-1, 4)
    seconds, nodes, objective, bound = drawable(history).T
    # Before the root is bounded there is only a trivial bound, which would flatten the picture.
    bound = np.where(nodes > 0, bound, np.nan)
    colour, prefix = SERIES[len(ax.lines) // 2 % len(SERIES)], f"{legible(label)}: " if label else ""
    for values, name, style in ((objective, "incumbent", "-"), (bound, "bound", "--")):
        when = seconds if against == "seconds" else nodes
        ax.step(when, values, style, where="post", color=colour, marker="o", markevery=[-1], label=prefix + name)
    ax.set(xlabel=against, ylabel="cost")
    ax.ticklabel_format(useOffset=False)
    ax.spines[["top", "right"]].set_visible(False)
    ax.locator_params(axis="x", nbins=5, integer=against == "nodes")
    keys = [Line2D([], [], color=line.get_color(), ls=line.get_linestyle()) for line in ax.lines]  # without the dots
    legend_below(ax, keys, [str(line.get_label()) for line in ax.lines])
    return ax


def _history(tree: Tree) -> list[tuple[float, ...]]:
    timeline, entries, values = Timeline(tree), [], [nan, nan]
    curves = timeline.objectives(), timeline.bounds()
    changes = [(seconds, nodes, at, value) for at, curve in enumerate(curves) for nodes, seconds, value in curve]
    for seconds, nodes, at, value in sorted(changes, key=lambda change: (change[1], change[0])):
        values[at] = value
        entries.append((seconds, nodes, *values))
    return [*entries, (timeline.last.seconds, timeline.last.nodes, *values)]
