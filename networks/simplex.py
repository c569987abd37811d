"""Minimum-cost flow with gains, on arrays."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from networks.cold_start import find_first_basis
from networks.forest import Arcs, FloatArray, IntArray
from networks.primal import run_simplex

_STATUSES = ("optimal", "infeasible", "unbounded", "unfinished")
_LARGE = 2_000  # arcs. With fewer, a cold solve takes a few milliseconds anyway, and a second kernel is not compiled


class NetworkError(ValueError):
    """A malformed network. The message names the arc or the node."""


class Basis(NamedTuple):
    """A saved basis: each node's arc, and which of the other arcs are at their upper bounds."""

    basic: IntArray
    state: NDArray[np.int8]


class GeneralizedNetwork:
    """Minimise `cost @ flow` with `lower <= flow <= upper`, where at each node

        sum of gain * flow over the arcs that enter - sum of flow over the arcs that leave = demand.

    Loops and parallel arcs are allowed: a loop with a gain above 1 is a source, and one below 1 a sink.
    Gains are positive, and lower bounds finite. A pivot costs time in proportion to the part of the basis
    that it changes. See Jensen and Barnes, *Network Flow Programming* (1980).

    `cost`, `gain`, `lower`, `upper` and `demand` are arrays that may be changed in place. The next `solve`
    starts from the last basis. Here 10 units are sent to meet a demand of 8, along an arc that loses a fifth:

    >>> network = GeneralizedNetwork([0, 0], [1, 0], demand=[-12, 8], gain=[0.8, 0.5], cost=[3, 0])
    >>> network.solve(), network.flow, network.objective
    ('optimal', array([10.,  4.]), 30.0)
    >>> network.upper[0] = 9
    >>> network.solve()
    'infeasible'
    """

    def __init__(
        self,
        tail: ArrayLike,
        head: ArrayLike,
        demand: ArrayLike,
        *,
        gain: ArrayLike = 1.0,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        name_arc: Callable[[int], str] | None = None,
    ) -> None:
        nodes, arcs = np.size(demand), np.size(tail)
        self._name_arc = name_arc or (lambda arc: f"arc {arc} ({self.tail[arc]} -> {self.head[arc]})")
        self._ends = np.zeros((2, arcs + nodes), np.int32)
        self._ends[:, arcs:] = np.arange(nodes)
        for row, name, given in ((0, "tail", tail), (1, "head", head)):
            numbers = _filled(name, np.empty(arcs), given)
            if (stray := np.flatnonzero(~((numbers >= 0) & (numbers < nodes) & (numbers == numbers.round())))).size:
                raise NetworkError(f"arc {stray[0]}: its {name} {numbers[stray[0]]:g} is not one of the {nodes} nodes")
            self._ends[row, :arcs] = numbers
        self._numbers, self._at_nodes = np.zeros((8, arcs + nodes)), np.zeros((5, nodes))
        self._numbers[0] = 2.0  # so that an artificial loop adds its flow to its node
        self._links = np.zeros((7, 2 * nodes + 2), np.int32)
        self._basis = Basis(np.arange(arcs, arcs + nodes, dtype=np.int32), np.ones(arcs + nodes, np.int8))

        self.tail, self.head = self._ends[:, :arcs]
        self.tail.flags.writeable = self.head.flags.writeable = False
        self.gain, self.cost, self.lower, self.upper, self.flow = self._numbers[:5, :arcs]
        self.demand, self.potential = self._at_nodes[:2]
        self._is_cold = arcs >= _LARGE
        self.pivots = 0
        """How many pivots all solves have taken."""
        for name, given in (("gain", gain), ("cost", cost), ("lower", lower), ("upper", upper), ("demand", demand)):
            _filled(name, getattr(self, name), given)
        self.check()

    def solve(
        self, most_pivots: int | None = None, check: bool = True, should_stop: Callable[[], bool] | None = None
    ) -> str:
        """Solve from the last basis: `optimal`, `infeasible`, `unbounded`, or `unfinished` after `most_pivots`.

        If it is infeasible, `potential` holds the proof (Farkas's lemma). `check=False` skips the check of the data.
        The first solve of a large network is much faster without `most_pivots`, since the dual simplex then begins it.
        That part asks `should_stop` now and then, and a yes ends the solve as `unfinished`.
        """
        if check:
            self.check()
        limit = 1000 * len(self._basis.state) + 10_000 if most_pivots is None else most_pivots
        proof = self._start_cold(should_stop) if self._is_cold and most_pivots is None else None
        limit, self._is_cold = 0 if proof is not None or (should_stop and should_stop()) else limit, False
        ending, pivots = run_simplex(self._ends, self._numbers, self._at_nodes, *self._basis, self._links, limit)
        self.pivots += pivots
        if proof is not None:
            self.potential[:] = proof
            return "infeasible"
        return _STATUSES[ending]

    @property
    def objective(self) -> float:
        return float(self.cost @ self.flow)

    @property
    def reduced_cost(self) -> FloatArray:
        """`cost + potential[tail] - gain * potential[head]`. A node's potential is the cost of more demand there."""
        return self.cost + self.potential[self.tail] - self.gain * self.potential[self.head]

    def save(self) -> Basis:
        """The current basis, for `restore`."""
        return Basis(self._basis.basic.copy(), self._basis.state.copy())

    def restore(self, basis: Basis, check: bool = True) -> None:
        """Start the next solve from a basis that was saved from a network with the same arcs."""
        if check and not self._fits(basis):
            raise NetworkError("this basis belongs to another network")
        self._basis.basic[:], self._basis.state[:] = basis
        self._is_cold = False

    def check(self) -> None:
        """Raise `NetworkError` if the data make no sense."""
        faults = (
            (~((self.gain > 0) & (self.gain < np.inf)), "the gain must be a finite number above 0, not {gain:g}"),
            (~np.isfinite(self.cost), "the cost must be finite, not {cost:g}"),
            (~np.isfinite(self.lower), "the lower bound must be finite, not {lower:g}"),
            (np.isnan(self.upper), "the upper bound (capacity) must not be NaN"),
            (self.lower > self.upper, "the lower bound {lower:g} is above the upper bound (capacity) {upper:g}"),
        )
        for faulty, cause in faults:
            if faulty.any():
                arc = int(faulty.argmax())
                values = {name: getattr(self, name)[arc] for name in ("gain", "cost", "lower", "upper")}
                raise NetworkError(f"{self._name_arc(arc)}: {cause.format(**values).replace('nan', 'NaN')}")
        if not np.isfinite(self.demand).all():
            raise NetworkError(f"node {np.isfinite(self.demand).argmin()}: the demand must be finite")

    def __reduce__(self) -> tuple[Any, ...]:
        """A plain copy would part the public arrays from the memory that they are views of."""
        data = {name: getattr(self, name) for name in ("tail", "head", "demand", "gain", "cost", "lower", "upper")}
        return _rebuild, (data, None if self._is_cold else self.save())

    def _start_cold(self, should_stop: Callable[[], bool] | None) -> FloatArray | None:
        """Let the dual simplex choose the basis. Returns any proof that no flow exists."""
        first = find_first_basis(Arcs(*self._ends, *self._numbers[:4]), self.demand, should_stop)
        self.restore(Basis(first.basic, first.state), check=False)
        self.pivots += first.pivots
        return first.proof

    def _fits(self, basis: Basis) -> bool:
        basic, nodes = basis.basic, np.arange(len(self.demand))
        if basic.shape != nodes.shape or basis.state.shape != self._basis.state.shape:
            return False
        is_arc = ((basic >= 0) & (basic < len(basis.state))).all() and len(np.unique(basic)) == len(basic)
        return bool(is_arc and (self._ends[:, basic] == nodes).any(axis=0).all())


def _rebuild(data: dict[str, Any], basis: Basis | None) -> GeneralizedNetwork:
    network = GeneralizedNetwork(**data)
    if basis:
        network.restore(basis)
    return network


def _filled(name: str, array: FloatArray, given: Any) -> FloatArray:
    try:
        array[:] = given
    except (ValueError, TypeError, OverflowError):
        raise NetworkError(f"{name}: expected a number, or a list of {len(array)} numbers") from None
    return array
