"""The variables and constraints of one's own, on top of any model's formulation."""

import numpy as np

from instances.formulations.mip import Indices, Mip
from instances.models import Instance
from instances.side.data import Parts


def add_side(mip: Mip, instance: Instance) -> None:
    """A constraint with two different ends is two rows, since the LP format has no ranges that all solvers read."""
    variables, rows = instance.variables, instance.constraints
    least, greatest = variables.ends
    own = mip.add_columns("variable", variables.cost, greatest, variables.whole, lower=least)
    stock, owed = _stock_columns(mip, instance)
    added = (
        Parts(mip.columns["setup"], mip.columns["make"], stock, own, mip.columns.get("carried", ()))
        .joined()
        .astype(np.intp)
    )
    taken = np.full(len(added), -1)
    rows.columns.split(taken).stock[:, : owed.shape[1]] = owed
    is_range = np.isfinite(rows.lower) & np.isfinite(rows.upper) & (rows.lower < rows.upper)
    first = mip.add_rows("constraint", np.where(is_range, -np.inf, rows.lower), rows.upper)
    for numbers in (first, mip.add_rows("constraint_lower", rows.lower, where=is_range)):
        mip.put(numbers[rows.row], added[rows.column], rows.value)
        mip.put(numbers[rows.row], taken[rows.column], -rows.value)


def _stock_columns(mip: Mip, instance: Instance) -> tuple[Indices, Indices]:
    """Two arrays whose difference is the closing stock. A formulation by shares gets it for the items that need it."""
    nothing = np.full(instance.demand.shape, -1)
    if "stock" in mip.columns:
        return mip.columns["stock"], mip.columns.get("backlog", nothing)
    reach, due = instance.reach, instance.due
    where = (reach.is_held_up.stock | reach.is_held_down.stock).any(axis=1, keepdims=True)
    stock = mip.add_columns("stock", 0.0, where=where, lower=-np.maximum(due, 0.0))
    demand = np.hstack([due[:, :1], instance.demand[:, 1:]])
    balance = mip.add_rows("balance", demand, demand, where=where)
    mip.put(balance[:, None], mip.columns["make"], 1.0)
    mip.put(balance, stock, -1.0)
    mip.put(balance[:, 1:], stock[:, :-1], 1.0)
    return stock, nothing
