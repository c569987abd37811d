"""One item whose lots are all whole batches: the program of `capacitated`, over a table in place of curves.

All its batch sizes are multiples of one *unit*, so its supply so far is a whole number of units, a *state*. Row s of
the table has the least cost of each state before lot s, where lots are counted by period and then by machine.
"""

from fractions import Fraction
from math import ceil, floor, inf, lcm
from typing import NamedTuple

import numpy as np

from bnb.jit import routine, step
from bnb.jit.heartbeat import spend
from bnb.jit.vectors import fill
from bnb.node import FloatArray, IntArray
from relaxations.blocks.capacitated import (
    LEAST,
    LEVEL,
    MOST,
    Supplies,
    is_prepaid,
    lot_terms,
    setup_sides,
    stock_prices,
    sunk_cost,
)
from relaxations.blocks.interface import Blocks, Program
from relaxations.blocks.stages import Lot


class Batches(NamedTuple):
    unit: FloatArray  # [item]: 0 if this program does not serve it
    stride: IntArray  # [item, machine]: a batch, in units
    table: FloatArray  # [lot, state]; the last two rows are room for the way back
    queue: IntArray


def make_batches(items: Supplies, batch_size: FloatArray, most_states: int) -> Batches:
    """The program for each item that has batches wherever it can be made, and at most `most_states` states."""
    count, periods, lots = items.limit.shape
    can_make, most = items.limit[:, :, :-1].max(axis=1) > 0, items.marks[:, :, MOST].max(axis=1) + items.trace
    unit, stride = np.zeros(count), np.ones(batch_size.shape, np.int32)
    for item in np.flatnonzero(((batch_size > 0) | ~can_make).all(axis=1) & can_make.any(axis=1)):
        sizes = batch_size[item, can_make[item]]
        if (common := common_unit(sizes)) * most_states > max(most[item], sizes.max()):
            unit[item], stride[item, can_make[item]] = common, (sizes / common).round()
    states = int((most[unit > 0] / unit[unit > 0]).max(initial=0)) + 2
    return Batches(unit, stride, np.empty((periods * (lots - 1) + 3, states)), np.zeros(states, np.int32))


def common_unit(sizes: FloatArray) -> float:
    """The greatest amount of which all `sizes` are multiples, but for the last bits of a float; or 0.

    >>> common_unit(np.array([1.5, 2.5])), common_unit(np.array([1, 2**0.5]))
    (0.5, 0.0)
    """
    ratios = sizes / sizes[0]
    fractions = [Fraction(ratio).limit_denominator(10_000) for ratio in ratios]
    if any(abs(ratio - float(near)) > 1e-15 * ratio for ratio, near in zip(ratios, fractions, strict=True)):
        return 0.0
    return float(sizes[0] / lcm(*(near.denominator for near in fractions)))


def batched_items(batches: Batches, items: Supplies) -> Blocks:
    """A block for each item. Only those that have a `unit` may be asked."""
    return _PROGRAM.blocks((batches, items), len(batches.unit))


@step
def _restricted(
    data: tuple[Batches, Supplies],
    item: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    lowered: FloatArray,
    raised: FloatArray,
) -> float:
    cost = _cheapest(data, item, price, lower, upper, -inf, data[1].pattern)
    if cost < inf:
        _write_penalties(data[0], data[1], item, price, lower, upper, cost, lowered, raised)
    return cost


@routine
def _cheapest(
    data: tuple[Batches, Supplies],
    item: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    to_beat: float,
    pattern: FloatArray,
) -> float:
    """The item's cheapest pattern, in O(machines x periods x states). The table stays for the penalties."""
    batches, items = data
    (_, periods, lots), table = items.limit.shape, batches.table
    first = last = row = 0
    table[0, 0] = 0.0
    for period in range(periods):
        least, most = _states(batches, items, item, period)
        if least > most:
            return inf
        fill(table[row, last + 1 : most + 1], inf)
        for machine in range(lots - 1):
            terms, before, after = lot_terms(items, item, price, lower, upper, period, machine), table[row], row + 1
            _with_batches(batches, item, machine, terms, before, table[after], first, most, 1, items.trace[item])
            _or_without(before, table[after], terms, first, most)
            row = after
        first, last = least, most
        _charge_stock(batches, items, item, price, len(lower), period, table[row])
    state = first
    for other in range(first, last + 1):
        state = other if table[row, other] < table[row, state] else state
    best = table[row, state] + sunk_cost(items, item, price, lower, upper)
    if best < to_beat:
        _trace_back(batches, items, item, price, lower, upper, state, pattern)
    return best


