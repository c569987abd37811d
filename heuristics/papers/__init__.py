"""Each paper's heuristic, as published."""

from heuristics.papers.parameters import ABSI, MOLINA, RIZK, TOLEDO_ARMENTANO

__all__ = ["ABSI", "MOLINA", "RIZK", "TOLEDO_ARMENTANO"]
