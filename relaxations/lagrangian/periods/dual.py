"""The Lagrangian by periods (Jans and Degraeve 2004), and its penalties.

    L(prices) = offset + sum over layers of size * min(price, cost of never supplying it) - rent of the side rows
                + sum over machines and periods of the knapsack in which a unit gains price - carry - unit cost

Each plan gives every knapsack a solution, and these cost no more than the plan. So any prices from 0 give a bound.
The prices are those of the layers, then of the side rows and of any side constraints, then of the least and of the
greatest counts of vehicles.
"""

from math import inf
from typing import NamedTuple

from bnb.jit import step
from bnb.node import FloatArray, IntArray
from relaxations.lagrangian.periods.knapsack import (
    CLOSED,
    MERGED,
    OPEN,
    UNDECIDED,
    Knapsack,
    Terms,
    add_merged_piece,
    add_piece,
    least_cost,
    sort_pieces,
    write_solution,
)
from relaxations.lagrangian.periods.layers import Layers
from relaxations.tariffs import Tariffs

_ROUNDING = 1e-14  # of the terms' sizes
_MOST_NODES = 2**30
_NODES_PER_PENALTY = 12


class Lots(NamedTuple):
    """The terms of each lot, `[period, machine, item]`."""

    setup_cost: FloatArray
    unit_cost: FloatArray
    largest: FloatArray


class Offers(NamedTuple):
    """The layers that could gain from a supply in the period in hand: by item, and the best first."""

    first: IntArray  # item i has the offers from first[i] up to first[i + 1]
    layer: IntArray
    worth: FloatArray  # price - carry


class Evaluation(NamedTuple):
    """The arguments of L, and what it leaves beside its value."""

    prices: FloatArray  # of the scaled rows
    scale: FloatArray
    lower: IntArray
    upper: IntArray
    unscaled: FloatArray  # prices * scale
    slope: FloatArray  # a subgradient
    values: FloatArray  # [quantity]
    penalties: FloatArray  # [2, quantity]: the rise of L without the greatest value, and without the least
    made: FloatArray  # [setup]: the knapsacks' lots; empty unless side constraints need them
    lost: FloatArray  # [item, period]


@step
def dual_value(
    layers: Layers, lots: Lots, tariffs: Tariffs, offers: Offers, sack: Knapsack, work: Evaluation, with_penalties: bool
) -> float:
    periods, machines, items = lots.largest.shape
    for row in range(len(work.prices)):
        work.unscaled[row] = work.prices[row] * work.scale[row]
    total, size = _revenue(layers, tariffs, work)
    toll = 0.0
    for period in range(periods - 1, -1, -1):
        _collect_offers(layers, lots, period, work.unscaled, offers)
        cost = _lose_sales(layers, period, offers, work)
        total, size = total + cost, size - cost
        if tariffs.vehicle_size:  # a vehicle adds to every count from its period on
            toll += work.unscaled[len(work.prices) - periods + period]
            toll -= work.unscaled[len(work.prices) - 2 * periods + period]
        for machine in range(machines):
            terms = _terms(tariffs, period, machine, toll, work)
            pieces = _fill(layers, lots, tariffs, period, machine, offers, sack, work, with_penalties)
            cost = least_cost(sack, pieces, terms, _MOST_NODES) if terms.least <= terms.greatest else inf
            if cost == inf:
                return inf
            total, size = total + cost, size + abs(cost)
            _note_solution(layers, tariffs, period, machine, sack, pieces, terms, work, cost if with_penalties else inf)
    for period in range(periods if tariffs.vehicle_size else 0):
        count = work.values[periods * items + period] + (work.values[periods * items + period - 1] if period else 0.0)
        work.values[periods * items + period] = count
        work.slope[len(work.prices) - 2 * periods + period] -= count
        work.slope[len(work.prices) - periods + period] += count
    for row in range(len(work.prices)):
        size += work.unscaled[row] * abs(work.slope[row])
        work.slope[row] *= work.scale[row]
    return total - _ROUNDING * size


