"""Rounds of cuts at the root."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bnb.node import FloatArray
from instances.decimals import margin
from relaxations.cuts.cut import Cut, with_cuts
from relaxations.problem import LotSizing
from relaxations.simplex import DualSimplex
from relaxations.simplex.iteration import CUT_OFF, FRACTIONAL, WHOLE, WITH_POINT

_MOST_ROUNDS = 25
_TAILING_OFF = 0.01  # a round that adds less than this share of the gain so far is a poor one


class Tightened(NamedTuple):
    """The cuts that bind at the root, the prices of all rows there, and the bound without and with the cuts."""

    cuts: list[Cut]
    prices: FloatArray
    plain_bound: float
    bound: float


def cut_root(problem: LotSizing, cutoff: float, should_stop: Callable[[], bool]) -> Tightened | None:
    """Add the most violated cuts and drop the slack ones, until the bound stops rising."""
    rows, best, poor_rounds = len(problem.master.limit), None, 0
    cuts: list[Cut] = []
    prices = np.zeros(rows)
    for _ in range(_MOST_ROUNDS):
        simplex = DualSimplex(problem, with_cuts(problem.master, cuts))
        simplex.start_from(np.append(prices, np.zeros(rows + len(cuts) - len(prices))), problem.lower, problem.upper)
        code, bound, _ = simplex.solve(cutoff, WITH_POINT, should_stop)
        if code not in (FRACTIONAL, WHOLE, CUT_OFF):
            break
        is_kept = simplex.basis.prices > 0
        is_kept[:rows] = True
        cuts = [cut for cut, kept in zip(cuts, is_kept[rows:], strict=True) if kept]
        prices = simplex.basis.prices[is_kept]
        poor_rounds += best is not None and bound - best.bound <= _TAILING_OFF * (bound - best.plain_bound)
        best = Tightened(cuts, prices, best.plain_bound if best else bound, bound)
        if code != FRACTIONAL or poor_rounds >= 2 or len(cuts) > 3 * rows + 30:
            break
        found = sorted(problem.cuts(simplex.point), key=lambda cut: -cut.violation)[: rows + 10]
        if not found:
            break
        cuts = cuts + [_with_margin(cut, problem) for cut in found]
    return best


def _with_margin(cut: Cut, problem: LotSizing) -> Cut:
    """A cut may be scaled by one small lot, beside which the margin of the item's amounts is large."""
    (items, machines, periods), most_made = problem.instance.shape, problem.instance.most_made
    block, variable = np.divmod(cut.variables, problem.master.cost.shape[1])
    is_amount = (block < items) & (variable >= machines * periods)
    margins = margin(most_made[block[is_amount], 0], periods)
    return cut._replace(limit=cut.limit + float(np.abs(cut.values[is_amount]) @ margins))
