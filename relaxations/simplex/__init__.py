"""The dual simplex method on the Dantzig-Wolfe master, whose columns are never listed."""

from relaxations.simplex.engine import DualSimplex

__all__ = ["DualSimplex"]
