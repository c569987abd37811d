"""The dual simplex as an object: its memory, and calls short enough to keep a time limit."""

from collections.abc import Callable
from math import inf, prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.jit.bundle import Bundle
from bnb.node import FloatArray, IntArray
from relaxations.decomposed import Decomposed
from relaxations.lagrangian.ascent import Ascent
from relaxations.lagrangian.dual import make_pricing
from relaxations.lagrangian.steps import VolumeRule
from relaxations.master import Master
from relaxations.simplex.iteration import BOUND_ONLY, NO_ROOM, STALLED, UNFINISHED, certify, pivot
from relaxations.simplex.state import AGE, NO_BASIS, SIZE, STALE, Basis, Scratch
from relaxations.symmetry import decide

Snapshot = NDArray[np.uint8]

MOST_BASIS_BYTES = 2**27  # a solve in which more rows bind than fit in here ends unfinished

_WORK_PER_CALL = 4_000_000  # array entries touched, about 20 ms
_MOST_RESTARTS = 8
_LONG_STALL = 100  # pivots without progress, beyond the number of rows
_STEPS_PER_ROW = 5
_FAR_OUT = 1e3
_PERTURBATION = 1e-6  # of the objective, over all variables


class Ending(NamedTuple):
    """How a solve ended: one of the codes of `iteration`, a valid bound, and that of what was fixed away."""

    code: int
    bound: float
    discarded: float


