"""One search on several processes.

The calling process is the *leader*, and keeps the whole tree. Each other process is a *helper*, which searches the open
nodes that it is lent. It works for a *shift* of about half a second, and then reports what it has closed. A *lane* is
the leader's connection to one helper, and the `Team` is the observer that runs all lanes.
"""

from bnb.workers.leader import Team

__all__ = ["Team"]
