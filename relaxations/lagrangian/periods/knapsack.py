"""One machine in one period: a continuous knapsack with setups, solved by a small branch and bound.

A *piece* is an amount of one item that earns a gain and takes a load. An item's pieces need its setup. While that is
undecided, the setup and the item's best pieces are one *merged* piece, which gives the concave envelope of its gains.
Taking pieces by gain per load is then a relaxation, and the search branches on a merged piece that is taken in part.
"""

from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from bnb.jit import routine, step
from bnb.jit.vectors import copy, fill
from bnb.node import FloatArray, IntArray
from relaxations.tariffs import END, ENTRY, RATE, START

CLOSED, OPEN, UNDECIDED = 0.0, 1.0, 2.0
MERGED = -1  # in place of a layer

_WORK = 40_000  # pieces that one search may look at
_LEAST_NODES = 8
_CLOSE_ENOUGH = 1e-7  # of the gains


class Knapsack(NamedTuple):
    """The items and pieces of the period in hand, and room to search in."""

    state: FloatArray  # [item]: CLOSED, OPEN or UNDECIDED
    setup_cost: FloatArray  # [item]
    setup_load: FloatArray  # [item]
    item: IntArray  # [piece]
    layer: IntArray  # [piece]
    amount: FloatArray  # [piece]
    gain: FloatArray  # [piece]
    load: FloatArray  # [piece]
    ratio: FloatArray  # [piece]: gain / load
    is_in_merged: IntArray  # [piece]
    order: IntArray  # the pieces by falling ratio
    usable: IntArray  # those of them that the states allow
    load_before: FloatArray  # [usable]: with that of the open setups
    gain_before: FloatArray  # [usable]
    best_state: FloatArray  # [item]
    path: IntArray  # the items that were branched on
    setups: FloatArray  # [item]: the solution
    taken: FloatArray  # [piece]: the share of it in the solution
    work: FloatArray  # [0]: how many items and pieces all relaxations so far have looked at


class Terms(NamedTuple):
    """What a load costs: see `Tariffs`. The brackets from `least` to `greatest` may be chosen."""

    brackets: FloatArray
    least: int
    greatest: int
    vehicle_size: float
    contract_rate: float
    contract_vehicles: float
    spot_rate: float
    spot_vehicles: float


def make_knapsack(items: int, layers: int) -> Knapsack:
    by_item = {"state", "setup_cost", "setup_load", "best_state", "path", "setups"}
    whole = {"item", "layer", "is_in_merged", "order", "usable", "path"}
    sizes = {name: items if name in by_item else items + layers + 1 for name in Knapsack._fields}
    return Knapsack(*(np.zeros(size, np.int32 if name in whole else float) for name, size in sizes.items()))


@step
def add_piece(sack: Knapsack, piece: int, item: int, layer: int, amount: float, gain: float, load: float) -> None:
    sack.item[piece], sack.layer[piece], sack.amount[piece] = item, layer, amount
    sack.gain[piece], sack.load[piece], sack.is_in_merged[piece] = gain, load, 0
    sack.ratio[piece], sack.order[piece] = gain / load if load > 0 else inf, piece


@step
def add_merged_piece(sack: Knapsack, item: int, first: int, stop: int) -> int:
    """Merge the setup with as many of the item's pieces, best first, as give the best ratio. Returns the new `stop`."""
    gain, load = -sack.setup_cost[item], sack.setup_load[item]
    for piece in range(first, stop):
        if gain > 0 and sack.gain[piece] * load < gain * sack.load[piece]:
            break
        gain, load, sack.is_in_merged[piece] = gain + sack.gain[piece], load + sack.load[piece], 1
    if gain <= 0:
        return stop
    add_piece(sack, stop, item, MERGED, 0.0, gain, load)
    return stop + 1


