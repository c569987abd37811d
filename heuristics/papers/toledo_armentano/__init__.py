"""The production shifts of Toledo and Armentano (2006, section 4)."""

from heuristics.papers.toledo_armentano.smoothing import Smoothing, SmoothingParameters

__all__ = ["Smoothing", "SmoothingParameters"]
