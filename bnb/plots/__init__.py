"""Pictures of any search. Each function draws on the axes that it is given, or on new ones, and returns them."""

from bnb.plots.progress import plot_progress
from bnb.plots.side_by_side import plot_trees
from bnb.plots.tree import plot_tree

__all__ = ["plot_progress", "plot_tree", "plot_trees"]
