"""Lower bounds on what one item costs at a leaf's prices. Each gives `None` if the item has no pattern at all."""

from collections.abc import Callable
from functools import partial
from itertools import product
from math import gcd

from instances.proof.curves import (
    Curve,
    clipped,
    least_value,
    lowest,
    shifted,
    tilted,
    with_amount,
    with_batches,
    within_limit,
)
from instances.proof.model import Charge, Lot, Period, Ranges, rounded_up

Price = Callable[[Charge], int]
Program = Callable[[list[Period], Price, Ranges], int | None]


def programs(item: list[Period], ranges: Ranges) -> list[Program]:
    """The bounds that apply to an item within the root's `ranges`, with the quicker one first."""
    machines = {lot.setup[2] for period in item for lot in period.lots if ranges[lot.setup][1]}
    carried = {lot.setup[2] for lot in item[0].lots if lot.setup[0] == "carried"}
    if not carried:
        return _without_carry_over(item)
    apart: list[Program] = [partial(_with_any_through, program) for program in _without_carry_over(item)]
    is_plain = all(
        period.least == period.level and not any(lot.batch for lot in period.lots if lot.setup[2] in machines)
        for period in item
    )
    return (
        [partial(with_its_chain, min(machines)), apart[-1]]
        if is_plain and len(machines) == 1 and machines <= carried
        else apart
    )


def _with_any_through(program: Program, item: list[Period], price: Price, ranges: Ranges) -> int | None:
    """The rows alone say when a setup is carried through, so it is wherever that earns something."""
    cost = program(item, price, ranges)
    return (
        None
        if cost is None
        else cost + sum(min(price(lot.through), 0) for period in item for lot in period.lots if lot.through)
    )


def with_its_chain(machine: object, item: list[Period], price: Price, ranges: Ranges) -> int | None:
    """As `with_any_lots`, for an item that is never late, on one machine that carries its setup over.

    Each demand is met from the latest lot. A state is what a unit of that lot costs by now, and whether the setup is
    carried into the period. A lot has the charges of the carried one only where its setup is carried through.
    """
    holding, before = [price(period.above) for period in item], 0
    states: dict[tuple[int | None, int], int] = {(None, 0): 0}
    for t, period in enumerate(item):
        paid, carried = (lot for lot in period.lots if lot.setup[2] == machine)
        rates, demand, before = (price(paid.per_unit), price(carried.per_unit)), period.level - before, period.level
        after: dict[tuple[int | None, int], int] = {}
        gains = (
            min(rate + sum(holding[t:]), 0) * lot.surplus for rate, lot in zip(rates, (paid, carried), strict=True)
        )
        charges = [price(lot.per_setup) + gain for lot, gain in zip((paid, carried), gains, strict=True)]
        through = price(carried.through) if carried.through else None
        for set_up, is_in, is_out in product(_values(ranges[paid.setup]), _values(ranges[carried.setup]), (0, 1)):
            is_through = is_out > set_up
            if is_through and (not is_in or through is None):
                continue
            move = set_up * charges[0] + is_in * charges[1] + is_through * (through or 0)
            for (unit, was_in), cost in states.items():
                for source in ({unit, rates[is_through]} if set_up or is_in else {unit}) if was_in == is_in else ():
                    if source is not None or not demand:
                        total = cost + move + (source or 0) * demand
                        state = None if source is None else source + holding[t], is_out
                        after[state] = min(total, after.get(state, total))
        states = after
    return min(states.values(), default=None)


def _values(ends: tuple[int, int]) -> range:
    return range(ends[0], ends[1] + 1)


def _without_carry_over(item: list[Period]) -> list[Program]:
    if any(lot.batch for lot in item[0].lots):
        return [partial(with_every_rule, splits_batches=True), with_every_rule]
    if all(period.level == period.due and not period.losable for period in item):
        return [with_any_lots, with_every_rule]
    return [with_every_rule]


def most_pieces(item: list[Period]) -> int:
    """About how many pieces unlike batch sizes can break the item's curves into; 0 if it has none such."""
    sizes, grain = {lot.batch for lot in _possible_lots(item)}, _grain(item)
    return item[-1].most // gcd(*sizes) if sizes - {0, grain} else 0


def _possible_lots(item: list[Period]) -> list[Lot]:
    return [lot for period in item for lot in period.lots if lot.smallest <= lot.largest]


def _grain(item: list[Period]) -> int:
    """What every supply is a multiple of."""
    return gcd(*(lot.batch or 1 for lot in _possible_lots(item))) or 1


def with_every_rule(item: list[Period], price: Price, ranges: Ranges, splits_batches: bool = False) -> int | None:
    """The item's cheapest pattern: period by period, the least cost of each supply so far.

    Once the setups and the numbers of batches are chosen, the rest is a flow problem with whole data. It has a whole
    optimum, so whole amounts of supply are all that need be tried. `splits_batches` allows parts of a batch too.
    The curve counts the supply in grains, so that with one batch size it has no more pieces than without.
    """
    curve: Curve = [(0, 0, 0, 0)]
    grain = 1 if splits_batches or any(period.losable for period in item) else _grain(item)
    for period in item:
        least, level, most = rounded_up(period.least, grain), rounded_up(period.level, grain), period.most // grain
        for lot in period.lots:
            must, may = ranges[lot.setup]
            options = [] if must else [curve]
            if may and lot.smallest <= lot.largest:
                options.append(_after_lot(curve, lot, price, splits_batches, grain, most))
            curve = within_limit(clipped(lowest(options), 0, most))
        if period.losable:
            curve = with_amount(curve, 0, period.losable, price(period.per_loss))
        below = tilted(clipped(curve, least, min(level - 1, most)), period.level, -price(period.below), grain)
        curve = below + tilted(clipped(curve, max(level, least), most), period.level, price(period.above), grain)
    return least_value(curve)


def _after_lot(curve: Curve, lot: Lot, price: Price, splits_batches: bool, grain: int, most: int) -> Curve:
    set_up, rate, size = shifted(curve, 0, price(lot.per_setup)), price(lot.per_unit), lot.batch
    if not size:
        return with_amount(set_up, lot.smallest, lot.largest, rate)
    if splits_batches:  # a unit's share of the batch's price is rounded down, which keeps the bound valid
        return with_amount(set_up, lot.smallest, lot.largest // size * size, rate + price(lot.per_batch) // size)
    cost = price(lot.per_batch) + rate * size
    return with_batches(set_up, lot.smallest // size, lot.largest // size, size // grain, cost, most)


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
