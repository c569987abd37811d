"""Branching rules that need no knowledge of the problem."""

from bnb.branching.composing import Chain, Wrapper
from bnb.branching.most_fractional import MostFractional
from bnb.branching.reliability import PseudoCost, Reliability, Strong

__all__ = ["Chain", "MostFractional", "PseudoCost", "Reliability", "Strong", "Wrapper"]
