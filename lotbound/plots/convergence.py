"""The subgradient method against the exact dual."""

from collections.abc import Sequence
from itertools import cycle
from math import inf
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bnb.plots.lettering import legend_below
from bnb.record.palette import BLACK, SERIES, legible
from instances import InputError, Instance
from lotbound.plots.view import plain_axes
from lotbound.running.subjects import subject_of
from lotbound.solving import solve
from relaxations import Decomposition
from relaxations.lagrangian.convergence import ascent_bounds


def plot_convergence(
    instance: Instance | Decomposition,
    ax: Axes | None = None,
    steps: int = 150,
    rules: Sequence[object] = ("schedule", "level", "volume"),
) -> Axes:
    """The root's best bound after each step of each rule, and of the surrogate, under the exact value of the dual.

    A full line has the cost of a plan as its target. A dotted one has none.
    """
    subject = subject_of(instance)
    plain: dict[str, Any] = {"branching": "most-fractional", "bounding": "exact-dual", "heuristics": []}
    plain |= {"blocks": "uncapacitated"} if isinstance(instance, Instance) else {}
    exact = solve(instance, node_limit=1, gap=0, **plain).root_bound
    if exact is None:
        raise InputError("the instance is infeasible, so its dual has no finite value")
    ax = plain_axes(ax, f"{legible(subject.name or subject.model)}: the bound at the root")
    problem, target = subject.problem(subject.strategy(plain)), solve(instance, node_limit=2).objective or inf
    methods = [(rule if isinstance(rule, str) else type(rule).__name__, 0, rule) for rule in rules]
    for (name, searches, rule), colour in zip([*methods, ("surrogate", 3, "schedule")], cycle(SERIES)):
        aimed, blind = (ascent_bounds(problem, cost, steps, searches, rule) for cost in (target, inf))
        ax.plot(np.arange(1, steps + 1), aimed, color=colour, label=f"{legible(name)}: {aimed[-1]:.8g}")
        ax.plot(np.arange(1, steps + 1), blind, color=colour, ls=":", lw=1)
    ax.axhline(exact, color=BLACK, ls="--", lw=1, label=f"exact dual: {exact:.8g}")
    ax.set(xlabel="step (dotted: with no plan to aim at)", ylabel="best bound")
    ax.ticklabel_format(useOffset=False)
    legend_below(ax)
    return ax
