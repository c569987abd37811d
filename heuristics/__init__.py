"""Everything that makes plans: the papers' Lagrangian heuristics, dives and neighbourhood search."""

from heuristics.dive import Dive
from heuristics.lagrangian import LagrangianHeuristic, Paper, RepairInTree
from heuristics.neighbourhoods import Neighbourhoods
from heuristics.papers import ABSI, MOLINA, RIZK, TOLEDO_ARMENTANO
from heuristics.toledo_armentano import Smoothing, SmoothingParameters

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
