"""A `Decomposition` as a MIP, for a rival."""

import numpy as np

from instances import InputError
from instances.formulations import Mip
from relaxations import Decomposition


def mip_of(problem: object) -> Mip:
    """Its linking rows, and the `constraints` that the user has given for each block."""
    if not isinstance(problem, Decomposition):
        raise InputError("a rival needs a MIP, and a problem that is no Decomposition has none")
    mip, parts = Mip(), [("linking", problem.constraints, 0)]
    for number, block in enumerate(problem.blocks):
        if block.constraints is None:
            raise InputError(f"a rival needs a MIP, so give block {number} its own rules as Block(constraints=...)")
        parts.append((f"block {number}", block.constraints, problem.starts[number]))
    columns = mip.add_columns("x", problem.cost, problem.most, problem.is_whole)
    mip.columns["setup"] = np.flatnonzero(problem.is_whole)  # what a start gives
    for name, given, first in parts:
        mip.put(mip.add_rows(name, given.lower, given.upper)[given.row], columns[first + given.column], given.value)
    return mip