@step
def _revenue(layers: Layers, tariffs: Tariffs, work: Evaluation) -> tuple[float, float]:
    """The terms of L that no knapsack has, and the sum of their sizes. Starts the slope with theirs."""
    periods, side_rows = tariffs.side_limit.shape
    earned = paid = 0.0
    for layer in range(len(layers.size)):
        price, never = work.unscaled[layer], layers.carry[periods, layer]
        earned += layers.size[layer] * min(price, never)
        work.slope[layer] = layers.size[layer] if price < never else 0.0
    for period in range(periods):
        for side in range(side_rows):
            row = len(layers.size) + period * side_rows + side
            work.slope[row] = -tariffs.side_limit[period, side]
            paid += work.unscaled[row] * tariffs.side_limit[period, side]
        if tariffs.vehicle_size:
            row, count = len(work.prices) - 2 * periods + period, tariffs.unit_load.size + period
            work.slope[row], work.slope[row + periods] = work.lower[count], -work.upper[count]
            earned += work.unscaled[row] * work.lower[count]
            paid += work.unscaled[row + periods] * work.upper[count]
    return layers.offset + earned - paid, earned + paid


@step
def _collect_offers(layers: Layers, lots: Lots, period: int, prices: FloatArray, offers: Offers) -> None:
    """A layer that is worth no more than the cheapest way to supply it gains nowhere, and is left out."""
    stop, carry = 0, layers.carry[period]
    for item in range(len(layers.first) - 1):
        cheapest = layers.loss_cost[period, item] if layers.may_be_lost[period, item] > 0 else inf
        for machine in range(lots.unit_cost.shape[1]):
            cheapest = min(cheapest, lots.unit_cost[period, machine, item])
        for layer in range(layers.first_in_time[period, item], layers.first[item + 1]):
            worth = prices[layer] - carry[layer]
            if worth > cheapest:
                place = stop
                while place > offers.first[item] and offers.worth[place - 1] < worth:
                    offers.layer[place], offers.worth[place] = offers.layer[place - 1], offers.worth[place - 1]
                    place -= 1
                offers.layer[place], offers.worth[place] = layer, worth
                stop += 1
        offers.first[item + 1] = stop


@step
def _lose_sales(layers: Layers, period: int, offers: Offers, work: Evaluation) -> float:
    cost = 0.0
    for item in range(len(layers.first) - 1):
        left = layers.may_be_lost[period, item]
        for offer in range(offers.first[item], offers.first[item + 1]):
            gain = offers.worth[offer] - layers.loss_cost[period, item]
            if gain <= 0 or left <= 0:
                break
            amount = min(layers.size[offers.layer[offer]], left)
            work.slope[offers.layer[offer]] -= amount
            cost, left = cost - gain * amount, left - amount
        work.lost[item, period] = layers.may_be_lost[period, item] - left
    return cost


@step
def _terms(tariffs: Tariffs, period: int, machine: int, toll: float, work: Evaluation) -> Terms:
    brackets = tariffs.brackets[period, machine]
    least, greatest = 0, len(brackets) - 1
    for flag in range(greatest if tariffs.has_flags else 0):
        quantity = tariffs.unit_load.size + period * (len(brackets) - 1) + flag
        least = flag + 1 if work.lower[quantity] else least
        greatest = greatest if work.upper[quantity] else min(greatest, flag)
    cost, vehicles = tariffs.vehicle_cost[period], tariffs.vehicles[period]
    return Terms(
        brackets, least, greatest, tariffs.vehicle_size, cost[0] + toll, vehicles[0], cost[1] + toll, vehicles[1]
    )


