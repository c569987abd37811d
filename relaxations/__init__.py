"""Bounds for lot sizing, and the branching rules that need to know the model."""

from bnb.moved import redirect_old_paths
from relaxations.branching.feasible_first import FeasibleFirst, SetupCounts
from relaxations.branching.look_ahead import LookAhead
from relaxations.branching.toledo_armentano import LargestSetupCost, TaHybridBranching
from relaxations.lagrangian.bounding import LagrangianBounding
from relaxations.lagrangian.exact_dual import ExactDual
from relaxations.lagrangian.oracle import Evaluation, Lagrangian
from relaxations.lagrangian.periods.bounding import Period
from relaxations.lagrangian.steps import Climb, LevelRule, Schedule, StepRule, VolumeRule
from relaxations.lagrangian.subgradient import Subgradient
from relaxations.lagrangian.surrogate import Surrogate
from relaxations.moved import MOVED
from relaxations.network.bounding import NetworkBound
from relaxations.problem import LotSizing, PricedRelaxation
from relaxations.subtrees import CompiledSubtrees

__all__ = [
    "Climb",
    "CompiledSubtrees",
    "Evaluation",
    "ExactDual",
    "FeasibleFirst",
    "Lagrangian",
    "LagrangianBounding",
    "LargestSetupCost",
    "LevelRule",
    "LookAhead",
    "LotSizing",
    "NetworkBound",
    "Period",
    "PricedRelaxation",
    "Schedule",
    "SetupCounts",
    "StepRule",
    "Subgradient",
    "Surrogate",
    "TaHybridBranching",
    "VolumeRule",
]

redirect_old_paths(MOVED)
