"""Branching rules that need no knowledge of the problem."""

from bnb.branching.most_fractional import MostFractional
from bnb.branching.reliability import PseudoCost, Reliability, Strong

__all__ = ["MostFractional", "PseudoCost", "Reliability", "Strong"]
