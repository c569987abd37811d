"""Bounds for lot sizing, and the branching rules that need to know the model."""

from relaxations.ascent import Schedule
from relaxations.branching import LargestSetupCost, TaHybridBranching
from relaxations.exact_dual import ExactDual
from relaxations.feasible_first import FeasibleFirst, SetupCounts
from relaxations.look_ahead import LookAhead
from relaxations.network.bounding import NetworkBound
from relaxations.problem import LotSizing, PricedRelaxation
from relaxations.subgradient import Subgradient
from relaxations.surrogate import Surrogate

__all__ = [
    "ExactDual",
    "FeasibleFirst",
    "LargestSetupCost",
    "LookAhead",
    "LotSizing",
    "NetworkBound",
    "PricedRelaxation",
    "Schedule",
    "SetupCounts",
    "Subgradient",
    "Surrogate",
    "TaHybridBranching",
]
