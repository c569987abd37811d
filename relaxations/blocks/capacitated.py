"""One item whose lots must each fit their machine: a program over cumulative supply (Shaw and Wagelmans 1998).

The variables are setups and production `[machine, period]`, then per period the stock above its level, and where the
model has them the stock below it (a backlog or a deficit) and the lost sales. Setups are sunk as in `wagner_whitin`,
but for those with a minimum lot.

A period has a *stage* for each machine's lot, one for its lost sales, which are a lot without a setup, and one for its
stock. Each stage turns the least cost of every supply so far, a piecewise-linear curve, into the next.

Two things keep the curves small. A supply that is further than a *window* from those of the last few answers is priced
by a few pieces from below. Every cost is then still a lower bound, and it is exact if the cheapest way keeps inside the
window. If it does not, the window is doubled. And the problem is NP-hard, so where a curve outgrows its room the answer
is NaN.
"""

from math import inf, nan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.jit import routine, step
from bnb.jit.heartbeat import spend
from bnb.jit.vectors import fill
from bnb.node import FloatArray, IntArray
from instances.decimals import margin
from relaxations.blocks.curves import AT_START, END, FIELDS, START, append, least_sum, lower_envelope
from relaxations.blocks.interface import Blocks, Program
from relaxations.blocks.stages import (
    Lot,
    best_origin,
    blur_far_stock,
    cheapest_origin,
    with_a_linear_lot,
    with_a_minimum_lot,
    with_stock,
)
from relaxations.blocks.wagner_whitin import is_sunk
from relaxations.tuning import tuning

MOST_PIECES_IN_ALL = 2**22  # of one item's curves, which is 160 MiB if they are ever used

_SHRINK = 0.9  # of a window that was wide enough, so that one odd set of prices does not keep it wide
PIECE_WORK = 30  # array entries that take as long as making one piece
_PULL = 0.5  # of the way from the centre of a window to the last answer
# A relaxed setup that is paid for in full may still lack its minimum lot. A node that makes it must forbid that.
_NEARLY_MADE = 1 - 2.0**-53
LEAST, LEVEL, MOST = range(3)


class Supplies(NamedTuple):
    """The items' data, and room for the program. Supply is counted without the opening stock."""

    marks: FloatArray  # [item, period, least or level or most]: of the supply so far
    limit: FloatArray  # [item, period, stage]: the largest lot on each machine, then the most sales that can be lost
    smallest: FloatArray  # [item, period, stage]: the least that a setup makes
    is_linear: NDArray[np.bool_]  # [item]: its free setups are relaxed as in an LP, which keeps its curves convex
    has_below: bool
    trace: FloatArray  # [item]: the margin of a supply, which is a sum over the stages. An amount up to this is none
    centre: FloatArray  # [item, period]: the middle of the window
    window: FloatArray  # [item]
    least_window: FloatArray
    most_pieces: int  # of a curve that is not convex
    curves: FloatArray  # [piece, field]: the curve before each stage, and after the last
    spans: IntArray  # [stage, first or stop]: where they are
    origins: FloatArray  # [stage]: of a linear item, whose curves are not kept: where a lot would best start
    needed: FloatArray  # [period]: the least supply from which the later lots can still meet the demand
    work: FloatArray  # [buffer, piece, field]
    queue: IntArray
    pattern: FloatArray  # room for one
    pieces_made: FloatArray  # one number: by all forward passes so far
    outgrown: IntArray  # one number: how many of those ran out of room


