"""Performance profiles (Dolan and More 2002)."""

from collections.abc import Sequence
from itertools import cycle
from math import inf
from typing import TYPE_CHECKING, Literal

import numpy as np

from bnb.record.palette import SERIES, brief
from experiments.grid.runs import Run
from experiments.report.measures import group, trials

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Measure = Literal["seconds", "nodes"]
_FLOORS = {"seconds": 1e-4, "nodes": 1.0}


def performance_ratios(runs: Sequence[Run], measure: Measure) -> dict[str, list[float]]:
    """For each strategy and trial, its effort over the least of any strategy; infinite without a proof."""
    ratios: dict[str, list[float]] = {label: [] for label in group(runs, "strategy")}
    for trial in trials(runs):
        efforts = {label: max(run.effort(measure), _FLOORS[measure]) for label, run in trial.items() if run.is_solved}
        for label, own in ratios.items():
            own.append(efforts[label] / min(efforts.values()) if label in efforts else inf)
    return ratios


def plot_profile(runs: Sequence[Run], ax: "Axes | None" = None, measure: Measure = "seconds") -> "Axes":
    """For each factor, the share of trials that a strategy proves within that factor of the best. Higher is better."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    from bnb.plots.lettering import legend_below
    from bnb.plots.sizing import new_axes

    ax = ax or new_axes(7, 4.5)
    ratios, lines = performance_ratios(runs, measure), []
    end = 1.5 * max((ratio for own in ratios.values() for ratio in own if ratio < inf), default=1.0)
    for own, colour, style in zip(ratios.values(), cycle(SERIES), cycle(("-", "--", "-.", ":", (0, (5, 1))))):
        factors = np.unique([1.0, *(ratio for ratio in own if ratio < inf), end])
        shares = np.searchsorted(np.sort(own), factors, side="right") / max(len(own), 1)
        lines += ax.step(factors, shares, where="post", color=colour, ls=style)
    ax.set(xscale="log", xlim=(1, end), ylim=(-0.02, 1.02), ylabel="share of trials proved")
    ax.set_xlabel(f"{'total nodes' if measure == 'nodes' else measure}, as a multiple of the best strategy's")
    ax.spines[["top", "right"]].set_visible(False)
    # Plain factors such as 2 and 5, where a logarithmic axis would write powers of ten on top of each other.
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 1.2, 1.5, 2, 3) if end < 4 else (1, 2, 5) if end < 300 else (1,)))
    ax.xaxis.set(major_formatter=FuncFormatter(lambda factor, _: f"{factor:g}"), minor_formatter=NullFormatter())
    legend_below(ax, lines, [brief(label, 80) for label in ratios])
    return ax
