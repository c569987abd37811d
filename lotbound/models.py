"""What solves each model. A new model is one more row."""

from collections.abc import Callable
from typing import Any, NamedTuple

from heuristics.lagrangian import Paper
from heuristics.papers import TOLEDO_ARMENTANO
from relaxations import LotSizing
from relaxations.models.machines import Machines


class Model(NamedTuple):
    """A model's decomposition, and its paper's heuristic."""

    problem: Callable[[Any], LotSizing]
    paper: Paper


MODELS = {"clsp": Model(Machines, TOLEDO_ARMENTANO), "parallel": Model(Machines, TOLEDO_ARMENTANO)}