def make_supplies(
    least: FloatArray,
    level: FloatArray,
    most: FloatArray,
    limit: FloatArray,
    has_below: bool,
    may_be_lost: FloatArray | None = None,
    most_pieces: int | None = None,
    smallest: FloatArray | float = 0.0,
) -> Supplies:
    """The supply up to each `[item, period]` lies from `least` to `most`, and at `level` the stock costs nothing.

    A lot `[item, machine, period]` lies from `smallest` to `limit`. `has_below` says whether there are variables for
    stock below the level, and `may_be_lost[item, period]` how many sales may be lost.
    """
    marks = np.stack(np.broadcast_arrays(least, level, most), axis=2).astype(float, order="C")
    (items, periods, _), size = marks.shape, np.abs(marks).max(axis=(1, 2))
    lost = np.zeros((items, periods)) if may_be_lost is None else may_be_lost
    smallest = np.pad(np.broadcast_to(smallest, limit.shape), ((0, 0), (0, 1), (0, 0))).swapaxes(1, 2)
    limit = np.concatenate([np.minimum(limit, 2 * size[:, None, None]), lost[:, None]], axis=1).swapaxes(1, 2)
    stages, most_pieces = periods * (limit.shape[2] + 1), most_pieces or tuning.get().most_pieces
    room = max(most_pieces, 3 * stages + 8)  # each stage adds at most a piece or two to a convex curve
    return Supplies(
        marks=marks,
        limit=np.array(limit, dtype=float, order="C"),
        smallest=np.array(smallest, dtype=float, order="C"),
        is_linear=np.zeros(items, bool),
        has_below=has_below,
        trace=margin(size, stages),
        centre=marks[:, :, LEVEL].copy(),
        window=np.maximum(4 * size / periods, 1e-300),
        least_window=np.maximum(size / periods, 1e-300),
        most_pieces=most_pieces,
        curves=np.empty((min((stages + 2) * room, MOST_PIECES_IN_ALL), FIELDS)),
        spans=np.zeros((stages + 1, 2), np.int32),
        origins=np.zeros(stages),
        needed=np.zeros(periods),
        work=np.empty((5, room, FIELDS)),
        queue=np.zeros(room, np.int32),
        pattern=np.zeros(periods * (2 * limit.shape[2] + 1)),
        pieces_made=np.zeros(1),
        outgrown=np.zeros(1, np.int32),
    )


def capacitated_items(supplies: Supplies) -> Blocks:
    """A block for each item. Its answer may be NaN, so a master takes it only inside `limited`."""
    return _PROGRAM.blocks(supplies, len(supplies.marks))


@step
def _restricted(
    items: Supplies,
    item: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    lowered: FloatArray,
    raised: FloatArray,
) -> float:
    cost = _cheapest(items, item, price, lower, upper, inf, items.pattern)
    if cost < inf:
        _write_penalties(items, item, price, lower, upper, cost, lowered, raised)
    return cost


@routine
def _cheapest(
    items: Supplies, item: int, price: FloatArray, lower: IntArray, upper: IntArray, to_beat: float, pattern: FloatArray
) -> float:
    """As `cheapest_pattern`, where `to_beat` is above minus infinity. The curves stay for the penalties."""
    while True:
        best, supply = _forwards(items, item, price, lower, upper)
        best += sunk_cost(items, item, price, lower, upper)
        if not best < to_beat:
            return best
        farthest = _trace_back(items, item, price, lower, upper, supply, pattern)
        if farthest <= items.window[item]:
            items.window[item] = max(_SHRINK * items.window[item], 1.2 * farthest, items.least_window[item])
            _follow(items, item, pattern[2 * len(lower) :])
            return best
        items.window[item] *= 2


@step
def _write_penalties(
    items: Supplies,
    item: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    best: float,
    lowered: FloatArray,
    raised: FloatArray,
) -> None:
    """After `_cheapest` found `best`: the cost of closing and of opening each setup, by one backward pass.

    The cost to go is kept as a curve of minus the supply, so that the stages are the same as forwards. A penalty is
    exact if its own cheapest way keeps inside the window, and else a lower bound. Without room, it is `best`.
    """
    (_, periods, lots), work, trace = items.limit.shape, items.work, items.trace[item]
    sunk, room, here = sunk_cost(items, item, price, lower, upper), work.shape[1], 3
    fill(lowered, best)
    fill(raised, best)
    if items.is_linear[item]:
        return
    size = append(work[here], 0, -items.marks[item, periods - 1, MOST], 0.0, 0.0, 0.0, 0.0, -1.0)
    for period in range(periods - 1, -1, -1):
        level, most = items.marks[item, period, LEVEL], items.marks[item, period, MOST]
        below, above = stock_prices(items, price, len(lower), period)
        size = with_stock(work[here, :size], -most, -items.needed[period], -level, above, below, work[7 - here], trace)
        if size == room:
            return
        here = 7 - here
        size = blur_far_stock(work[here, :size], -items.centre[item, period], items.window[item], trace)
        least = items.needed[period - 1] if period else 0.0
        for lot in range(lots - 1, -1, -1):
            terms = lot_terms(items, item, price, lower, upper, period, lot)
            span, to_go, quantity = items.spans[period * (lots + 1) + lot], work[here, :size], lot * periods + period
            opened = with_a_minimum_lot(to_go, terms, -least, work, items.queue, trace) if terms.limit > 0 else 0
            spend(PIECE_WORK * size)
            if opened == room:
                return
            if lot < lots - 1 and lower[quantity] < upper[quantity]:
                so_far = items.curves[span[0] : span[1]]
                without, through = least_sum(so_far, to_go, trace), least_sum(so_far, work[2, :opened], trace)
                sides = setup_sides(terms, price[quantity], best, sunk + without, sunk + through)
                lowered[quantity], raised[quantity] = sides
            if opened or terms.is_forced:
                to_go = to_go[: 0 if terms.is_forced else size]
                size, here = lower_envelope(to_go, work[2, :opened], work[7 - here], trace), 7 - here
                if size == room:
                    return


