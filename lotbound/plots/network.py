"""The network of an instance's LP relaxation."""

from matplotlib.axes import Axes

from bnb.plots.sizing import new_axes
from instances import Instance
from lotbound.models import network_graph
from lotbound.solving import solve
from networks import draw_network, generalized_network_simplex


def plot_network(instance: Instance, ax: Axes | None = None) -> Axes:
    """The network that the `network` bounding solves, with its optimal flow if it has one."""
    graph = network_graph(instance)
    is_feasible = solve(instance, bounding="network", heuristics=[], node_limit=1).root_bound is not None
    return draw_network(graph, generalized_network_simplex(graph)[1] if is_feasible else None, ax or new_axes(11, 8))
