"""Bounds for lot sizing and for blocks of one's own, and the branching rules that need to know the model."""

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
from relaxations.own.block import Block, BlockError
from relaxations.own.checking import check_block
from relaxations.own.decomposition import Decomposition
from relaxations.own.items import ItemBlock
from relaxations.problem import LotSizing, PricedRelaxation
from relaxations.subtrees import CompiledSubtrees

__all__ = [
    "Block",
    "BlockError",
    "Climb",
    "CompiledSubtrees",
    "Decomposition",
    "Evaluation",
    "ExactDual",
    "FeasibleFirst",
    "ItemBlock",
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
    "check_block",
]

redirect_old_paths(MOVED)
