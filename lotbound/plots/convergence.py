"""The subgradient method against the exact dual."""

from math import inf

import numpy as np
from matplotlib.axes import Axes

from bnb.record.palette import BLACK, BLUE, ORANGE, legible
from instances import InputError, Instance
from lotbound.models import MODELS
from lotbound.plots.view import plain_axes
from lotbound.solving import solve
from relaxations.lagrangian.convergence import ascent_bounds


def plot_convergence(instance: Instance, ax: Axes | None = None, steps: int = 150) -> Axes:
    """The root's best bound after each subgradient and each surrogate step, under the exact value of the dual."""
    exact = solve(instance, heuristics=[], node_limit=1, gap=0).root_bound
    if exact is None:
        raise InputError("the instance is infeasible, so its dual has no finite value")
    ax = plain_axes(ax, f"{legible(instance.name or instance.model)}: the bound at the root")
    problem, target = MODELS[instance.model].problem(instance), solve(instance, node_limit=2).objective or inf
    for name, searches, colour in (("subgradient", 0, BLUE), ("surrogate", 3, ORANGE)):
        bounds = ascent_bounds(problem, target, steps, searches)
        ax.plot(np.arange(1, steps + 1), bounds, color=colour, label=f"{name}: {bounds[-1]:.8g}")
    ax.axhline(exact, color=BLACK, ls="--", lw=1, label=f"exact dual: {exact:.8g}")
    ax.set(xlabel="step", ylabel="best bound")
    ax.ticklabel_format(useOffset=False)
    ax.legend(frameon=False, loc="lower right")
    return ax