@step
def _forwards(items: Supplies, item: int, price: FloatArray, lower: IntArray, upper: IntArray) -> tuple[float, float]:
    """Fill in the curves. Returns the least cost without the sunk setups, and the final supply that has it."""
    (_, periods, lots), work, curves, trace = items.limit.shape, items.work, items.curves, items.trace[item]
    room, needed = work.shape[1], -inf
    for period in range(periods - 1, -1, -1):
        items.needed[period] = needed = max(needed, items.marks[item, period, LEAST])
        for lot in range(lots):
            needed -= lot_terms(items, item, price, lower, upper, period, lot).limit
    first, stop = 0, append(curves, 0, 0.0, 0.0, 0.0, 0.0, 0.0, trace)
    for period in range(periods):
        level, most = items.marks[item, period, LEVEL], items.marks[item, period, MOST]
        # A supply below `short` cannot reach what is needed, even if every lot that is left in the period is full.
        short = items.needed[period] - 2 * trace
        for lot in range(lots):
            short -= lot_terms(items, item, price, lower, upper, period, lot).limit
        for lot in range(lots + 1):
            while first + 1 < stop and curves[first, END] < short:
                first += 1
            stage = period * (lots + 1) + lot
            items.spans[stage, 0], items.spans[stage, 1] = first, stop
            # A linear item's curves are long, but none is needed again. So they take turns in two places.
            free = stop if not items.is_linear[item] else room if first < room else 0
            curve, out = curves[first:stop], curves[free : free + room]
            if lot == lots:
                below, above = stock_prices(items, price, len(lower), period)
                size = with_stock(curve, items.needed[period], most, level, below, above, out, trace)
            else:
                terms = lot_terms(items, item, price, lower, upper, period, lot)
                if not (terms.limit > 0 or terms.is_forced):
                    continue
                short += terms.limit
                if terms.limit == 0:
                    size = 0  # it is forced, and does not fit
                elif items.is_linear[item]:
                    items.origins[stage] = cheapest_origin(curve, terms.price, trace)
                    size = with_a_linear_lot(curve, terms, out, trace)
                else:
                    size = with_a_minimum_lot(curve, terms, most, work, items.queue, trace)
                    without = curve[: 0 if terms.is_forced else len(curve)]
                    size = len(out) if size == room else lower_envelope(without, work[2, :size], out, trace)
            is_outgrown = size == len(out) or (size >= items.most_pieces and not items.is_linear[item])
            if is_outgrown or size == 0:
                items.outgrown[0] += is_outgrown
                return nan if is_outgrown else inf, 0.0
            first, stop = free, free + size
            items.pieces_made[0] += size
            spend(PIECE_WORK * size)
        stop = first + blur_far_stock(curves[first:stop], items.centre[item, period], items.window[item], trace)
    best, supply = inf, 0.0
    for piece in range(first, stop):
        for side in range(2):
            if curves[piece, AT_START + side] < best:
                best, supply = curves[piece, AT_START + side], curves[piece, START + side]
    return best, supply


