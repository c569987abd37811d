"""The branching rules that know the model."""

from relaxations.branching.toledo_armentano import LargestSetupCost, TaHybridBranching

__all__ = ["LargestSetupCost", "TaHybridBranching"]
