"""The items of `plant`: each goes to the quickest program that is exact for it.

An item with batches that `batches` does not serve has lots of any size here; the tree makes them whole.
"""

import numpy as np
from numpy.typing import NDArray

from relaxations.blocks.batches import Batches, batched_items
from relaxations.blocks.capacitated import LEAST, LEVEL, MOST, Supplies
from relaxations.blocks.interface import Blocks
from relaxations.blocks.limited import limited_items
from relaxations.blocks.wagner_whitin import on_time_items
from relaxations.blocks.zangwill import late_items


def plant_items(supplies: Supplies, batches: Batches, stops_early: bool) -> Blocks:
    """The blocks of items with these `supplies`, whose marks never fall."""
    demand, machines = np.diff(supplies.marks[:, :, LEVEL], prepend=0.0), supplies.limit.shape[2] - 1
    is_quick = never_overshoots(supplies, batches)
    may_be_late = supplies.marks[:, :, LEAST] < supplies.marks[:, :, LEVEL]
    late = late_items(demand, may_be_late, machines, stops_early)
    quick = on_time_items(demand, stops_early).replaced(may_be_late.any(axis=1) & is_quick, late)
    limited = limited_items(quick, supplies, is_quick, falls_back_on_quick=False)
    return limited.replaced(batches.unit > 0, batched_items(batches, supplies))


def never_overshoots(supplies: Supplies, batches: Batches) -> NDArray[np.bool_]:
    """The items that make just their demand. A program without limits allows all of their patterns."""
    has_surplus = supplies.marks[:, -1, MOST] > supplies.marks[:, -1, LEVEL]
    return ~(has_surplus | supplies.smallest.any(axis=(1, 2)) | (batches.unit > 0))
