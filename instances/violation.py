"""How much of the plan checker's tolerance a plan needs, in exact arithmetic."""

from collections.abc import Iterator
from fractions import Fraction
from math import inf
from typing import Any

import numpy as np

from instances.checker import check_plan
from instances.models import Instance, Piecewise, Plant, Transport
from instances.models.plant_needs import Rules
from instances.plan import Plan
from instances.side.audit import parts_of, scales_of

_Limit = tuple[Any, Any]
"""By how much some amounts pass their limits, and the sizes to measure that by."""

_exact = np.frompyfunc(lambda number: number if number == inf else Fraction(repr(float(number))), 1, 1)


def largest_violation(instance: Instance, plan: Plan) -> float:
    """The greatest share by which a plan that the checker accepts passes a limit. Numbers mean their shortest decimals.

    The vehicles and the segments that the checker has charged for count as limits.

    >>> from instances import Clsp
    >>> instance = Clsp(demand=[[1000]], holding_cost=1, capacity=1000)
    >>> largest_violation(instance, Plan(np.array([[1000.000002]]), np.array([[True]])))
    2e-09
    """
    pairs = (
        pair
        for limit in _limits(instance, plan)
        for pair in zip(*map(np.ravel, np.broadcast_arrays(*limit)), strict=True)
    )
    return float(max((excess / (size or excess) for excess, size in pairs if excess > 0), default=0))


def _limits(instance: Instance, plan: Plan) -> Iterator[_Limit]:
    shop, series = instance.shop, check_plan(instance, plan).series
    made, setup = (_exact(array.reshape(instance.shape)) for array in (plan.production, plan.setup))
    demand, lost = _exact(instance.demand), _exact(series.get("shortage", 0.0))
    so_far, load = demand.cumsum(axis=1), (_exact(shop.unit_time) * made + _exact(shop.setup_time) * setup).sum(axis=0)
    supplied, taken = _through_the_bom(instance, made.sum(axis=1) + lost)
    stock = _exact(instance.initial_stock)[:, None] + (supplied - taken).cumsum(axis=1) - so_far
    so_far = so_far + taken.sum(axis=1, keepdims=True)
    yield lost - demand, demand
    yield -stock * (series.get("backlog", 0.0) == 0), so_far
    if isinstance(instance, Plant):
        yield from _of_plant(instance, made, setup, load, stock, so_far)
    elif isinstance(instance, Piecewise):
        ends, entered = _exact(np.append(0.0, instance.segment_length)).cumsum(), series["segments"].astype(int)
        yield load - ends[entered], load
        yield ends[np.maximum(entered - 1, 0)] - load, load
    else:
        yield load - _exact(shop.capacity), _exact(shop.capacity)
    if instance.constraints:
        yield from _of_constraints(instance, plan, stock)
    if isinstance(instance, Transport):
        shipped = made.sum(axis=(0, 1))
        yield shipped - _exact(series["containers"]) * _exact(instance.container_size), shipped


def _through_the_bom(instance: Instance, made: Any) -> tuple[Any, Any]:
    """What arrives of each `[item, period]`, and what its parents take."""
    arrived, taken = made * 0, made * 0
    if not isinstance(instance, Plant):
        return made, taken
    bom = instance.structure
    for item, lead in enumerate(bom.lead):
        arrived[item, lead:] = made[item, : made.shape[1] - lead]
    for component, parent, quantity in zip(bom.component, bom.parent, _exact(bom.quantity), strict=True):
        taken[component] += quantity * made[parent]
    return arrived, taken


def _of_plant(instance: Plant, made: Any, setup: Any, load: Any, stock: Any, so_far: Any) -> Iterator[_Limit]:
    rules, held = Rules(*map(_exact, instance.rules)), np.maximum(stock, 0)
    yield load - (time := rules.capacity + rules.overtime_limit), time
    yield rules.min_lot * setup - made, rules.min_lot
    yield np.frompyfunc(_off_batch, 2, 1)(made, rules.batch_size[:, :, None]), made
    yield rules.min_stock - held, so_far + rules.min_stock
    yield held - rules.max_stock, so_far + held
    uses = rules.shared_unit_use.T @ made.sum(axis=1) + rules.shared_setup_use.T @ setup.sum(axis=1)
    yield uses + rules.shared_stock_use.T @ held - rules.shared_capacity, rules.shared_capacity


def _of_constraints(instance: Instance, plan: Plan, stock: Any) -> Iterator[_Limit]:
    rows, parts = instance.constraints, parts_of(instance, plan)
    values = _exact(parts.joined())
    rows.columns.split(values).stock[:] = stock
    terms, (activity, size) = _exact(rows.value) * values[rows.column], np.zeros((2, len(rows)), object)
    np.add.at(activity, rows.row, terms)
    np.add.at(size, rows.row, abs(terms) + abs(rows.value) * scales_of(instance).joined()[rows.column])
    for sign, end in ((-1, rows.lower), (1, rows.upper)):
        has_end = np.isfinite(end)
        yield sign * (activity[has_end] - _exact(end[has_end])), size[has_end]


def _off_batch(lot: Fraction, batch: Fraction) -> Fraction:
    return abs(lot - round(lot / batch) * batch) if batch else Fraction(0)
