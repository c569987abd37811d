"""Minimum-cost flow with gains."""

from networks.drawing import draw_network
from networks.graphs import from_graph, generalized_network_simplex
from networks.simplex import Basis, GeneralizedNetwork, NetworkError

__all__ = ["Basis", "GeneralizedNetwork", "NetworkError", "draw_network", "from_graph", "generalized_network_simplex"]