class DualSimplex:
    """One basis of the problem's master, or of another `master` of it."""

    def __init__(self, problem: Decomposed, master: Master | None = None) -> None:
        master = master or problem.master
        (blocks, width), rows, quantities = master.cost.shape, len(master.limit), len(problem.lower)
        self._true_cost = master.cost
        self.master = master = master._replace(cost=master.cost.copy())
        places = min(rows, max(MOST_BASIS_BYTES // (8 * (width + rows)), 1))
        self.memory, parts = _one_allocation(
            integers=[(2,), (rows,), (rows,), (places,), (quantities,), (quantities,)],
            floats=[(rows,), (rows,), (rows,), (rows,), (blocks + places, width), (places, rows)],
        )
        inverse_start = len(self.memory) - 8 * places * rows
        self.layout = (inverse_start - 8 * places * width, 8 * width, inverse_start, 8 * rows)
        """In bytes of `memory`: where the patterns with a place start, their size, and the same for the inverse."""
        self.basis = Basis(*parts)
        # Python reads and writes single entries and short runs several times faster through these.
        self._bytes, self._lower, self._upper = self.memory.data, self.basis.lower.data, self.basis.upper.data
        self.pricing = make_pricing(master)
        self.point, self.values = np.zeros((blocks, width)), np.zeros(quantities)
        self.pivots, self._twins = 0, problem.twins
        self.witness = self.basis.prices
        """The prices at which the Lagrangian gave the bound of the last `solve`."""
        work = Scratch(
            weights=np.zeros(blocks + rows),
            lengths=np.zeros(blocks + rows),
            values=np.zeros(rows),
            solved=np.zeros(rows),
            forbidden=np.zeros(blocks + rows, np.int32),
            slots_of=np.zeros(blocks, np.int32),
            active=np.zeros(blocks, np.intp),
            direction=np.zeros(rows),
            drift=np.zeros((blocks, width)),
            trial=np.zeros(width),
            entering=np.zeros(width),
            column=np.zeros(rows),
            by_slot=np.zeros(rows),
            squares=np.empty((2, places, places)),
        )
        self.state = Bundle((master, self.basis, work, self.pricing, self.point, self.values, problem.twins))
        self.pivot_work = 4 * problem.effort * blocks * width + int(problem.density * rows * min(places, 500))
        self.pivots_per_call = max(1, _WORK_PER_CALL // self.pivot_work)
        self._ascent = Ascent(problem, rule=VolumeRule()) if problem.climbs_first else None
        self._most_pivots = 2000 + 200 * rows + 20 * blocks

    @property
    def work(self) -> float:
        """About how many array entries all pivots so far have touched."""
        return float(self.pivots * self.pivot_work)

    def start_from(self, prices: FloatArray | None, lower: IntArray, upper: IntArray) -> None:
        """Forget the basis, and begin at `prices`, or at 0."""
        self.basis.prices[:] = 0.0 if prices is None else prices
        self.basis.lower[:], self.basis.upper[:], self.basis.counts[AGE] = lower, upper, NO_BASIS
        if prices is None:
            self._climb(inf, lambda: False)

    def save(self) -> Snapshot:
        """The part of `memory` that is in use."""
        (head, pattern, inverse, line), size = self.layout, int(self.basis.counts[SIZE])
        return np.concatenate((self.memory[: head + size * pattern], self.memory[inverse : inverse + size * line]))

    def restore(self, snapshot: Snapshot) -> None:
        head, pattern, inverse, line = self.layout
        size = (len(snapshot) - head) // (pattern + line)
        split, saved = head + size * pattern, snapshot.data
        self._bytes[:split], self._bytes[inverse : inverse + size * line] = saved[:split], saved[split:]

    def narrow(self, quantity: int, lower: int, upper: int) -> None:
        """Confine a quantity further. The basis stays dual feasible."""
        self._lower[quantity] = max(lower, self._lower[quantity])
        self._upper[quantity] = min(upper, self._upper[quantity])

    def branch(self, quantity: int, lower: int, upper: int) -> None:
        """`narrow` to one child of a node, and leave the mirror images of its plans to the other (see `symmetry`)."""
        decide(self._twins, int(quantity), int(lower), int(upper), self.basis.lower, self.basis.upper)

    def solve(
        self, cutoff: float, wanted: int, should_stop: Callable[[], bool], most_pivots: int | None = None
    ) -> Ending:
        """Pivot until the master is solved, the finite `cutoff` is reached, or it is time to stop."""
        left, restarts, best, idle = most_pivots or self._most_pivots, 0, -inf, 0
        while True:
            allowed = min(left, self.pivots_per_call)
            code, objective, pivots = pivot(self.state, cutoff, allowed)
            code, bound, discarded = certify(self.state, code, objective, cutoff, wanted)
            self.pivots += pivots
            if code not in (UNFINISHED, STALLED):
                self.witness = self.basis.prices
                return Ending(UNFINISHED if code == NO_ROOM else code, bound, discarded)
            # The kernel sees a stall only within one call, and on a large problem a call is a few pivots.
            idle = 0 if bound > best + 1e-12 * abs(bound) else idle + pivots
            if idle > _LONG_STALL + len(self.basis.prices):
                code, idle = STALLED, 0
            if bound > best:
                self.witness = self.basis.prices.copy()
            left, best = left - pivots, max(best, bound)
            restarts += code == STALLED or self.basis.counts[AGE] == NO_BASIS
            if code == STALLED and not (restarts % 2 and self._climb(cutoff, should_stop)):
                left -= self._solve_perturbed(abs(bound) or cutoff, cutoff, left, should_stop)
            if left <= 0 or restarts > _MOST_RESTARTS or should_stop():
                return Ending(UNFINISHED, best, inf)

    def are_far_out(self, prices: FloatArray, bound: float) -> bool:
        """Where a row is exactly tight the Lagrangian is flat along a ray. Far out on it, only rounding is left."""
        return bool(np.abs(prices).sum() > _FAR_OUT * max(abs(bound), np.abs(self._true_cost).max()))

    def _climb(self, cutoff: float, should_stop: Callable[[], bool]) -> bool:
        """If the problem asks for that, move the prices by the volume algorithm, and forget the basis.

        Its steps end among the best prices. Pivots go along their edge, where very many patterns tie.
        """
        if (ascent := self._ascent) is None:
            return False
        basis, rows = self.basis, len(ascent.prices)
        ascent.start_from(basis.prices[:rows], basis.lower, basis.upper)
        ascent.climb(ascent.factors(_STEPS_PER_ROW * rows + 1), cutoff, cutoff, should_stop)
        if not self.are_far_out(ascent.best_prices, ascent.bound):
            basis.prices[:rows], basis.counts[AGE] = ascent.best_prices, NO_BASIS
        self.pivots += ascent.progress.steps // 2  # a step asks each block once, and a pivot about twice
        return True

    def _solve_perturbed(self, scale: float, cutoff: float, most_pivots: int, should_stop: Callable[[], bool]) -> int:
        """Get off a degenerate vertex by solving with slightly random costs. Returns the number of pivots.

        The bounds that this finds are not used. Its basis is nearly always optimal for the true costs too.
        """
        cost, code, began = self.master.cost, UNFINISHED, self.pivots
        size = np.abs(self.basis.patterns[: len(cost)]).max(axis=1, keepdims=True)
        is_quantity = np.arange(cost.shape[1]) < np.diff(self.master.first)[:, None]
        noise = np.random.default_rng(self.pivots).random(cost.shape) / np.where(is_quantity | (size == 0), 1.0, size)
        cost += _PERTURBATION * scale / cost.size * noise
        self.basis.counts[AGE] = NO_BASIS
        try:
            while code in (UNFINISHED, STALLED) and self.pivots - began < most_pivots and not should_stop():
                code, objective, pivots = pivot(self.state, cutoff, self.pivots_per_call)
                code, _, _ = certify(self.state, code, objective, cutoff, BOUND_ONLY)
                self.pivots += max(pivots, 1)
        finally:
            cost[:], self.basis.counts[AGE] = self._true_cost, NO_BASIS if self.basis.counts[AGE] == NO_BASIS else STALE
        return self.pivots - began


def _one_allocation(integers: list[tuple[int, ...]], floats: list[tuple[int, ...]]) -> tuple[Snapshot, list[Any]]:
    """A buffer, and arrays of the given shapes that are views of it."""
    layout: list[tuple[tuple[int, ...], Any]] = [(shape, np.int32) for shape in integers]
    layout += [(shape, np.float64) for shape in floats]
    sizes = [prod(shape) * (4 if dtype is np.int32 else 8) for shape, dtype in layout]
    memory, start, views = np.zeros(sum(size + size % 8 for size in sizes), np.uint8), 0, []
    for (shape, dtype), size in zip(layout, sizes, strict=True):
        views.append(memory[start : start + size].view(dtype).reshape(shape))
        start += size + size % 8
    return memory, views