@step
def _trace_back(
    items: Supplies, item: int, price: FloatArray, lower: IntArray, upper: IntArray, supply: float, pattern: FloatArray
) -> float:
    """Write the cheapest way to the final `supply`, while it keeps inside the window. Returns how far it strays."""
    (_, periods, lots), setups, trace = items.limit.shape, len(lower), items.trace[item]
    fill(pattern, 0.0)
    farthest = 0.0
    for period in range(periods - 1, -1, -1):
        level, least = items.marks[item, period, LEVEL], items.marks[item, period, LEAST]
        supply = level if abs(supply - level) <= 2 * trace else max(supply, least)
        farthest = max(farthest, abs(supply - items.centre[item, period]))
        if farthest > items.window[item]:
            break
        pattern[2 * setups + period + periods * (supply < level)] = abs(supply - level)
        for lot in range(lots - 1, -1, -1):
            terms = lot_terms(items, item, price, lower, upper, period, lot)
            stage, quantity, origin = period * (lots + 1) + lot, lot * periods + period, supply
            if terms.limit > 0 and items.is_linear[item]:
                origin = min(max(items.origins[stage], supply - terms.limit), supply - terms.least)
                origin = origin if supply - origin > trace else supply
            elif terms.limit > 0:
                origin = best_origin(items.curves[items.spans[stage, 0] : items.spans[stage, 1]], supply, terms, trace)
            amount = max(min(supply - origin, terms.limit), terms.least if origin < supply or terms.is_forced else 0.0)
            supply = origin
            if lot < lots - 1:
                is_made = is_prepaid(terms.least, price[quantity], lower[quantity], upper[quantity])
                is_share = items.is_linear[item] and lower[quantity] == 0 and amount > 0 and not is_made
                pattern[quantity] = amount / terms.limit if is_share else 1.0 if amount > 0 or is_made else 0.0
                if pattern[quantity] == 1 and amount < items.smallest[item, period, lot] - trace:
                    pattern[quantity] = _NEARLY_MADE
                pattern[setups + quantity] = amount
            elif amount > 0:
                pattern[2 * setups + 2 * periods + period] = amount
    return farthest


@step
def _follow(items: Supplies, item: int, stock: FloatArray) -> None:
    """Move the window toward a pattern's `stock`: that above the level, and then any below it."""
    periods = len(items.needed)
    for period in range(periods):
        supply = (
            items.marks[item, period, LEVEL] + stock[period] - (stock[periods + period] if items.has_below else 0.0)
        )
        items.centre[item, period] += _PULL * (supply - items.centre[item, period])


@step
def lot_terms(
    items: Supplies, item: int, price: FloatArray, lower: IntArray, upper: IntArray, period: int, lot: int
) -> Lot:
    """The terms of a stage that is a machine's lot, or the lost sales."""
    (_, periods, lots), setups, limit = items.limit.shape, len(lower), items.limit[item, period, lot]
    if lot == lots - 1:
        return Lot(0.0, price[2 * setups + 2 * periods + period] if limit > 0 else 0.0, 0.0, limit, False)
    quantity, least = lot * periods + period, items.smallest[item, period, lot]
    limit = max(limit, least) if upper[quantity] > 0 and limit + items.trace[item] >= least else 0.0
    setup, unit, is_made = price[quantity], price[setups + quantity], lower[quantity] > 0
    if items.is_linear[item] and not is_made:
        return Lot(0.0, unit + (max(setup, 0.0) / limit if limit > 0 else 0.0), 0.0, limit, False)
    setup = 0.0 if is_prepaid(least, setup, lower[quantity], 1) else setup
    return Lot(setup, unit, least, limit, is_made and least > 0)


@step
def is_prepaid(least: float, price: float, lower: int, upper: int) -> bool:
    """Whether a setup is sunk. One with a minimum lot never is: its lot pays for it, whatever the sign."""
    return (least == 0) & is_sunk(price, lower, upper)


@step
def sunk_cost(items: Supplies, item: int, price: FloatArray, lower: IntArray, upper: IntArray) -> float:
    """What the setups cost that are made even if no lot uses them."""
    (_, periods, lots), total = items.limit.shape, 0.0
    for lot in range(lots - 1):
        for period in range(periods):
            setup = lot * periods + period
            least = 0.0 if items.is_linear[item] and lower[setup] == 0 else items.smallest[item, period, lot]
            total += price[setup] if is_prepaid(least, price[setup], lower[setup], upper[setup]) else 0.0
    return total


@step
def setup_sides(lot: Lot, price: float, best: float, without: float, through: float) -> tuple[float, float]:
    """The cost with a free setup ruled out and made, from the cheapest ways `without` its lot and `through` it."""
    # The setup may stand idle. Where blurred curves put `without` below `best`, that also stands for lots of some size.
    if lot.least == 0:
        without, through = without - min(price, 0.0), min(through, min(without, best) + max(price, 0.0))
    return max(without, best), max(through, best)


@step
def stock_prices(items: Supplies, price: FloatArray, setups: int, period: int) -> tuple[float, float]:
    """Per unit below and above the level."""
    return price[2 * setups + len(items.needed) + period] if items.has_below else 0.0, price[2 * setups + period]


_PROGRAM = Program(_cheapest, _restricted)
