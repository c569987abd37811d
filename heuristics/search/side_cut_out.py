"""The side constraints of a part that is cut out of a plan."""

import numpy as np

from instances import Instance, Plan
from instances.side.audit import parts_of
from instances.side.data import Columns, Constraints, Indices, Parts, Variables, added_up


def with_side_of(
    whole: Instance, plan: Plan, items: Indices, machines: Indices, periods: Indices, small: Instance, present: Plan
) -> tuple[Instance, Indices]:
    """`small`, with what the rest of `plan` leaves of each constraint; and the variables that it may change.

    Those are the ones that share a constraint with the part. A change of the part's stock is the same change of the
    whole's, and the part ends with no more stock than its `present` plan, so that no later one changes.
    """
    rows, first, stock = whole.constraints, whole.constraints.columns.first_variable, parts_of(small, present).stock
    inner, inside = Columns(small.plan_shape), np.full(len(rows.columns), -1)
    places, numbers = rows.columns.split(inside), inner.split(np.arange(len(inner)))
    places.setup[np.ix_(items, machines, periods)] = numbers.setup
    places.production[np.ix_(items, machines, periods)] = numbers.production
    places.stock[np.ix_(items, periods)] = numbers.stock
    is_touched = rows.by_row(inside[rows.column] >= 0) > 0
    own = np.unique(rows.column[is_touched[rows.row] & (rows.column >= first)]) - first
    places.variables[own] = len(inner) + np.arange(len(own))

    rows, now = rows.only(rows.by_row(inside[rows.column] >= 0) > 0), parts_of(whole, plan)
    activity, is_inside = rows.activity(now), inside[rows.column] >= 0
    own_values = Parts(present.setup, present.production, stock, now.variables[own]).joined()
    rest = activity - rows.by_row(rows.value * own_values[inside[rows.column]] * is_inside)
    lower = np.append(np.minimum(rows.lower, activity) - rest, np.full(len(items), -np.inf))
    upper = np.append(np.maximum(rows.upper, activity) - rest, np.maximum(stock[:, -1], 0.0))
    terms = added_up(
        np.append(rows.row[is_inside], len(rows) + np.arange(len(items))),
        np.append(inside[rows.column][is_inside], numbers.stock[:, -1]),
        np.append(rows.value[is_inside], np.ones(len(items))),
    )
    all_own, names = whole.variables, tuple(whole.variables.names[number] for number in own)
    variables = Variables(names, all_own.lower[own], all_own.upper[own], all_own.whole[own], all_own.cost[own])
    constraints = Constraints(
        tuple(map(str, range(len(lower)))), lower, upper, *terms, Columns(small.plan_shape, names)
    )
    return small.replace(variables=variables, constraints=constraints), own
