"""One search on several processes."""

from bnb.workers.leader import Team

__all__ = ["Team"]
