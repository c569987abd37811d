"""The LP relaxation of a linked `plant` as a generalized network. Of the master's rows, only the capacities fit in."""

from collections.abc import Mapping

import numpy as np

from bnb.node import FloatArray
from instances import Plant
from instances.models.plant_links import LinkedNeeds
from relaxations.linked.lanes import Lanes
from relaxations.network.blueprint import OUTSIDE, Blueprint, Indices
from relaxations.network.parts import add_items, add_machines, following
from relaxations.problem import LotSizing


def linked_network(
    problem: LotSizing,
    lanes: Lanes,
    needs: LinkedNeeds,
    sizes: tuple[FloatArray, FloatArray],
    amounts: Mapping[str, FloatArray],
) -> Blueprint:
    """Each arc stands for some of the master's variables, and so has their cost, and their terms in the other rows.

    A lot lies between its `sizes`, and the variables that are plain `amounts` are at most those.
    """
    instance, variables, cost = problem.instance, problem.variables, problem.master.cost.ravel()
    assert isinstance(instance, Plant)
    blueprint, terms = Blueprint(problem.master.offset), list[tuple[Indices, ...]]()

    def add(kind: str, tail: object, head: object, of: list[tuple[Indices, object]], **options: object) -> Indices:
        arcs = blueprint.add_arcs(kind, tail, head, sum(cost[one] * weight for one, weight in of), **options)  # type: ignore[operator]
        terms.extend(np.broadcast_arrays(arcs, one, weight) for one, weight in of)  # type: ignore[arg-type]
        return arcs

    items = add_items(
        blueprint, instance, np.diff(needs.level, prepend=0.0), np.maximum(needs.most, needs.level)[:, -1]
    )
    add("stock", items, following(items), [(variables["stock"], 1.0)], upper=(needs.most - needs.level).clip(0))
    if "backlog" in variables:
        owed = needs.level - needs.least
        add("backlog", following(items), items, [(variables["backlog"], 1.0)], upper=owed, where=owed > 0)
    machines = add_machines(blueprint, instance, instance.rules.capacity).places
    for name, limit in amounts.items():
        add(
            name,
            OUTSIDE,
            machines if name == "overtime" else OUTSIDE,
            [(variables[name], 1.0)],
            upper=limit,
            where=limit > 0,
        )
    if "through" in variables:
        add("through", OUTSIDE, OUTSIDE, [(variables["through"], 1.0)], upper=1.0)
    if side := problem.side:
        is_whole, span = instance.variables.whole, side.greatest.variables - side.origin
        own = add("variable", OUTSIDE, OUTSIDE, [(side.places, 1.0)], upper=span * ~is_whole)[is_whole]
        blueprint.tie(own, np.r_[side.quantities], 1.0, 0.0, 1.0)
        blueprint.count_in_value(own, np.r_[side.quantities], 1.0)

    # As in `add_lots`; but a price can reward a setup, so one that is free may be paid in full beside its relaxed lot.
    (smallest, largest), setup, lot = sizes, variables["setup"], variables["production"]
    source = np.broadcast_to(machines, instance.shape[1:])[lanes.machine]
    per_unit, per_setup = lanes.of(instance.unit_time, instance.unit_time), lanes.of(instance.setup_time, 0.0)
    share, quantity = 1 / np.where(largest > 0, largest, 1.0), np.arange(setup.size).reshape(setup.shape)
    heads, use = items[:, None], per_unit + per_setup * share
    relaxed = add("relaxed lot", source, heads, [(lot, 1.0), (setup, share)], use=use, where=largest > 0)
    plain = add("lot", source, heads, [(lot, 1.0)], use=per_unit, where=largest > 0)
    paid = add("setup", source, OUTSIDE, [(setup, 1.0)], use=per_setup, where=lanes.is_used[:, :, None])
    blueprint.tie(relaxed, quantity, 0.0, -largest, largest)
    blueprint.tie(plain, quantity, smallest, largest, 0.0)
    blueprint.tie(paid, quantity, 1.0, 0.0, 1.0)
    blueprint.count_in_value(relaxed, quantity, share)
    blueprint.count_in_value(paid, quantity, 1.0)
    for arcs in (relaxed, plain):
        blueprint.count_in_production(arcs, quantity)
    _add_other_rows(blueprint, problem, terms)
    return blueprint


def _add_other_rows(blueprint: Blueprint, problem: LotSizing, terms: list[tuple[Indices, ...]]) -> None:
    """They become side rows, which are priced. Those that only count batches are left out."""
    from scipy.sparse import csr_array

    master, first = problem.master, len(blueprint.linking_nodes)
    arc, variable, weight = (np.concatenate(part, axis=None) for part in zip(*terms, strict=True))
    of_arcs = csr_array((weight[arc >= 0], (variable[arc >= 0], arc[arc >= 0])), (master.cost.size, arc.max() + 1))
    start, position, value = master.by_row
    matrix = csr_array((value, position.astype(np.intp), start.astype(np.intp)), (len(master.limit), master.cost.size))
    kept = first + np.flatnonzero(master.quantity[first:] < 0)
    side = (matrix[kept] @ of_arcs).tocoo()
    blueprint.side_limit, blueprint.has_constraints = master.limit[kept], True
    blueprint.count_in_side_row(side.col, side.row, side.data)
