"""Node selection rules."""

from bnb.selection.ordered import BestBound, BestEstimate, BreadthFirst, DepthFirst, Ordered
from bnb.selection.plunge import Plunge
from bnb.selection.ta_hybrid import TaHybrid

__all__ = ["BestBound", "BestEstimate", "BreadthFirst", "DepthFirst", "Ordered", "Plunge", "TaHybrid"]
