"""Everything that makes plans: the papers' Lagrangian heuristics, dives and neighbourhood search."""

from bnb.moved import redirect_old_paths
from heuristics.moved import MOVED
from heuristics.papers.lagrangian import LagrangianHeuristic, Paper, RepairInTree
from heuristics.papers.parameters import ABSI, MOLINA, RIZK, TOLEDO_ARMENTANO
from heuristics.papers.toledo_armentano import Smoothing, SmoothingParameters
from heuristics.search.dive import Dive
from heuristics.search.neighbourhoods import Neighbourhoods

__all__ = [
    "ABSI",
    "MOLINA",
    "RIZK",
    "TOLEDO_ARMENTANO",
    "Dive",
    "LagrangianHeuristic",
    "Neighbourhoods",
    "Paper",
    "RepairInTree",
    "Smoothing",
    "SmoothingParameters",
]

redirect_old_paths(MOVED)
