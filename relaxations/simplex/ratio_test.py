"""How far the prices can move along `work.direction`, and which variable stops them.

Along the direction each pattern's cost is a line, and a block's cheapest cost is their concave lower
envelope. The step ends where a key stops being cheapest, or where a price reaches 0.
"""

from bnb.jit import step
from bnb.jit.vectors import copy, dot, dot_difference
from relaxations.blocks.interface import cheapest_pattern
from relaxations.lagrangian.dual import Pricing
from relaxations.master import Master
from relaxations.simplex.basis import PIVOT_TOLERANCE, PRIMAL_TOLERANCE, replace_key
from relaxations.simplex.state import Basis, Scratch

NOBODY = 2**30  # nothing enters: the step is as long as it was allowed to be
_MOST_SEARCH_ROUNDS = 30


@step
def ratio_test(
    master: Master, basis: Basis, work: Scratch, pricing: Pricing, slope: float, reach: float, slack: float
) -> tuple[float, int]:
    """The step, at most `reach`, and the owner of the entering variable; a pattern is left in `work.entering`.

    The objective rises by `slope` per unit of step. A pattern may undercut its key by `slack` unnoticed.
    """
    length, owner = reach, NOBODY
    for row in range(len(basis.prices)):
        fall = -work.direction[row] * basis.sign[row]
        if fall > PIVOT_TOLERANCE and abs(basis.prices[row]) < length * fall:
            length, owner = abs(basis.prices[row]) / fall, ~row
    lone = 0
    for block in range(len(master.cost)):
        if work.slots_of[block]:
            length, owner = _first_tie(master, basis, work, pricing, block, length, owner, slack)
        else:
            work.active[lone], lone = block, lone + 1
    length, owner, lone = _long_step(master, basis, work, pricing, lone, slope, length, owner, slack)
    for block in work.active[:lone]:
        length, owner = _first_tie(master, basis, work, pricing, block, length, owner, slack)
    return length, owner


@step
def _challenger(
    master: Master, basis: Basis, work: Scratch, pricing: Pricing, block: int, length: float, slack: float
) -> tuple[float, float]:
    """If a pattern beats the key at this step: how much more it costs at step 0, and how fast it gains.

    The pattern is left in `pricing.cheapest`. If there is none, both numbers are 0.
    """
    priced, drift, trial = pricing.priced[block], work.drift[block], work.trial
    pattern, key, can_gain = pricing.cheapest[block], basis.patterns[block], False
    for variable in range(len(trial)):
        trial[variable] = priced[variable] + length * drift[variable]
        can_gain |= (drift[variable] < 0) | (drift[variable] * key[variable] > 0)
    if not can_gain:  # no variable is negative, so no pattern gets cheaper, and the key gets no dearer
        return 0.0, 0.0
    first, last = master.first[block], master.first[block + 1]
    lower, upper, to_beat = basis.lower[first:last], basis.upper[first:last], dot(key, trial) - slack
    if cheapest_pattern(master.blocks, block, trial, lower, upper, to_beat, pattern) >= to_beat:
        return 0.0, 0.0
    gain = dot_difference(key, pattern, drift)
    if gain > PIVOT_TOLERANCE:
        extra = max(dot_difference(pattern, key, priced), 0.0)
        if extra + slack < length * gain * (1 - 1e-14):
            return extra, gain
    return 0.0, 0.0


@step
def _first_tie(
    master: Master, basis: Basis, work: Scratch, pricing: Pricing, block: int, length: float, owner: int, slack: float
) -> tuple[float, int]:
    """Newton's method from above: shorten the step to where the challenger ties, until there is none."""
    while length > 0:
        extra, gain = _challenger(master, basis, work, pricing, block, length, slack)
        if gain == 0:
            break
        length, owner = extra / gain, block
        copy(pricing.cheapest[block], work.entering)
    return length, owner


@step
def _long_step(
    master: Master,
    basis: Basis,
    work: Scratch,
    pricing: Pricing,
    count: int,
    slope: float,
    length: float,
    owner: int,
    slack: float,
) -> tuple[float, int, int]:
    """Pass the ties of blocks without slots, by changing their keys, for as long as the objective still rises.

    This is the bound-flipping ratio test, done as a line search. It keeps the number of pivots from growing
    with the number of blocks. The first `count` of `work.active` are the blocks that may yet tie before
    `length`. Returns the new values of `length`, `owner` and `count`.
    """
    passed, trial = 0.0, length
    for _ in range(_MOST_SEARCH_ROUNDS if length > 0 else 0):
        beaten, extras, gains = 0, 0.0, 0.0
        for position in range(count):
            block = work.active[position]
            extra, gain = _challenger(master, basis, work, pricing, block, trial, slack)
            if gain > 0:
                work.active[position], work.active[beaten] = work.active[beaten], block
                beaten, extras, gains = beaten + 1, extras + extra, gains + gain
        if gains < slope - PRIMAL_TOLERANCE:
            if trial == length and owner == NOBODY:
                return length, owner, beaten  # a pivot needs something to enter
            for block in work.active[:beaten]:
                replace_key(master, basis, block, pricing.cheapest[block])
            if trial == length:
                return length, owner, 0
            slope, passed, trial = slope - gains, trial, (trial + length) / 2
        else:
            length, owner, count = trial, NOBODY, beaten
            trial = extras / gains if beaten else trial
            if count <= 2 or not passed < trial < length * (1 - 1e-9):
                break
    return length, owner, count
