"""Pictures. Each function draws on the axes that it is given, or on new ones, and returns them."""

from bnb.plots import Explorer, explore, paper_style, plot_progress, plot_tree, plot_trees
from lotbound.plots.convergence import plot_convergence
from lotbound.plots.extras import plot_containers, plot_cost_curve, plot_deficits
from lotbound.plots.load import plot_load, plot_resource
from lotbound.plots.network import plot_network
from lotbound.plots.plan import plot_plan
from lotbound.plots.stock import plot_stock

__all__ = [
    "Explorer",
    "explore",
    "paper_style",
    "plot_containers",
    "plot_convergence",
    "plot_cost_curve",
    "plot_deficits",
    "plot_load",
    "plot_network",
    "plot_plan",
    "plot_progress",
    "plot_resource",
    "plot_stock",
    "plot_tree",
    "plot_trees",
]
