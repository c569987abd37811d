"""A basis of the master LP, with its convexity rows kept implicit (Dantzig and Van Slyke 1967).

Each block has one basic *key* pattern. The other basic variables sit in one *slot* per linking row: a row's
slack, or a further pattern of some block. A pattern's column is its use of the rows less that of its key,
so the inverse has at most the order of the linking rows, however many blocks there are.

The basis is dual feasible: a block's basic patterns tie for the cheapest at `prices`. A basic slack whose
price is not 0 is *pinned*: like a pattern that the node forbids, it must leave unless its value is 0.
That lets a basis start from any prices, with no phase 1.

A row's slack is measured from one end of its range: the upper at a positive price, the lower at a negative one.
"""

from math import inf

from bnb.jit import step
from bnb.jit.vectors import add_scaled, copy, dot, dot_difference, fill
from bnb.node import FloatArray
from instances.plan import ROW_TOLERANCE
from relaxations.lagrangian.dual import Pricing, dual_value, price_variables
from relaxations.master import Master, add_usage, row_range
from relaxations.simplex.inverse import invert, solve_for_slots, stored_at, write_edge
from relaxations.simplex.state import AGE, SIZE, Basis, Scratch

PRIMAL_TOLERANCE = ROW_TOLERANCE  # on weights and scaled slacks
PIVOT_TOLERANCE = 1e-9  # for a direction of length 1
DUAL_TOLERANCE = 1e-13  # relative to the objective


@step
def restart(master: Master, basis: Basis, pricing: Pricing) -> float:
    """Become the basis of all slacks and the cheapest patterns at the current prices. Returns L(prices)."""
    value = dual_value(master, basis.prices, basis.lower, basis.upper, pricing, inf)
    copy(pricing.cheapest, basis.patterns[: len(master.cost)])
    for row in range(len(basis.owner)):
        basis.owner[row], basis.place[row] = ~row, -1
    _recompute_residual(master, basis)
    basis.counts[AGE] = basis.counts[SIZE] = 0
    return value


@step
def choose_ends(master: Master, basis: Basis) -> None:
    """Follow the ranges, which may have changed since the basis was found."""
    for row in range(len(basis.prices)):
        (least, greatest), price = row_range(master, row, basis.lower, basis.upper), basis.prices[row]
        _move_end(basis, row, least, greatest, price < 0 or (price == 0 and basis.end[row] == least))


@step
def survey(master: Master, basis: Basis, work: Scratch) -> None:
    """Count each block's slots, and mark the patterns that the ranges forbid."""
    blocks = len(master.cost)
    for block in range(blocks):
        work.slots_of[block] = 0
    for index in range(len(work.forbidden)):
        block = index if index < blocks else basis.owner[index - blocks]
        outside = block < 0  # see `compute_weights`
        if block >= 0:
            work.slots_of[block] += index >= blocks
            first, last = master.first[block], master.first[block + 1]
            pattern = basis.patterns[stored_at(basis, index)]
            lower, upper = basis.lower[first:last], basis.upper[first:last]
            for quantity in range(len(lower)):
                outside |= (pattern[quantity] < lower[quantity]) | (pattern[quantity] > upper[quantity])
        work.forbidden[index] = outside


@step
def compute_weights(master: Master, basis: Basis, work: Scratch, is_afresh: bool) -> None:
    """The slots' values solve the linking rows, and each key takes what is left of its block's 1.

    A slack's weight is only what takes it out of its range, so like a forbidden pattern it must leave unless that is 0.
    Unless it `is_afresh`, only the change of the residual is solved for, which is mostly in a few rows.
    """
    blocks, weights = len(master.cost), work.weights
    fill(weights[:blocks], 1.0)
    for row in range(len(basis.owner)):
        work.column[row] = basis.residual[row] - (0.0 if is_afresh else work.solved[row])
        work.solved[row] = basis.residual[row]
    solve_for_slots(basis, work.column, work.by_slot)
    for slot in range(len(basis.owner)):
        weight, owner = work.by_slot[slot] + (0.0 if is_afresh else work.values[slot]), basis.owner[slot]
        work.values[slot] = weight
        if owner >= 0:
            weights[owner] -= weight
        elif basis.prices[~owner] == 0:
            (least, greatest), end = row_range(master, ~owner, basis.lower, basis.upper), basis.end[~owner]
            weight -= min(max(weight, end - greatest), end - least)
            if abs(weight) > PRIMAL_TOLERANCE:
                _move_end(basis, ~owner, least, greatest, weight > 0)
        weights[blocks + slot] = weight


