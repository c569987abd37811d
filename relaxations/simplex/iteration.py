"""The pivoting loop, and the certified result that it ends with."""

from math import inf, sqrt

from bnb.jit import kernel, step
from bnb.jit.bundle import Bundle
from bnb.jit.vectors import add_scaled, dot, fill
from bnb.node import INTEGRALITY, FloatArray
from relaxations.blocks.interface import cheapest_pattern
from relaxations.lagrangian.dual import Pricing, dual_value, fix_by_penalty, penalise, price_variables
from relaxations.master import Master, activity, add_prices, row_range
from relaxations.simplex.basis import (
    DUAL_TOLERANCE,
    PRIMAL_TOLERANCE,
    choose_ends,
    compute_weights,
    move_key_to_slot,
    move_prices,
    refactorise,
    replace_key,
    restart,
    survey,
)
from relaxations.simplex.inverse import exchange, stored_at, write_edge
from relaxations.simplex.ratio_test import NOBODY, ratio_test
from relaxations.simplex.state import AGE, NO_BASIS, SIZE, Basis, Scratch

# How a call ends.
UNFINISHED, STALLED, CUT_OFF, FRACTIONAL, WHOLE, NO_ROOM = range(6)
# What it is asked for besides the bound.
BOUND_ONLY, WITH_POINT, WITH_FIXING = range(3)

_REFACTORISE_AFTER = 150  # pivots
_STALL = 20  # pivots without progress, before the leaving variable is drawn at random
_LONG_STALL = 40  # and, beyond the number of rows, before the caller is told
_DOUBT = 0.7
_TRACE = PRIMAL_TOLERANCE / 100  # a pattern with no more weight is left out of a mixture
_AGREEMENT = 1e-10  # between the simplex's objective and the Lagrangian


@kernel
def pivot(state: Bundle, cutoff: float, most_pivots: int) -> tuple[int, float, int]:
    """Pivot until the master is solved or its objective reaches the finite `cutoff`.

    Returns how it ended, the objective and the number of pivots. Only `certify` makes a bound of that.
    """
    master, basis, work, pricing = state.contents[:4]
    blocks, stalled, best = len(master.cost), 0, -inf
    choose_ends(master, basis)
    for pivots in range(most_pivots + 1):
        is_old = basis.counts[AGE] > _REFACTORISE_AFTER + blocks // 100 + basis.counts[SIZE]
        if is_old and not refactorise(master, basis, work, pricing):
            basis.counts[AGE] = NO_BASIS
        if basis.counts[AGE] == NO_BASIS and restart(master, basis, pricing) == inf:
            return CUT_OFF, inf, pivots
        is_afresh = basis.counts[AGE] == 0 or pivots == 0
        if is_afresh:
            fill(work.lengths, 0.0)
            price_variables(master, basis.prices, pricing.priced)
            survey(master, basis, work)
        objective = _objective(master, basis, work, pricing)
        if objective >= cutoff + 1e-12 * abs(cutoff):
            return CUT_OFF, objective, pivots
        slack = DUAL_TOLERANCE * abs(objective)
        stalled, best = 0 if objective > best + slack else stalled + 1, max(best, objective)

        while True:  # weights that were updated do not end a solve
            compute_weights(master, basis, work, is_afresh)
            leaving = _choose_leaving(basis, work, pivots if stalled > _STALL else 0)
            if leaving >= 0 or is_afresh:
                break
            is_afresh = True
        if leaving < 0 or pivots == most_pivots:
            return FRACTIONAL if leaving < 0 else UNFINISHED, objective, pivots
        if stalled > _LONG_STALL + len(basis.prices):
            return STALLED, objective, pivots
        if leaving >= blocks and basis.owner[leaving - blocks] < 0 and basis.counts[SIZE] == len(basis.held):
            return NO_ROOM, objective, pivots
        slot = move_key_to_slot(master, basis, work, leaving) if leaving < blocks else leaving - blocks
        slope = _aim(master, basis, work, slot)
        reach = (2 * (cutoff - objective) + 1e-9 * abs(cutoff)) / slope
        length, owner = ratio_test(master, basis, work, pricing, slope, reach, slack)
        move_prices(basis, work.direction, length)
        add_scaled(work.drift, length, pricing.priced)
        if owner == NOBODY:
            return CUT_OFF, objective, pivots + 1
        if owner < 0:
            basis.prices[~owner] = 0.0
        exchange(master, basis, work, slot, owner)
    return UNFINISHED, best, most_pivots


@kernel
def certify(state: Bundle, ending: int, objective: float, cutoff: float, wanted: int) -> tuple[int, float, float]:
    """After `pivot`: how the solve ended, the bound, and the least bound of what fixing cut away.

    The bound is the Lagrangian at the final prices, never the simplex's own objective.
    """
    master, basis, work, pricing, point, values = state.contents[:6]
    if ending == FRACTIONAL and wanted == WITH_FIXING:
        bound = penalise(master, basis.prices, basis.lower, basis.upper, pricing)
    else:
        bound = dual_value(master, basis.prices, basis.lower, basis.upper, pricing, -inf)
    if bound >= cutoff:
        return CUT_OFF, bound, inf
    if ending == CUT_OFF or not objective - bound <= _AGREEMENT * _size(master, basis):
        basis.counts[AGE] = NO_BASIS  # it has drifted: go on from the prices alone
        return UNFINISHED, bound, inf
    if ending != FRACTIONAL or wanted == BOUND_ONLY:
        return ending, bound, inf
    discarded = inf
    if wanted == WITH_FIXING:
        discarded = fix_by_penalty(pricing.penalties, cutoff, basis.lower, basis.upper)
    is_whole = _write_point(master, basis, work, point, values)
    if is_whole and master.must_agree:
        is_whole = _patterns_agree(master, basis, work, values)
    return WHOLE if is_whole else FRACTIONAL, bound, discarded


