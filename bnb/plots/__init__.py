"""Pictures of any search. Each function draws on the axes that it is given, or on new ones, and returns them."""

from bnb.plots.explorer import Explorer, explore
from bnb.plots.progress import plot_progress
from bnb.plots.side_by_side import plot_trees
from bnb.plots.sizing import paper_style
from bnb.plots.tree import plot_tree

__all__ = ["Explorer", "explore", "paper_style", "plot_progress", "plot_tree", "plot_trees"]