@step
def replace_key(master: Master, basis: Basis, block: int, pattern: FloatArray) -> None:
    """Make `pattern` the block's key. The inverse stays right if the block owns no slot."""
    add_usage(master.by_variable, block, basis.patterns[block], 1.0, basis.residual)
    add_usage(master.by_variable, block, pattern, -1.0, basis.residual)
    copy(pattern, basis.patterns[block])


@step
def move_key_to_slot(master: Master, basis: Basis, work: Scratch, block: int) -> int:
    """Swap the block's key with the heaviest of its other patterns, so that it can leave. Returns the slot."""
    blocks, slot, heaviest = len(master.cost), 0, -inf
    for other in basis.held[: basis.counts[SIZE]]:
        if basis.owner[other] == block and work.weights[blocks + other] > heaviest:
            slot, heaviest = other, work.weights[blocks + other]
    write_edge(basis, block, work.column)
    for place in range(basis.counts[SIZE]):
        basis.inverse[place, slot] = work.column[place]
    index, pattern = blocks + slot, basis.patterns[blocks + basis.place[slot]]
    copy(basis.patterns[block], work.entering)
    add_scaled(basis.residual, -1.0, work.solved)
    replace_key(master, basis, block, pattern)
    add_scaled(basis.residual, 1.0, work.solved)
    work.values[slot] = work.weights[block]
    copy(work.entering, pattern)
    work.forbidden[block], work.forbidden[index] = work.forbidden[index], work.forbidden[block]
    work.weights[block], work.weights[index] = work.weights[index], work.weights[block]
    return slot


@step
def refactorise(master: Master, basis: Basis, work: Scratch, pricing: Pricing) -> bool:
    """Compute the inverse afresh, and make the ties exact again. False if the basis is singular."""
    if not invert(master, basis, work):
        return False
    _recompute_residual(master, basis)
    price_variables(master, basis.prices, pricing.priced)
    errors, correction = work.by_slot, work.column
    fill(errors, 0.0)
    fill(correction, 0.0)
    for place in range(basis.counts[SIZE]):
        block, pattern = basis.owner[basis.held[place]], basis.patterns[len(master.cost) + place]
        errors[basis.held[place]] = dot_difference(pattern, basis.patterns[block], pricing.priced[block])
    for place in range(basis.counts[SIZE]):
        correction[basis.held[place]] = -dot(basis.inverse[place], errors)
    move_prices(basis, correction, 1.0)
    basis.counts[AGE] = 0
    return True


@step
def move_prices(basis: Basis, direction: FloatArray, length: float) -> None:
    """Step along `direction`. No price changes its sign by rounding."""
    for row in range(len(basis.prices)):
        price = basis.prices[row] + length * direction[row]
        basis.prices[row] = price if price * basis.sign[row] >= 0 else 0.0


@step
def _move_end(basis: Basis, row: int, least: float, greatest: float, to_least: bool) -> None:
    end = least if to_least else greatest
    basis.sign[row] = 0.0 if least == greatest else -1.0 if to_least else 1.0
    basis.residual[row] += end - basis.end[row]
    basis.end[row] = end


@step
def _recompute_residual(master: Master, basis: Basis) -> None:
    copy(basis.end, basis.residual)
    for block in range(len(master.cost)):
        add_usage(master.by_variable, block, basis.patterns[block], -1.0, basis.residual)
