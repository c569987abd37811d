"""A basis of the master LP, with its convexity rows kept implicit (Dantzig and Van Slyke 1967).

Each block has one basic *key* pattern. The other basic variables sit in one *slot* per linking row: a row's
slack, or a further pattern of some block. A pattern's column is its use of the rows less that of its key,
so the inverse has the order of the linking rows, however many blocks there are.

The basis is dual feasible: a block's basic patterns tie for the cheapest at `prices`. A basic slack whose
price is not 0 is *pinned*: like a pattern that the node forbids, it must leave unless its value is 0.
That lets a basis start from any prices, with no phase 1.

A row's slack is measured from one end of its range: the upper at a positive price, the lower at a negative one.
"""

from math import inf
from typing import NamedTuple

from bnb.compiled import step
from bnb.node import FloatArray, IntArray
from relaxations.lagrangian import Pricing, dual_value, price_variables
from relaxations.master import Master, add_usage, row_range
from relaxations.vectors import add_scaled, copy, dot, dot_difference, fill

PRIMAL_TOLERANCE = 1e-10  # on weights and scaled slacks
PIVOT_TOLERANCE = 1e-9  # for a direction of length 1
DUAL_TOLERANCE = 1e-13  # relative to the objective

NO_BASIS = -1  # the age of a basis of which only the prices are set
STALE = 10**6  # the age of one whose inverse and ties must be computed afresh


class Basis(NamedTuple):
    """All that a child inherits."""

    prices: FloatArray  # [row]
    end: FloatArray  # [row]: the end of its range that the row is measured from
    sign: FloatArray  # [row]: the sign that its price must keep, or 0 if that is free
    residual: FloatArray  # [row]: that end less the keys' use
    inverse: FloatArray  # [row, slot]: transposed, so that products with sparse vectors skip whole lines
    patterns: FloatArray  # [block + slot, width]: the keys, then the slots
    owner: IntArray  # [slot]: a block, or ~row for a slack
    lower: IntArray  # [quantity]
    upper: IntArray
    age: IntArray  # [1]: pivots since the inverse was computed afresh


class Scratch(NamedTuple):
    """Room for one pivot."""

    weights: FloatArray  # [block + slot]: the basic variables' values
    forbidden: IntArray  # [block + slot]: whether the pattern breaks the node's ranges
    slots_of: IntArray  # [block]: how many slots the block owns
    active: IntArray  # [block]
    direction: FloatArray  # [row]
    drift: FloatArray  # [block, width]: direction @ A
    trial: FloatArray  # [width]: a block's prices at a trial step
    entering: FloatArray  # [width]
    column: FloatArray  # [row]
    by_slot: FloatArray  # [slot]
    square: FloatArray  # [slot, row]


@step
def restart(master: Master, basis: Basis, pricing: Pricing) -> float:
    """Become the basis of all slacks and the cheapest patterns at the current prices. Returns L(prices)."""
    value = dual_value(master, basis.prices, basis.lower, basis.upper, pricing, inf)
    copy(pricing.cheapest, basis.patterns[: len(master.cost)])
    fill(basis.inverse, 0.0)
    for row in range(len(basis.owner)):
        basis.owner[row], basis.inverse[row, row] = ~row, 1.0
    _recompute_residual(master, basis)
    basis.age[0] = 0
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
    for index in range(len(basis.patterns)):
        block = index if index < blocks else basis.owner[index - blocks]
        outside = block < 0  # see `compute_weights`
        if block >= 0:
            work.slots_of[block] += index >= blocks
            first, last = master.first[block], master.first[block + 1]
            pattern, lower, upper = basis.patterns[index], basis.lower[first:last], basis.upper[first:last]
            for quantity in range(len(lower)):
                outside |= (pattern[quantity] < lower[quantity]) | (pattern[quantity] > upper[quantity])
        work.forbidden[index] = outside


@step
def compute_weights(master: Master, basis: Basis, weights: FloatArray) -> None:
    """The slots' values solve the linking rows, and each key takes what is left of its block's 1.

    A slack's weight is only what takes it out of its range, so like a forbidden pattern it must leave unless that is 0.
    """
    blocks = len(weights) - len(basis.owner)
    fill(weights[:blocks], 1.0)
    _solve(basis, basis.residual, weights[blocks:])
    for slot in range(len(basis.owner)):
        weight, owner = weights[blocks + slot], basis.owner[slot]
        if owner >= 0:
            weights[owner] -= weight
        elif basis.prices[~owner] == 0:
            (least, greatest), end = row_range(master, ~owner, basis.lower, basis.upper), basis.end[~owner]
            weight -= min(max(weight, end - greatest), end - least)
            if abs(weight) > PRIMAL_TOLERANCE:
                _move_end(basis, ~owner, least, greatest, weight > 0)
        weights[blocks + slot] = weight


@step
def write_edge(basis: Basis, index: int, out: FloatArray) -> None:
    """A basic variable's row of the full inverse. That of a key is minus the sum of those of its block's slots."""
    blocks = len(basis.patterns) - len(basis.owner)
    if index >= blocks:
        for row in range(len(out)):
            out[row] = basis.inverse[row, index - blocks]
        return
    fill(out, 0.0)
    for slot in range(len(basis.owner)):
        if basis.owner[slot] == index:
            for row in range(len(out)):
                out[row] -= basis.inverse[row, slot]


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
    for other in range(len(basis.owner)):
        if basis.owner[other] == block and work.weights[blocks + other] > heaviest:
            slot, heaviest = other, work.weights[blocks + other]
    write_edge(basis, block, work.column)
    for row in range(len(basis.owner)):
        basis.inverse[row, slot] = work.column[row]
    index = blocks + slot
    copy(basis.patterns[block], work.entering)
    replace_key(master, basis, block, basis.patterns[index])
    copy(work.entering, basis.patterns[index])
    work.forbidden[block], work.forbidden[index] = work.forbidden[index], work.forbidden[block]
    work.weights[block], work.weights[index] = work.weights[index], work.weights[block]
    return slot


