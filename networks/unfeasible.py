"""The error for an edge that no flow fits. It has its own file because NetworkX is slow to import."""

from networkx import NetworkXUnfeasible

from networks.simplex import NetworkError


class UnfeasibleEdge(NetworkError, NetworkXUnfeasible):  # type: ignore[misc]
    """An edge's capacity is negative, or below its lower bound. `networkx.network_simplex` calls that unfeasible."""
