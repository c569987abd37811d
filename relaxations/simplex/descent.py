"""A small subtree, searched depth-first inside one kernel. The heuristics and `CompiledSubtrees` use it."""

from collections.abc import Iterator
from math import floor, inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb import Search
from bnb.branching.history import History, Tables, record_gain, score_candidates
from bnb.jit import kernel, step
from bnb.jit.bundle import Bundle
from bnb.jit.links import Link, call
from bnb.jit.vectors import copy
from bnb.node import INTEGRALITY, FloatArray, IntArray
from bnb.subtree import BOUND, BRANCHED, ENDING, FIELDS, PRUNED, SKIPPED, SOLVED, Subtree
from instances import Plan
from relaxations.simplex.engine import DualSimplex
from relaxations.simplex.iteration import BOUND_ONLY, CUT_OFF, FRACTIONAL, STALLED, UNFINISHED, WHOLE, certify, pivot
from relaxations.simplex.state import SIZE, Basis
from relaxations.symmetry import decide

_MOST_BASES, _BASIS_BYTES = 64, 2**28
_NO_HISTORY = History(0)
# Fields of a pending node. The first four are those of a row of a `Subtree`.
_DEPTH, _QUANTITY, _LOWER, _UPPER, _SHIFT, _PARENT_BOUND = range(6)
_OWN_BOUND = len(FIELDS)


class _Path(NamedTuple):
    """The bases of the last few nodes on the way down. A node whose parent's is gone is given up."""

    memory: NDArray[np.uint8]  # the simplex's own
    bases: NDArray[np.uint8]  # [depth modulo their number, byte]
    layout: tuple[int, int, int, int]  # of both
    depths: IntArray  # that of each basis
    sizes: IntArray  # and its places in use
    choice: FloatArray  # [1, field]: the quantity to branch on, as `score_candidates` writes it
    pivot: Link
    certify: Link


