"""How much a search has done, in a unit that is the same in every run, so that a seed still decides the tree.

The unit is an array entry that a kernel touches. About 400 million take a second.
"""

from typing import Any

from bnb import Search
from relaxations.lagrangian.exact_dual import ExactDual
from relaxations.lagrangian.periods.bounding import Period

_NODE = 2e4  # the Python around one bound
_OTHER_BOUND = 1e6  # a guess


def work_of(search: Search[Any]) -> float:
    """That of the loop, of its heuristics, and of a built-in bounding that counts its own."""
    own = search.bounding.work if isinstance(search.bounding, ExactDual | Period) else _OTHER_BOUND * search.nodes
    return own + _NODE * (search.nodes + search.probes / 2) + search.work