@step
def _write_penalties(
    batches: Batches,
    items: Supplies,
    item: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    best: float,
    lowered: FloatArray,
    raised: FloatArray,
) -> None:
    """After `cheapest_batches` found `best`: the exact cost of closing and of opening each setup."""
    (_, periods, lots), table = items.limit.shape, batches.table
    to_go, opened, sunk = table[-1], table[-2], sunk_cost(items, item, price, lower, upper)
    fill(to_go, 0.0)
    for period in range(periods - 1, -1, -1):
        least, most = _states(batches, items, item, period)
        first = _states(batches, items, item, period - 1)[0] if period else 0
        _charge_stock(batches, items, item, price, len(lower), period, to_go)
        fill(to_go[first:least], inf)
        for machine in range(lots - 2, -1, -1):
            terms, setup = lot_terms(items, item, price, lower, upper, period, machine), machine * periods + period
            _with_batches(batches, item, machine, terms, to_go, opened, most, first, -1, items.trace[item])
            so_far, without, through = table[period * (lots - 1) + machine], inf, inf
            for state in range(first, most + 1 if lower[setup] < upper[setup] else 0):
                without = min(without, so_far[state] + to_go[state])
                through = min(through, so_far[state] + opened[state])
            lowered[setup], raised[setup] = setup_sides(terms, price[setup], best, sunk + without, sunk + through)
            _or_without(to_go, opened, terms, first, most)
            to_go, opened = opened, to_go


@step
def _states(batches: Batches, items: Supplies, item: int, period: int) -> tuple[int, int]:
    """The least and the greatest state at the end of a period. Neither falls from one period to the next."""
    marks, trace, unit = items.marks[item, period], items.trace[item], batches.unit[item]
    return max(ceil((marks[LEAST] - trace) / unit), 0), floor((marks[MOST] + trace) / unit)


@step
def _counts(lot: Lot, size: float, trace: float) -> tuple[int, int]:
    """The least and the greatest number of batches in a lot that is not empty."""
    return max(ceil((lot.least - trace) / size), 1), floor((lot.limit + trace) / size)


@routine
def _with_batches(
    batches: Batches,
    item: int,
    machine: int,
    lot: Lot,
    cost: FloatArray,
    out: FloatArray,
    start: int,
    end: int,
    way: int,
    trace: float,
) -> None:
    """Write the cost of each state from `start` to `end`, if it is reached by this lot; backwards if `way` is -1.

    States that differ by whole batches form a chain, and on each this is a sliding minimum. The queue holds the origins
    that may yet be the best, as places in the chain.
    """
    stride, queue, length = batches.stride[item, machine], batches.queue, (end - start) * way + 1
    size = stride * batches.unit[item]
    (fewest, most), each, jump = _counts(lot, size, trace), lot.price * size, stride * way
    spend(4 * length)
    fill(out[min(start, end) : max(start, end) + 1], inf)
    for chain in range(min(stride, length) if fewest <= most else 0):
        base, head, tail = start + chain * way, 0, 0
        for place in range(fewest, (length - 1 - chain) // stride + 1):
            new = place - fewest
            if cost[base + new * jump] < inf:
                while tail > head:
                    old = queue[tail - 1]
                    if cost[base + old * jump] + each * (new - old) < cost[base + new * jump]:
                        break
                    tail -= 1
                queue[tail], tail = new, tail + 1
            head += tail > head and place - queue[head] > most
            if tail > head:
                out[base + place * jump] = cost[base + queue[head] * jump] + lot.setup + each * (place - queue[head])


@step
def _or_without(before: FloatArray, after: FloatArray, lot: Lot, first: int, last: int) -> None:
    for state in range(first, 0 if lot.is_forced else last + 1):
        after[state] = min(after[state], before[state])


@step
def _stock(batches: Batches, items: Supplies, item: int, period: int, state: int) -> float:
    """The stock above the level, which is negative for a backlog."""
    stock = state * batches.unit[item] - items.marks[item, period, LEVEL]
    return stock if abs(stock) > 2 * items.trace[item] else 0.0


@routine
def _charge_stock(
    batches: Batches, items: Supplies, item: int, price: FloatArray, setups: int, period: int, cost: FloatArray
) -> None:
    (least, most), (below, above) = _states(batches, items, item, period), stock_prices(items, price, setups, period)
    for state in range(least, most + 1):
        stock = _stock(batches, items, item, period, state)
        cost[state] += stock * (above if stock > 0 else -below)


@step
def _trace_back(
    batches: Batches,
    items: Supplies,
    item: int,
    price: FloatArray,
    lower: IntArray,
    upper: IntArray,
    state: int,
    pattern: FloatArray,
) -> None:
    """Write the cheapest way to the final `state`. No lot wins a tie."""
    (_, periods, lots), setups = items.limit.shape, len(lower)
    fill(pattern, 0.0)
    for period in range(periods - 1, -1, -1):
        stock = _stock(batches, items, item, period, state)
        pattern[2 * setups + period + periods * (stock < 0)] = abs(stock)
        first = _states(batches, items, item, period - 1)[0] if period else 0
        for machine in range(lots - 2, -1, -1):
            terms, setup = lot_terms(items, item, price, lower, upper, period, machine), machine * periods + period
            stride, before = batches.stride[item, machine], batches.table[period * (lots - 1) + machine]
            size = stride * batches.unit[item]
            fewest, most = _counts(terms, size, items.trace[item])
            best, chosen = inf if terms.is_forced else before[state], 0
            for count in range(fewest, min(most, (state - first) // stride) + 1):
                cost = before[state - count * stride] + terms.setup + terms.price * size * count
                best, chosen = (cost, count) if cost < best else (best, chosen)
            pattern[setup] = chosen > 0 or is_prepaid(terms.least, price[setup], lower[setup], upper[setup])
            pattern[setups + setup], state = chosen * size, state - chosen * stride


_PROGRAM = Program(_cheapest, _restricted)