class Descent:
    """A depth-first search of the node at which `simplex` stands.

    However the search ends, `bound` is then valid for all of that node, and `nodes` counts the bounds computed.
    With `keeps_prices`, a node's row goes on with its own bound and the prices that gave it.
    """

    def __init__(self, simplex: DualSimplex, keeps_prices: bool = False) -> None:
        self.simplex, self.bound, self.nodes = simplex, -inf, 0
        self._width = _OWN_BOUND + keeps_prices * (1 + len(simplex.basis.prices))
        kept = min(max(_BASIS_BYTES // simplex.memory.nbytes, 2), _MOST_BASES)
        bases = np.empty((kept, simplex.memory.nbytes), np.uint8)
        depths, sizes = np.zeros((2, kept), np.int32)
        links = Link(pivot, simplex.state, 0.0, 0), Link(certify, simplex.state, 0, 0.0, 0.0, 0)
        self._path = Bundle(_Path(simplex.memory, bases, simplex.layout, depths, sizes, np.zeros((1, 5)), *links))

    def plans(self, history: History | None, wanted: int, most_nodes: int, search: Search) -> Iterator[Plan]:
        """Yield each plan below `search.cutoff`, which may fall meanwhile.

        With a `history`, branch by its pseudo-costs and add to them. Without, round up the greatest fraction.
        """
        problem, simplex, pending = search.problem, self.simplex, np.empty((most_nodes + 1, 6))
        tables = (history or _NO_HISTORY).tables
        pending[0] = 0, 0, 0, 0, 0, -inf
        # A row for each node that leaves the stack: the root, and two children for each node that is bounded.
        rows, logged = np.empty((2 * most_nodes + 1, self._width)), 0
        self.bound, self.nodes, least, size, code = -inf, 0, inf, 1, FRACTIONAL
        while size and self.nodes < most_nodes and not search.should_stop():
            cutoff = min(search.cutoff, problem.ceiling)
            limits = float(cutoff), most_nodes - self.nodes, simplex.pivots_per_call
            code, size, logged, nodes, pivots, closed = _descend(
                simplex.state, self._path, tables, pending, size, rows, logged, code, wanted, *limits
            )
            self.nodes, simplex.pivots, least = self.nodes + nodes, simplex.pivots + pivots, min(least, closed)
            if code == WHOLE:
                yield problem.mixture(simplex.point)
            elif code in (UNFINISHED, STALLED):
                # The engine can keep a time limit in a long solve, and get out of a stall.
                ending, code = simplex.solve(cutoff, BOUND_ONLY, search.should_stop), FRACTIONAL
                if ending.code != FRACTIONAL:
                    size, code = size - 1, CUT_OFF
                    bound = max(ending.bound, pending[size, _PARENT_BOUND])
                    rows[logged, _OWN_BOUND:] = np.append(ending.bound, simplex.witness)[: self._width - _OWN_BOUND]
                    least, logged = min(least, bound), _log(pending[size], bound, PRUNED, rows, logged)
        self.bound = problem.trimmed(float(pending[:size, _PARENT_BOUND].min(initial=least)))
        left, last = pending[:size][::-1], rows[logged : logged + size]  # their parents' bounds may close them too
        last[:, :_SHIFT], last[:, BOUND], last[:, ENDING] = left[:, :_SHIFT], left[:, _PARENT_BOUND], SKIPPED
        self._rows, self._ceiling = rows[: logged + size], problem.ceiling

    def compile(self) -> None:
        """Compile all that a descent needs but `pivot`, which takes as long, and can be left to another process."""
        rows = np.empty((0, 0))
        arguments = self.simplex.state, self._path, _NO_HISTORY.tables, rows, 0, rows, 0, 0, 0, 0.0, 0, 0
        for link in (Link(_descend, *arguments), self._path.contents.certify):
            link.compile()

    def subtree(self) -> Subtree:
        """The last search, with every node that it has made."""
        rows, witnesses = self._rows[:, :_OWN_BOUND].copy(), self._rows[:, _OWN_BOUND:].copy()
        rows[rows[:, BOUND] >= self._ceiling, BOUND] = inf
        if not witnesses.size:
            return Subtree(self.bound, rows)
        witnesses[rows[:, ENDING] == SKIPPED] = -inf
        witnesses[witnesses[:, 0] >= self._ceiling, 0] = inf
        return Subtree(self.bound, rows, witnesses=witnesses)


@kernel
def _descend(
    state: Bundle,
    bundle: Bundle,
    history: Tables,
    pending: FloatArray,
    size: int,
    rows: FloatArray,
    logged: int,
    code: int,
    wanted: int,
    cutoff: float,
    most_nodes: int,
    most_pivots: int,
) -> tuple[int, int, int, int, int, float]:
    """Work off the stack `pending[:size]`, until a limit, a whole solution, or a node that stays unfinished on top.

    `code` is how the last node ended: after a fractional one, the simplex stands ready for the top of the stack.
    Each node that leaves the stack is added to `rows[:logged]`. Returns the new `code`, `size` and `logged`, the
    numbers of nodes and pivots, and the least bound of all that was dropped.
    """
    path, basis, values = bundle.contents, state.contents[1], state.contents[5]
    nodes, pivots, least = 0, 0, inf
    while size and nodes < most_nodes and pivots < most_pivots:
        node = pending[size - 1]
        depth, quantity, parent_bound = int(node[_DEPTH]), int(node[_QUANTITY]), node[_PARENT_BOUND]
        if code != FRACTIONAL:
            place = (depth - 1) % len(path.depths)
            if parent_bound >= cutoff or path.depths[place] != depth - 1:
                code, size, least = CUT_OFF, size - 1, min(least, parent_bound)
                logged = _log(node, parent_bound, SKIPPED, rows, logged)
                continue
            _copy_basis(path.bases[place], path.memory, path.layout, path.sizes[place])
        if depth:
            decide(state.contents[6], quantity, int(node[_LOWER]), int(node[_UPPER]), basis.lower, basis.upper)
        code, objective, spent = call(path.pivot, (0, 0.0, 0), (state, cutoff, most_pivots))
        code, bound, discarded = call(path.certify, (0, 0.0, 0.0), (state, code, objective, cutoff, wanted))
        if rows.shape[1] > _OWN_BOUND:
            rows[logged, _OWN_BOUND] = bound
            for row in range(len(basis.prices)):
                rows[logged, _OWN_BOUND + 1 + row] = basis.prices[row]
        nodes, pivots, bound, least = nodes + 1, pivots + spent + 1, max(bound, parent_bound), min(least, discarded)
        if code in (UNFINISHED, STALLED):
            break
        if depth and len(history.weights):
            record_gain(history.gains, history.counts, quantity, node[_SHIFT], min(bound, cutoff) - parent_bound)
        if code == FRACTIONAL and _choose(history, values, basis, path.choice):
            place, logged = depth % len(path.depths), _log(node, bound, BRANCHED, rows, logged)
            path.sizes[place] = basis.counts[SIZE]
            _copy_basis(path.memory, path.bases[place], path.layout, path.sizes[place])
            _write_children(pending[size - 1 :], path.choice[0], values, basis, depth + 1, bound)
            path.depths[place], size = depth, size + 1
        else:
            size, least = size - 1, min(least, bound)
            logged = _log(node, bound, SOLVED if code == WHOLE else PRUNED, rows, logged)
            if code == WHOLE:
                break
            code = CUT_OFF
    return code, size, logged, nodes, pivots, least


@step
def _log(node: FloatArray, bound: float, ending: int, rows: FloatArray, logged: int) -> int:
    """Add a row for a pending node. Returns the new number of rows."""
    for field in range(_SHIFT):
        rows[logged, field] = node[field]
    rows[logged, BOUND], rows[logged, ENDING] = bound, ending
    return logged + 1


@step
def _copy_basis(
    source: NDArray[np.uint8], out: NDArray[np.uint8], layout: tuple[int, int, int, int], size: int
) -> None:
    head, pattern, inverse, line = layout
    for first, stop in ((0, head + size * pattern), (inverse, inverse + size * line)):
        copy(source[first:stop], out[first:stop])  # type: ignore[arg-type]


@step
def _choose(history: Tables, values: FloatArray, basis: Basis, out: FloatArray) -> bool:
    """Write the quantity to branch on, and the expected gains, to `out`. Says whether there is one."""
    gains, counts, weights = history
    if len(weights):
        return score_candidates(gains, counts, weights, values, basis.lower, basis.upper, 0.0, out)[0] > 0
    greatest = INTEGRALITY
    for quantity in range(len(values)):
        fraction = values[quantity] - floor(values[quantity])
        if greatest < fraction < 1 - INTEGRALITY and basis.lower[quantity] < basis.upper[quantity]:
            greatest, out[0, 1], out[0, 2], out[0, 3] = fraction, quantity, 1.0, 0.0
    return greatest > INTEGRALITY


@step
def _write_children(
    out: FloatArray, choice: FloatArray, values: FloatArray, basis: Basis, depth: int, bound: float
) -> None:
    """The child that is expected to cost less goes on top."""
    quantity, down_gain, up_gain = int(choice[1]), choice[2], choice[3]
    value = values[quantity]
    at = min(max(floor(value), basis.lower[quantity]), basis.upper[quantity] - 1)
    down, up = (out[1], out[0]) if down_gain < up_gain else (out[0], out[1])
    down[_LOWER], down[_UPPER], down[_SHIFT] = basis.lower[quantity], at, at - value
    up[_LOWER], up[_UPPER], up[_SHIFT] = at + 1, basis.upper[quantity], at + 1 - value
    for child in (down, up):
        child[_DEPTH], child[_QUANTITY], child[_PARENT_BOUND] = depth, quantity, bound
