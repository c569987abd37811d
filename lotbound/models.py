"""What solves each model. A new model is one more row."""

from collections.abc import Callable
from typing import Any, NamedTuple

from heuristics.papers.lagrangian import Paper
from heuristics.papers.parameters import ABSI, MOLINA, RIZK, TOLEDO_ARMENTANO
from heuristics.search.cut_out import MakeWorkingPlan, WorkingPlan
from heuristics.search.plant_cut_out import working_plant
from heuristics.search.plant_repair import PLANT
from instances import Instance
from relaxations import LotSizing
from relaxations.models.fleet import containers
from relaxations.models.machines import Machines
from relaxations.models.plant import plant
from relaxations.models.safety_stock import GuardedStock
from relaxations.models.segments import piecewise


class Model(NamedTuple):
    """A model's decomposition, its paper's heuristic, and how a part is cut out of its plan."""

    problem: Callable[[Any], LotSizing]
    paper: Paper
    working_plan: MakeWorkingPlan = WorkingPlan


MODELS = {
    "clsp": Model(Machines, TOLEDO_ARMENTANO),
    "parallel": Model(Machines, TOLEDO_ARMENTANO),
    "safety-stock": Model(GuardedStock, ABSI),
    "transport": Model(containers, MOLINA),
    "piecewise": Model(piecewise, RIZK),
    "plant": Model(plant, PLANT, working_plant),
}


def network_graph(instance: Instance) -> Any:
    """The instance's LP relaxation as a `networkx.MultiDiGraph`, for `networks` to solve or to draw.

    The LP bound is the flow's cost plus `graph.graph["offset"]`. Nodes have a `label` and a `pos`; edges have a `kind`.

    >>> from lotbound import Clsp
    >>> from networks import generalized_network_simplex
    >>> graph = network_graph(Clsp(demand=[[20, 20]], holding_cost=1, setup_cost=60, capacity=50))
    >>> generalized_network_simplex(graph)[0]
    80.0
    """
    problem = MODELS[instance.model].problem(instance)
    return problem.network().graph(problem.lower, problem.upper)
