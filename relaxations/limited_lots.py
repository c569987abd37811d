"""Give a problem the item block that knows the capacity, for the items that need it."""

from copy import copy

import numpy as np
from numpy.typing import NDArray

from bnb.node import FloatArray
from relaxations.lagrangian.ascent import Ascent
from relaxations.linked.problem import Linked
from relaxations.problem import LotSizing
from relaxations.tuning import tuning

BLOCKS = ("auto", "uncapacitated", "capacitated")

# The share of production that must be beyond the limits. A small tree makes up for a weak bound, and a large cannot.
_IF_SMALL, _IF_LARGE, _IF_LONG = 0.2, 0.05, 0.005


def with_blocks(problem: LotSizing, blocks: str) -> LotSizing:
    """`problem`, with lots limited inside the blocks: of no item, of all that could pass a limit, or by `auto`."""
    if blocks == "uncapacitated":
        return problem
    instance, master = problem.instance, problem.master
    if isinstance(problem, Linked):
        return problem.with_capacitated_blocks(np.full(instance.shape[0], blocks == "capacitated"))
    limit = problem.lot_limits
    is_open = problem.upper[: problem.setups].reshape(instance.shape) > 0
    is_limited = np.asarray((is_open & (limit < instance.most_made[:, None])).any(axis=(1, 2)))
    if blocks == "auto" and is_limited.any() and not problem.has_own_rules:  # such a block is no slower for it
        is_limited &= _would_gain(problem, limit)
    if problem.side:  # a row is far weaker than a floor inside the block, which knows the setups that it takes
        is_limited |= (instance.reach.least.stock > 0).any(axis=1)
    if not is_limited.any():
        return problem
    limited = copy(problem)
    own, limited.curves = problem.blocks_and_curves(limit, is_limited)
    limited.master, limited.unlimited = master._replace(blocks=own), problem
    limited.effort = problem.effort + (0 if problem.has_own_rules else 10 + 4 * instance.shape[1])
    return limited


def _would_gain(problem: LotSizing, limit: FloatArray) -> NDArray[np.bool_]:
    """Which items to limit, from the share of production that passes the limits while capacity is free.

    The capacitated block is many times slower, so it must have much to mend; cuts do for the rest. But with one item
    it solves the whole problem, and on identical machines it lets the tree see that one is full.
    Of an item with no setup to decide it knows no more than the rows do.
    """
    (items, _, periods), ascent = problem.instance.shape, Ascent(problem)
    ascent.climb(np.zeros(1), np.inf, np.inf, lambda: False)
    made = problem.production(ascent.point)
    has_choice = (problem.lower < problem.upper)[: problem.setups].reshape(items, -1).any(axis=1)
    share = (
        _IF_LONG if periods >= tuning.get().long else _IF_LARGE if problem.setups >= tuning.get().large else _IF_SMALL
    )
    share = 0.0 if items == 1 or problem.twins.size else share
    return has_choice & (np.maximum(made - limit, 0.0)[has_choice].sum() > share * made.sum())