@step
def _objective(master: Master, basis: Basis, work: Scratch, pricing: Pricing) -> float:
    """The keys' Lagrangian cost. A forbidden key with no slot to give way to is replaced first."""
    total = master.offset - dot(basis.prices, basis.end)
    for block in range(len(master.cost)):
        priced = pricing.priced[block]
        if work.forbidden[block] and not work.slots_of[block]:
            first, last = master.first[block], master.first[block + 1]
            lower, upper = basis.lower[first:last], basis.upper[first:last]
            if cheapest_pattern(master.blocks, block, priced, lower, upper, inf, work.entering) == inf:
                return inf
            replace_key(master, basis, block, work.entering)
            work.forbidden[block] = False
        total += dot(basis.patterns[block], priced)
    return total


@step
def _size(master: Master, basis: Basis) -> float:
    """The size of the terms of the objective. A cost that the keys do not pay has no part in it, however large."""
    total = abs(master.offset)
    for row in range(len(basis.prices)):
        total += abs(basis.prices[row]) * max(abs(basis.end[row]), 1.0)
    for block in range(len(master.cost)):
        cost, key = master.cost[block], basis.patterns[block]
        for variable in range(len(key)):
            total += abs(cost[variable] * key[variable])
    return total


@step
def _choose_leaving(basis: Basis, work: Scratch, shuffle: int) -> int:
    """Dual steepest edge: the infeasible variable along whose edge the bound rises fastest, or -1.

    An edge is measured again only if its last length, which is trusted less with each pivot, would let it win.
    A nonzero `shuffle` weights the candidates pseudo-randomly, which breaks a cycle.
    """
    leaving, steepest = -1, 0.0
    for index in range(len(work.weights)):
        weight, must_be_zero = work.weights[index], work.forbidden[index] != 0
        if weight < -PRIMAL_TOLERANCE or (must_be_zero and weight > PRIMAL_TOLERANCE):
            if not shuffle and weight * weight < steepest * work.lengths[index]:
                work.lengths[index] *= _DOUBT
                continue
            work.lengths[index] = length = write_edge(basis, index, work.column)
            work.lengths[index] *= _DOUBT
            if weight * weight <= 1e-26 * length:
                continue  # a long row of the inverse has magnified the rounding of the residual
            score = weight * weight / length
            if shuffle:
                score = 1.0 + (index + 1) * shuffle * 2654435761 % 1021
            if score > steepest:
                leaving, steepest = index, score
    return leaving


@step
def _aim(master: Master, basis: Basis, work: Scratch, slot: int) -> float:
    """Set the unit direction that keeps every tie but that of `slot`. Returns the objective's slope along it."""
    edge, weight = work.column, work.weights[len(master.cost) + slot]
    length = sqrt(write_edge(basis, len(master.cost) + slot, edge))
    fill(work.direction, 0.0)
    work.direction[slot] = scale = (1.0 if weight < 0 else -1.0) / length  # a pattern's entry follows below
    for place in range(basis.counts[SIZE]):
        work.direction[basis.held[place]] = scale * edge[place]
    fill(work.drift, 0.0)
    add_prices(master.by_row, work.direction, work.drift)
    return abs(weight) / length


@step
def _write_point(master: Master, basis: Basis, work: Scratch, point: FloatArray, values: FloatArray) -> bool:
    """Write the weighted sum of the basic patterns, and its quantities. Says whether those are all whole."""
    blocks, is_whole = len(master.cost), True
    fill(point, 0.0)
    for index in range(len(work.weights)):
        block = index if index < blocks else basis.owner[index - blocks]
        weight = work.weights[index]
        if block >= 0 and (weight <= _TRACE or work.forbidden[index]):
            weight = 0.0
        if block >= 0:
            add_scaled(basis.patterns[stored_at(basis, index)], weight, point[block])
            work.weights[block] = weight if index < blocks else work.weights[block] + weight
    for block in range(blocks):
        variables, first = point[block], master.first[block]
        if work.weights[block] != 1:
            for variable in range(len(variables)):
                variables[variable] /= work.weights[block]
        for quantity in range(master.first[block + 1] - first):
            values[first + quantity] = value = variables[quantity]
            is_whole &= abs(value - round(value)) <= INTEGRALITY
    for row in range(len(master.quantity)):
        if master.quantity[row] >= 0:
            least, greatest = row_range(master, row, basis.lower, basis.upper)
            value = min(max(activity(master.by_row, row, point), least), greatest) / master.scale[row]
            values[master.quantity[row]] = value
            is_whole &= abs(value - round(value)) <= INTEGRALITY
    return is_whole


@step
def _patterns_agree(master: Master, basis: Basis, work: Scratch, values: FloatArray) -> bool:
    """Whether every pattern in the mixture has the whole `values`. A block may allow 0 and 2, but not 1.

    If one does not, a value is moved half a unit its way. Any rule then branches so that one child has lost it.
    """
    blocks = len(master.cost)
    compute_weights(master, basis, work, True)
    for index in range(len(work.weights)):
        block = index if index < blocks else basis.owner[index - blocks]
        if block >= 0 and work.weights[index] > _TRACE and not work.forbidden[index]:
            pattern = basis.patterns[stored_at(basis, index)]
            own = values[master.first[block] : master.first[block + 1]]
            for quantity in range(len(own)):
                mean = round(own[quantity])
                if pattern[quantity] != mean:
                    own[quantity] = mean + (0.5 if pattern[quantity] > mean else -0.5)
                    return False
    return True