@step
def sort_pieces(sack: Knapsack, pieces: int) -> None:
    """Shell's sort, which needs no room."""
    gap = pieces
    while gap > 1:
        gap = max(gap * 3 // 8, 1) if gap > 8 else 1
        for place in range(gap, pieces):
            piece = sack.order[place]
            while place >= gap and sack.ratio[sack.order[place - gap]] < sack.ratio[piece]:
                sack.order[place] = sack.order[place - gap]
                place -= gap
            sack.order[place] = piece


@routine
def least_cost(sack: Knapsack, pieces: int, terms: Terms, most_nodes: int) -> float:
    """A lower bound on the cost less the gains, which is exact unless the search is given up. Leaves `best_state`.

    It is the least relaxation over leaves that cover all choices, so no stop or tolerance can make it too high.
    """
    best = least = root = inf
    depth = 0
    copy(sack.state, sack.best_state)
    for node in range(min(most_nodes, max(_WORK // (pieces + 1), _LEAST_NODES))):
        cost, _, _, split = _relax(sack, pieces, terms)
        root = root if node else cost
        if split >= 0 and cost + _CLOSE_ENOUGH * abs(cost) < best:
            sack.path[depth], sack.state[split], depth = split, OPEN, depth + 1
            continue
        if split < 0 and cost < best:
            best = cost
            copy(sack.state, sack.best_state)
        least = min(least, cost)
        while depth and sack.state[sack.path[depth - 1]] == CLOSED:
            depth -= 1
            sack.state[sack.path[depth]] = UNDECIDED
        if not depth:
            return least
        sack.state[sack.path[depth - 1]] = CLOSED
    for place in range(depth):
        sack.state[sack.path[place]] = UNDECIDED
    copy(sack.state, sack.best_state)
    return root


@step
def write_solution(sack: Knapsack, pieces: int, terms: Terms) -> float:
    """Write `setups` and `taken` for `best_state`. Returns the bracket that is chosen, or the number of vehicles."""
    copy(sack.best_state, sack.state)
    _, load, choice, _ = _relax(sack, pieces, terms)
    fill(sack.taken[:pieces], 0.0)
    for item in range(len(sack.state)):
        sack.setups[item] = sack.state[item] == OPEN
    for place in range(pieces):
        piece = sack.usable[place]
        if piece < 0 or (sack.load[piece] > 0 and sack.load_before[place] >= load):
            break
        is_whole = sack.load_before[place + 1] <= load
        sack.taken[piece] = 1.0 if is_whole else (load - sack.load_before[place]) / sack.load[piece]
        if sack.layer[piece] == MERGED:
            sack.setups[sack.item[piece]] = sack.taken[piece]
    for piece in range(pieces):
        if sack.is_in_merged[piece] and sack.state[sack.item[piece]] == UNDECIDED:
            sack.taken[piece] = sack.setups[sack.item[piece]]
    return choice


@routine
def _relax(sack: Knapsack, pieces: int, terms: Terms) -> tuple[float, float, float, int]:
    """The relaxation under `state`: its cost, its load, its bracket or vehicles, and an item to branch on or -1."""
    setups = load = gain = 0.0
    sack.work[0] += len(sack.state) + pieces
    for item in range(len(sack.state)):
        if sack.state[item] == OPEN:
            setups, load = setups + sack.setup_cost[item], load + sack.setup_load[item]
    most = terms.vehicle_size * (terms.contract_vehicles + terms.spot_vehicles)
    most = most if terms.vehicle_size else terms.brackets[terms.greatest, END]
    usable = 0
    for place in range(pieces):
        piece = sack.order[place]
        state = sack.state[sack.item[piece]]
        if (state == OPEN and sack.layer[piece] != MERGED) or (state == UNDECIDED and not sack.is_in_merged[piece]):
            sack.usable[usable], sack.load_before[usable], sack.gain_before[usable] = piece, load, gain
            load, gain, usable = load + sack.load[piece], gain + sack.gain[piece], usable + 1
            if load > most:
                break
    sack.usable[usable], sack.load_before[usable], sack.gain_before[usable] = -1, load, gain
    cost, load, choice = _best_fleet(sack, usable, terms) if terms.vehicle_size else _best_bracket(sack, usable, terms)
    last = _place_of(sack, usable, load)
    is_split = last < usable and sack.layer[sack.usable[last]] == MERGED and sack.load_before[last] < load
    return setups + cost, load, choice, sack.item[sack.usable[last]] if is_split else -1


@step
def _best_bracket(sack: Knapsack, usable: int, terms: Terms) -> tuple[float, float, float]:
    """The gains are concave in the load, so within a bracket take the pieces that earn more than its rate."""
    best, best_load, choice = inf, 0.0, 0.0
    for number in range(terms.least, terms.greatest + 1):
        bracket = terms.brackets[number]
        if sack.load_before[0] <= bracket[END]:
            load = min(max(_paying_load(sack, usable, bracket[RATE]), bracket[START]), bracket[END])
            cost = bracket[ENTRY] + bracket[RATE] * max(load - bracket[START], 0.0) - _gain_at(sack, usable, load)
            if cost < best:
                best, best_load, choice = cost, load, float(number)
    return best, best_load, choice


@step
def _best_fleet(sack: Knapsack, usable: int, terms: Terms) -> tuple[float, float, float]:
    """The cost is convex in the number of vehicles, so the best whole number is next to the best fractional one."""
    size, contract = terms.vehicle_size, terms.contract_vehicles
    count = min(_paying_load(sack, usable, terms.contract_rate / size) / size, contract)
    count = contract if terms.contract_rate < 0 else count
    count = max(count, inf if terms.spot_rate < 0 else _paying_load(sack, usable, terms.spot_rate / size) / size)
    count, best, choice = min(count, contract + terms.spot_vehicles), inf, 0.0
    for whole in (float(floor(count)), float(ceil(count))):
        cost = terms.contract_rate * min(whole, contract) + terms.spot_rate * max(whole - contract, 0.0)
        cost -= _gain_at(sack, usable, whole * size)
        if cost < best:
            best, choice = cost, whole
    return best, choice * size, choice


@step
def _paying_load(sack: Knapsack, usable: int, rate: float) -> float:
    """The load of the pieces that earn more than `rate`."""
    while usable and sack.ratio[sack.usable[usable - 1]] <= rate:
        usable -= 1
    return sack.load_before[usable]


@step
def _place_of(sack: Knapsack, usable: int, load: float) -> int:
    """The first usable piece that does not fit whole in `load`."""
    while usable and sack.load_before[usable] > load:
        usable -= 1
    return usable


@step
def _gain_at(sack: Knapsack, usable: int, load: float) -> float:
    place = _place_of(sack, usable, load)
    part = sack.ratio[sack.usable[place]] * (load - sack.load_before[place]) if place < usable else 0.0
    return sack.gain_before[place] + part