@step
def exchange(master: Master, basis: Basis, work: Scratch, slot: int, owner: int) -> None:
    """Pivot: put `work.entering`, a pattern of the block `owner`, or the slack of row `~owner`, in `slot`."""
    if basis.owner[slot] >= 0:
        work.slots_of[basis.owner[slot]] -= 1
    basis.owner[slot], work.forbidden[len(master.cost) + slot] = owner, owner < 0
    if owner >= 0:
        work.slots_of[owner] += 1
        copy(work.entering, basis.patterns[len(master.cost) + slot])
    _write_column(master, basis, slot, work.column)
    _solve(basis, work.column, work.by_slot)
    pivot, size = work.by_slot[slot], 0.0
    for row in range(len(basis.owner)):
        if basis.inverse[row, slot] != 0:
            entry = basis.inverse[row, slot] / pivot
            add_scaled(work.by_slot, -entry, basis.inverse[row])
            basis.inverse[row, slot], size = entry, size + entry * entry
    # A small pivot magnifies the inverse's errors, so it calls for a fresh one at once.
    basis.age[0] += 1 if 0 < size < 1e8 else STALE


@step
def refactorise(master: Master, basis: Basis, work: Scratch, pricing: Pricing) -> bool:
    """Compute the inverse afresh, and make the ties exact again. False if the basis is singular."""
    blocks, rows = len(master.cost), len(basis.owner)
    for slot in range(rows):
        _write_column(master, basis, slot, work.square[slot])
    if not _invert(work.square, basis.inverse):
        return False
    _recompute_residual(master, basis)
    price_variables(master, basis.prices, pricing.priced)
    errors = work.by_slot
    for slot in range(rows):
        block, errors[slot] = basis.owner[slot], 0.0
        if block >= 0:
            errors[slot] = dot_difference(basis.patterns[blocks + slot], basis.patterns[block], pricing.priced[block])
    for row in range(rows):
        work.column[row] = -dot(basis.inverse[row], errors)
    spare_slacks(basis, work.column, -1)
    move_prices(basis, work.column, 1.0)
    basis.age[0] = 0
    return True


@step
def spare_slacks(basis: Basis, direction: FloatArray, leaving: int) -> None:
    """Rid `direction` of its rounding errors where a slack stays basic, so that its price keeps its exact value."""
    for slot in range(len(basis.owner)):
        if basis.owner[slot] < 0 and slot != leaving:
            direction[~basis.owner[slot]] = 0.0


@step
def move_prices(basis: Basis, direction: FloatArray, length: float) -> None:
    """Step along `direction`. No price changes its sign by rounding."""
    for row in range(len(basis.prices)):
        price = basis.prices[row] + length * direction[row]
        basis.prices[row] = price if price * basis.sign[row] >= 0 else 0.0


@step
def _solve(basis: Basis, column: FloatArray, out: FloatArray) -> None:
    """Write `column` in terms of the slots."""
    fill(out, 0.0)
    for row in range(len(column)):
        if column[row] != 0:
            add_scaled(basis.inverse[row], column[row], out)


@step
def _move_end(basis: Basis, row: int, least: float, greatest: float, to_least: bool) -> None:
    end = least if to_least else greatest
    basis.sign[row] = 0.0 if least == greatest else -1.0 if to_least else 1.0
    basis.residual[row] += end - basis.end[row]
    basis.end[row] = end


@step
def _write_column(master: Master, basis: Basis, slot: int, out: FloatArray) -> None:
    fill(out, 0.0)
    block = basis.owner[slot]
    if block < 0:
        out[~block] = 1.0
    else:
        add_usage(master.by_variable, block, basis.patterns[len(master.cost) + slot], 1.0, out)
        add_usage(master.by_variable, block, basis.patterns[block], -1.0, out)


@step
def _recompute_residual(master: Master, basis: Basis) -> None:
    copy(basis.end, basis.residual)
    for block in range(len(master.cost)):
        add_usage(master.by_variable, block, basis.patterns[block], -1.0, basis.residual)


@step
def _invert(matrix: FloatArray, inverse: FloatArray) -> bool:
    """Gauss-Jordan elimination with partial pivoting. Destroys `matrix`."""
    order = len(matrix)
    fill(inverse, 0.0)
    for row in range(order):
        inverse[row, row] = 1.0
    for column in range(order):
        best = column
        for row in range(column, order):
            if abs(matrix[row, column]) > abs(matrix[best, column]):
                best = row
        pivot = matrix[best, column]
        if not abs(pivot) > 1e-13:
            return False
        for half in (matrix, inverse):
            for entry in range(order):
                half[best, entry], half[column, entry] = half[column, entry], half[best, entry] / pivot
        for row in range(order):
            factor = matrix[row, column]
            if row != column and factor != 0:
                add_scaled(matrix[column], -factor, matrix[row])
                add_scaled(inverse[column], -factor, inverse[row])
    return True
