"""An LP whose columns have at most two entries, written in the model's own units, and its form as a network."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.node import FloatArray, IntArray
from networks import GeneralizedNetwork

Indices = NDArray[np.intp]
OUTSIDE = -1  # in place of a node


class Ties(NamedTuple):
    """How decisions set arcs' bounds: each tie adds multiples of one quantity's least and greatest value."""

    arc: IntArray
    quantity: IntArray
    lower_per_least: FloatArray
    upper_per_least: FloatArray
    upper_per_greatest: FloatArray


class Sums(NamedTuple):
    """A linear map from flows: `out[target] += weight * flow[arc]`."""

    arc: IntArray
    target: IntArray
    weight: FloatArray

    def of(self, flow: FloatArray, size: int) -> FloatArray:
        return np.bincount(self.target, self.weight * flow[self.arc], size).astype(float, copy=False)

    def spread(self, prices: FloatArray, arcs: int) -> FloatArray:
        """What a unit of each arc's flow pays, at a price for each target."""
        return np.bincount(self.arc, self.weight * prices[self.target], arcs).astype(float, copy=False)


class Realisation(NamedTuple):
    """A network, and the maps between it and the model."""

    network: GeneralizedNetwork
    base_upper: FloatArray
    ties: Ties
    values: Sums  # the quantities
    production: Sums  # [item, machine, period], flattened
    others: Sums  # the further variables of a point, flattened, that a plan is read from
    side: Sums  # the rows that do not fit in the network


class _Columns:
    """A table that grows by whole arrays."""

    def __init__(self, width: int) -> None:
        self._parts: list[list[Any]] = [[np.empty(0)] * width]
        self.length = 0

    def add(self, where: Any, *values: Any) -> Indices:
        """Add a row wherever the broadcast `where` holds. Returns their numbers, and -1 elsewhere."""
        mask, *arrays = np.broadcast_arrays(where, *values)
        numbers = np.where(mask, self.length + np.cumsum(mask).reshape(mask.shape) - 1, -1)
        self._parts.append([array[mask] for array in arrays])
        self.length += int(mask.sum())
        return numbers

    def columns(self) -> list[Any]:
        return [np.concatenate(column).astype(float) for column in zip(*self._parts, strict=True)]


