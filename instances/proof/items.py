"""Lower bounds on what one item costs at a leaf's prices. Each gives `None` if the item has no pattern at all."""

from collections.abc import Callable
from functools import partial

from instances.proof.curves import Curve, clipped, least_value, lowest, shifted, tilted, with_amount, with_batches
from instances.proof.lines import ProofError
from instances.proof.model import Charge, Lot, Period, Ranges

MAX_PIECES = 1_000_000  # of one curve; the problem is NP-hard

Price = Callable[[Charge], int]


def programs(item: list[Period]) -> list[Callable[[list[Period], Price, Ranges], int | None]]:
    """The bounds that apply to an item, with the quicker one first."""
    if any(lot.batch for lot in item[0].lots):
        return [partial(with_every_rule, splits_batches=True), with_every_rule]
    if all(period.level == period.due and not period.losable for period in item):
        return [with_any_lots, with_every_rule]
    return [with_every_rule]


def with_every_rule(item: list[Period], price: Price, ranges: Ranges, splits_batches: bool = False) -> int | None:
    """The item's cheapest pattern: period by period, the least cost of each supply so far.

    Once the setups and the numbers of batches are chosen, the rest is a flow problem with whole data. It has a whole
    optimum, so whole amounts of supply are all that need be tried. `splits_batches` allows parts of a batch too.
    """
    curve: Curve = [(0, 0, 0, 0)]
    for period in item:
        for lot in period.lots:
            curve = clipped(_after_lot(curve, lot, price, ranges, splits_batches), 0, period.most)
            if len(curve) > MAX_PIECES:
                raise ProofError(f"an item's cost curve is past the limit of {MAX_PIECES:,} pieces")
        if period.losable:
            curve = with_amount(curve, 0, period.losable, price(period.per_loss))
        curve, level = clipped(curve, period.least, period.most), period.level
        below = tilted(clipped(curve, 0, level - 1), level, -price(period.below))
        curve = below + tilted(clipped(curve, level, period.most), level, price(period.above))
    return least_value(curve)


def _after_lot(curve: Curve, lot: Lot, price: Price, ranges: Ranges, splits_batches: bool) -> Curve:
    must, may = ranges[lot.setup]
    options = [] if must else [curve]
    if may and lot.smallest <= lot.largest:
        set_up, rate, size = shifted(curve, 0, price(lot.per_setup)), price(lot.per_unit), lot.batch
        if not size:
            options.append(with_amount(set_up, lot.smallest, lot.largest, rate))
        elif splits_batches:  # a unit's share of the batch's price is rounded down, which keeps the bound valid
            rate += price(lot.per_batch) // size
            options.append(with_amount(set_up, lot.smallest, lot.largest // size * size, rate))
        else:
            cost = price(lot.per_batch) + rate * size
            options.append(with_batches(set_up, lot.smallest // size, lot.largest // size, size, cost))
    return lowest(options)


def with_any_lots(item: list[Period], price: Price, ranges: Ranges) -> int | None:
    """The cheapest pattern if lots may have any size, and the stock has no floor and no ceiling (Zangwill 1969).

    That is a flow problem with concave costs and no capacities. So in some optimum each lot meets all the demand of a
    run of periods that includes its own. A lot's surplus is held to the end, and is bought in full if that pays.
    """
    periods = len(item)
    holding = [price(period.above) for period in item]
    due = [0, *(max(period.due, 0) for period in item)]
    demand = [due[t + 1] - due[t] for t in range(periods)]
    paid = sum(rate * -period.due for rate, period in zip(holding, item, strict=True) if period.due < 0)
    met: list[int | None] = [0] + [None] * periods  # the least cost of meeting the demand before each period

    for t, period in enumerate(item):
        if demand[t] == 0:
            met[t + 1] = _least(met[t + 1], met[t])
        for lot in period.lots:
            must, may = ranges[lot.setup]
            if not may:
                continue
            setup, rate = price(lot.per_setup), price(lot.per_unit)
            if lot.surplus:
                setup += min(rate + sum(holding[t:]), 0) * lot.surplus
            if must or setup < 0:  # it is made, whether or not it is used
                paid, setup = paid + setup, 0

            best, late_rate, late = met[t], rate, 0
            for first in reversed(range(t)):  # the run begins earlier, and that demand is met late
                if item[first].least >= due[first + 1]:
                    break
                late_rate += price(item[first].below)
                late += late_rate * demand[first]
                if (before := met[first]) is not None:
                    best = _least(best, before + late)
            if best is None:
                continue
            cost = best + setup
            for last in range(t, periods):
                cost += rate * demand[last]
                rate += holding[last]
                if (known := met[last + 1]) is None or cost < known:
                    met[last + 1] = cost
    return None if (cost_of_lots := met[periods]) is None else paid + cost_of_lots


def _least(one: int | None, other: int | None) -> int | None:
    return other if one is None else one if other is None else min(one, other)
