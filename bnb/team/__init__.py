"""One search on several processes."""

from bnb.team.leader import Team

__all__ = ["Team"]