class Blueprint:
    """Nodes, arcs and side rows, added as arrays that are broadcast against each other.

    An arc is a variable, each unit of which takes `use` from its tail and gives `gives` to its head. Every arc
    has a finite upper bound, so any potentials prove a bound.
    """

    def __init__(self, offset: float) -> None:
        self.offset = offset
        self.side_limit: FloatArray = np.empty(0)
        self.has_constraints = False
        """Whether the user's variables and constraints are among its arcs and side rows."""
        self._nodes, self._arcs, self._ties = _Columns(2), _Columns(6), _Columns(5)
        self._values, self._production, self._side = _Columns(3), _Columns(3), _Columns(3)
        self._others = _Columns(3)
        self.linking_nodes: Indices = np.empty(0, np.intp)
        """The nodes that are the master's linking rows, in its order and scale, from `first_linking_row` on."""
        self.first_linking_row = 0
        self._groups: list[tuple[Indices, Callable[[int, int], str]]] = []
        self._kinds: list[tuple[str, Indices]] = []

    def add_nodes(self, label: Callable[[int, int], str], demand: FloatArray, size: Any) -> Indices:
        """Nodes `[row, period]`. `size` is a typical flow through each, and `label` names one."""
        nodes = self._nodes.add(True, demand, np.where(size > 0, size, 1.0))
        self._groups.append((nodes, label))
        return nodes

    def add_arcs(
        self,
        kind: str,
        tail: Any,
        head: Any,
        cost: Any,
        upper: Any = 0.0,
        use: Any = 1.0,
        gives: Any = 1.0,
        where: Any = True,
    ) -> Indices:
        """Arcs with bounds from 0 to `upper`, before their ties."""
        arcs = self._arcs.add(where, tail, head, cost, upper, use, gives)
        self._kinds.append((kind, arcs))
        return arcs

    def tie(
        self, arc: Indices, quantity: Any, lower_per_least: Any, upper_per_least: Any, upper_per_greatest: Any
    ) -> None:
        self._ties.add(arc >= 0, arc, quantity, lower_per_least, upper_per_least, upper_per_greatest)

    def count_in_value(self, arc: Indices, quantity: Any, weight: Any) -> None:
        self._values.add((arc >= 0) & (weight != 0), arc, quantity, weight)

    def count_in_production(self, arc: Indices, cell: Indices) -> None:
        self._production.add(arc >= 0, arc, cell, 1.0)

    def count_in_point(self, arc: Indices, variable: Indices) -> None:
        self._others.add(arc >= 0, arc, variable, 1.0)

    def count_in_side_row(self, arc: Indices, row: Any, weight: Any) -> None:
        self._side.add((arc >= 0) & (weight != 0), arc, row, weight)

    def realise(self, is_scaled: bool = True) -> Realisation:
        """Flows are in the unit of their tails, or, if scaled, in multiples of their tails' sizes."""
        demand, size = self._nodes.columns()
        size = np.append(size if is_scaled else np.ones_like(size), 1.0)
        tail, head, cost, upper, use, gives = self._arcs.columns()
        tail, head = tail.astype(int), head.astype(int)
        use, gives = use * (tail != OUTSIDE) / size[tail], gives * (head != OUTSIDE) / size[head]
        # With one end only, an arc is a loop: a source of gain 2, or a sink of gain 1/2. With none, its gain is 1.
        cases = [(use > 0) & (gives > 0), gives > 0, use > 0]
        unit = np.select(cases, [use, gives, 2 * use], 1.0)
        gain = np.select(cases, [gives / unit, 2.0, 0.5], 1.0)
        ends = np.select(cases, [tail, head, tail], 0), np.select(cases, [head, head, tail], 0)
        network = GeneralizedNetwork(*ends, demand / size[:-1], gain=gain, cost=cost / unit, upper=upper * unit)

        arc, quantity, *multiples = self._ties.columns()
        arc = arc.astype(np.int32)
        ties = Ties(arc, quantity.astype(np.int32), *(multiple * unit[arc] for multiple in multiples))
        sums = (_sums(table, unit) for table in (self._values, self._production, self._others, self._side))
        return Realisation(network, upper * unit, ties, *sums)

    def graph(self, lower: IntArray, upper: IntArray) -> Any:
        """A NetworkX graph of the arcs that these ranges leave open, without the side rows."""
        import networkx as nx

        network, base_upper, ties, *_ = self.realise(is_scaled=False)
        least, greatest, arcs = lower[ties.quantity], upper[ties.quantity], len(base_upper)
        floor = np.bincount(ties.arc, ties.lower_per_least * least, arcs)
        ceiling = base_upper + np.bincount(
            ties.arc, ties.upper_per_least * least + ties.upper_per_greatest * greatest, arcs
        )
        graph, names, height = nx.MultiDiGraph(offset=self.offset), {}, 0
        for nodes, label in self._groups:
            for (row, period), node in np.ndenumerate(nodes):
                names[node] = f"{label(row, period)} #{node}" if label(row, period) in graph else label(row, period)
                # Suppliers stand in the gaps between periods, and fan out so that their arcs do not overlap.
                place = (period - 0.45 * (height > 0) - 0.12 * row * (height > 0), float(height + row))
                graph.add_node(names[node], label=label(row, period), demand=float(network.demand[node]), pos=place)
            height += len(nodes)
        for kind, group in self._kinds:
            for arc in group[(group >= 0) & (ceiling[group] > 0)] if arcs else ():
                numbers = (network.gain[arc], network.cost[arc], floor[arc], ceiling[arc])
                data = dict(zip(("gain", "weight", "lower", "capacity"), map(float, numbers), strict=True))
                graph.add_edge(names[network.tail[arc]], names[network.head[arc]], kind=kind, **data)
        return graph


def _sums(table: _Columns, unit: FloatArray) -> Sums:
    arc, target, weight = table.columns()
    return Sums(arc.astype(np.int32), target.astype(np.int32), weight / unit[arc.astype(int)])
