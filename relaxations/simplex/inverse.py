"""The inverse of a basis, without the part that belongs to basic slacks.

A row's slack is basic only in the slot of the same number. Its line of the inverse is then a unit vector, and is not
stored. A row whose slot holds a pattern has a *place*, where both its line and that pattern are kept. So time and
memory grow with the rows that bind, however many others there are.
"""

from bnb.jit import step
from bnb.jit.heartbeat import spend
from bnb.jit.vectors import add_scaled, copy, fill
from bnb.node import FloatArray
from relaxations.master import Master, add_usage
from relaxations.simplex.state import AGE, SIZE, STALE, Basis, Scratch

_NOISE = 1e-12  # the rows are scaled, so an entry below this is rounding


@step
def stored_at(basis: Basis, index: int) -> int:
    """Where in `basis.patterns` a basic variable is, if it is no slack. Keys are numbered before slots."""
    blocks = len(basis.patterns) - len(basis.held)
    return index if index < blocks else blocks + basis.place[index - blocks]


@step
def solve_for_slots(basis: Basis, column: FloatArray, out: FloatArray) -> None:
    """Write `column` in terms of the slots."""
    for row in range(len(column)):
        out[row] = column[row] if basis.place[row] < 0 else 0.0
    for place in range(basis.counts[SIZE]):
        if column[basis.held[place]] != 0:
            add_scaled(basis.inverse[place], column[basis.held[place]], out)


@step
def write_edge(basis: Basis, index: int, out: FloatArray) -> float:
    """Write a basic variable's row of the full inverse, by places, and return its squared length.

    A slack's has a 1 in its own row besides. A key's is minus the sum of those of its block's slots.
    """
    blocks, size, length = len(basis.patterns) - len(basis.held), basis.counts[SIZE], 0.0
    if index >= blocks:
        for place in range(size):
            out[place] = basis.inverse[place, index - blocks]
        length += basis.place[index - blocks] < 0
    else:
        fill(out[:size], 0.0)
        for slot in basis.held[:size]:
            if basis.owner[slot] == index:
                for place in range(size):
                    out[place] -= basis.inverse[place, slot]
    for place in range(size):
        length += out[place] * out[place]
    return length


@step
def exchange(master: Master, basis: Basis, work: Scratch, slot: int, owner: int) -> None:
    """Pivot: put `work.entering`, a pattern of the block `owner`, or the slack of row `~owner`, in `slot`."""
    blocks, squares = len(master.cost), 0.0
    if basis.owner[slot] >= 0:
        work.slots_of[basis.owner[slot]] -= 1
    else:
        place = basis.place[slot] = basis.counts[SIZE]
        fill(basis.inverse[place], 0.0)
        basis.inverse[place, slot], basis.held[place], basis.counts[SIZE] = 1.0, slot, place + 1
    basis.owner[slot], work.forbidden[blocks + slot] = owner, False
    if owner >= 0:
        work.slots_of[owner] += 1
        copy(work.entering, basis.patterns[blocks + basis.place[slot]])
    _write_column(master, basis, slot, work.column)
    solve_for_slots(basis, work.column, work.by_slot)
    pivot, noise = work.by_slot[slot], _NOISE * min(abs(work.by_slot[slot]), 1.0)
    value = work.values[slot] / pivot
    add_scaled(work.by_slot, -value, work.values)
    work.values[slot] = value
    for other in range(len(work.by_slot)):
        work.by_slot[other] = work.by_slot[other] if abs(work.by_slot[other]) > noise else 0.0
    for place in range(basis.counts[SIZE]):
        if basis.inverse[place, slot] != 0:
            entry = basis.inverse[place, slot] / pivot
            _eliminate(work.by_slot, -entry, basis.inverse[place])
            basis.inverse[place, slot], squares = entry, squares + entry * entry
    if owner < 0:
        _send_slack_home(basis, work, slot, ~owner)
    # A small pivot magnifies the inverse's errors, so it calls for a fresh one at once.
    basis.counts[AGE] += 1 if 0 < squares < 1e8 else STALE


@step
def _send_slack_home(basis: Basis, work: Scratch, slot: int, row: int) -> None:
    """Swap the slack of `row`, which has entered `slot`, with what is in its own slot. Its place is then free."""
    blocks, freed, last = len(basis.patterns) - len(basis.held), basis.place[row], basis.counts[SIZE] - 1
    if slot != row:
        for place in range(last + 1):
            basis.inverse[place, slot], basis.inverse[place, row] = (
                basis.inverse[place, row],
                basis.inverse[place, slot],
            )
        copy(basis.patterns[blocks + freed], basis.patterns[blocks + basis.place[slot]])
        basis.owner[slot], work.forbidden[blocks + slot] = basis.owner[row], work.forbidden[blocks + row]
        work.values[slot], work.values[row] = work.values[row], work.values[slot]
    if freed != last:
        copy(basis.patterns[blocks + last], basis.patterns[blocks + freed])
        copy(basis.inverse[last], basis.inverse[freed])
        basis.held[freed], basis.place[basis.held[last]] = basis.held[last], freed
    basis.owner[row], basis.place[row], work.forbidden[blocks + row], basis.counts[SIZE] = ~row, -1, True, last


@step
def invert(master: Master, basis: Basis, work: Scratch) -> bool:
    """Compute the inverse afresh. False if the basis is singular.

    Only the patterns' use of the rows that have a place needs inverting. The slacks then take up their other use.
    """
    size, column, core = basis.counts[SIZE], work.column, work.squares[1]
    for place in range(size):
        _write_column(master, basis, basis.held[place], column)
        for other in range(size):
            work.squares[0, place, other] = column[basis.held[other]]
        fill(basis.inverse[place], 0.0)
    if not _gauss_jordan(work.squares[0], core, size):
        return False
    for place in range(size):
        _write_column(master, basis, basis.held[place], column)
        for row in range(len(column)):
            column[row] = -column[row] if basis.place[row] < 0 else basis.place[row] == place
        spend(size * len(column))
        for other in range(size):
            if core[other, place] != 0:
                _eliminate(column, core[other, place], basis.inverse[other])
    return True


@step
def _eliminate(source: FloatArray, factor: float, out: FloatArray) -> None:
    """`add_scaled`, where what cancels becomes 0. Rounding would otherwise fill a sparse inverse."""
    for index in range(len(out)):
        total = out[index] + factor * source[index]
        out[index] = total if abs(total) > _NOISE else 0.0


@step
def _write_column(master: Master, basis: Basis, slot: int, out: FloatArray) -> None:
    fill(out, 0.0)
    block = basis.owner[slot]
    if block < 0:
        out[~block] = 1.0
    else:
        add_usage(master.by_variable, block, basis.patterns[len(master.cost) + basis.place[slot]], 1.0, out)
        add_usage(master.by_variable, block, basis.patterns[block], -1.0, out)


@step
def _gauss_jordan(matrix: FloatArray, inverse: FloatArray, order: int) -> bool:
    """Invert the first `order` rows and columns, with partial pivoting. Destroys `matrix`."""
    for row in range(order):
        fill(inverse[row, :order], 0.0)
        inverse[row, row] = 1.0
    for column in range(order):
        spend(order * order)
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
                _eliminate(matrix[column, :order], -factor, matrix[row, :order])
                _eliminate(inverse[column, :order], -factor, inverse[row, :order])
    return True
