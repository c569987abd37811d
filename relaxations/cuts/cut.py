"""A cut, and a master with cuts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.node import FloatArray
from relaxations.master import Master, Rows

LEAST_VIOLATION = 1e-3


class Cut(NamedTuple):
    """`values @ point.flat[variables] <= limit` holds for some best plan of every node.

    It is scaled so that one setup or vehicle counts about 1, and `violation` is by how much the point broke it.
    """

    variables: NDArray[np.intp]
    values: FloatArray
    limit: float
    violation: float


def with_cuts(master: Master, cuts: Sequence[Cut]) -> Master:
    """`master` with a further row for each cut."""
    rows = Rows.of(master)
    added = rows.add("cuts", np.array([cut.limit for cut in cuts]), np.ones(len(cuts)))
    if cuts:
        variables, values = (np.concatenate([cut[part] for cut in cuts]) for part in range(2))
        rows.put(np.repeat(added, [len(cut.values) for cut in cuts]), variables, values)
    return rows.master(master.blocks, master.cost, np.diff(master.first), master.offset)