@step
def _fill(
    layers: Layers,
    lots: Lots,
    tariffs: Tariffs,
    period: int,
    machine: int,
    offers: Offers,
    sack: Knapsack,
    work: Evaluation,
    keeps_all: bool,
) -> int:
    """Put one machine's items into the knapsack, and return the number of pieces.

    An undecided item whose gains do not pay for its setup is not made. Its pieces stay only if `keeps_all`.
    """
    (periods, machines, items), side_rows = lots.largest.shape, tariffs.side_limit.shape[1]
    pieces = 0
    for item in range(items):
        quantity, first = (item * machines + machine) * periods + period, pieces
        sack.state[item] = OPEN if work.lower[quantity] else UNDECIDED if work.upper[quantity] else CLOSED
        if not work.upper[quantity]:
            continue
        setup_cost, unit_cost = lots.setup_cost[period, machine, item], lots.unit_cost[period, machine, item]
        for side in range(side_rows):
            rent = work.unscaled[len(layers.size) + period * side_rows + side]
            setup_cost += rent * tariffs.side_setup_load[period, side, item]
            unit_cost += rent * tariffs.side_unit_load[period, side, item]
        sack.setup_cost[item], sack.setup_load[item] = setup_cost, tariffs.setup_load[period, machine, item]
        left, unit_load = lots.largest[period, machine, item], tariffs.unit_load[period, machine, item]
        for offer in range(offers.first[item], offers.first[item + 1]):
            layer, gain = offers.layer[offer], offers.worth[offer] - unit_cost
            if gain <= 0 or left <= 0:
                break
            amount = min(layers.size[layer], left)
            add_piece(sack, pieces, item, layer, amount, gain * amount, unit_load * amount)
            pieces, left = pieces + 1, left - amount
        if sack.state[item] == UNDECIDED:
            stop = add_merged_piece(sack, item, first, pieces)
            pieces = stop if stop > pieces or keeps_all else first
    sort_pieces(sack, pieces)
    return pieces


@step
def _note_solution(
    layers: Layers,
    tariffs: Tariffs,
    period: int,
    machine: int,
    sack: Knapsack,
    pieces: int,
    terms: Terms,
    work: Evaluation,
    cost: float,
) -> None:
    """Add the knapsack's solution to the slope and the values. Given its `cost`, also find the penalties."""
    (periods, machines, items), side_rows = tariffs.unit_load.shape, tariffs.side_limit.shape[1]
    choice = write_solution(sack, pieces, terms)
    for piece in range(pieces):
        if sack.taken[piece] and sack.layer[piece] != MERGED:
            amount = sack.taken[piece] * sack.amount[piece]
            work.slope[sack.layer[piece]] -= amount
            if len(work.made):
                work.made[(sack.item[piece] * machines + machine) * periods + period] += amount
            for side in range(side_rows):
                row = len(layers.size) + period * side_rows + side
                work.slope[row] += amount * tariffs.side_unit_load[period, side, sack.item[piece]]
    for item in range(items):
        quantity = (item * machines + machine) * periods + period
        work.values[quantity] = sack.setups[item]
        sack.state[item] = OPEN if work.lower[quantity] else UNDECIDED if work.upper[quantity] else CLOSED
        for side in range(side_rows):
            row = len(layers.size) + period * side_rows + side
            work.slope[row] += sack.setups[item] * tariffs.side_setup_load[period, side, item]
    flags = len(terms.brackets) - 1 if tariffs.has_flags else 0
    first_flag = tariffs.unit_load.size + period * flags
    if tariffs.vehicle_size:
        work.values[tariffs.unit_load.size + period] = choice
    for flag in range(flags):
        work.values[first_flag + flag] = choice > flag
    if cost < inf:
        _penalise_setups(sack, pieces, terms, cost, work.penalties, machine * periods + period, machines * periods)
        for flag in range(terms.least, min(terms.greatest, flags)):
            _penalise_flag(sack, pieces, terms, cost, flag, work.penalties, first_flag + flag)


@step
def _penalise_setups(
    sack: Knapsack, pieces: int, terms: Terms, cost: float, penalties: FloatArray, first: int, stride: int
) -> None:
    """Solve the knapsack again with each setup changed. The search is short, so a penalty may be too low."""
    for item in range(len(sack.state)):
        if sack.state[item] == UNDECIDED:
            side = 0 if sack.setups[item] else 1
            sack.state[item] = OPEN if side else CLOSED
            penalties[side, first + item * stride] = max(
                least_cost(sack, pieces, terms, _NODES_PER_PENALTY) - cost, 0.0
            )
            sack.state[item] = UNDECIDED


@step
def _penalise_flag(
    sack: Knapsack, pieces: int, terms: Terms, cost: float, flag: int, penalties: FloatArray, quantity: int
) -> None:
    for side, (least, greatest) in enumerate(((terms.least, flag), (flag + 1, terms.greatest))):
        narrower = Terms(terms.brackets, least, greatest, 0.0, 0.0, 0.0, 0.0, 0.0)
        penalties[side, quantity] = max(least_cost(sack, pieces, narrower, _NODES_PER_PENALTY) - cost, 0.0)
