"""Everything that makes plans: the papers' Lagrangian heuristics, dives and neighbourhood search."""

from heuristics.dive import Dive
from heuristics.lagrangian import LagrangianHeuristic, Paper, RepairInTree
from heuristics.neighbourhoods import Neighbourhoods
from heuristics.papers import TOLEDO_ARMENTANO
from heuristics.shifts import Smoothing, SmoothingParameters

__all__ = [
    "TOLEDO_ARMENTANO",
    "Dive",
    "LagrangianHeuristic",
    "Neighbourhoods",
    "Paper",
    "RepairInTree",
    "Smoothing",
    "SmoothingParameters",
]
