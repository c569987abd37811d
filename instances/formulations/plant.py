"""`plant` as a MIP."""

import numpy as np

from instances.formulations.lots import add_lots, add_shares, add_stock, in_time
from instances.formulations.mip import Indices, Mip
from instances.models import Plant


def textbook(instance: Plant) -> Mip:
    """Stock balances and a big M, with rows and columns only for the rules that are in use."""
    instance.check_shared_terms()
    mip, rules = Mip(), instance.rules
    setup, made = add_lots(mip, instance, needs_setup=not instance.has_links, capacity=rules.capacity)
    arriving = _arrivals(instance, made) if instance.has_links else made
    stock, balance = add_stock(mip, instance, arriving, instance.holding_cost, rules.max_stock)
    if instance.has_links:
        _add_links(mip, instance, setup, made)
    backlog = mip.add_columns("backlog", rules.backlog_cost, where=rules.may_be_late)
    mip.put(balance, backlog, 1.0)
    mip.put(balance[:, 1:], backlog[:, :-1], -1.0)
    mip.put(mip.add_rows("floor", rules.min_stock, where=rules.min_stock > 0), stock, 1.0)
    has_overtime = (rules.overtime_limit > 0) & np.isfinite(rules.capacity)
    overtime = mip.add_columns("overtime", rules.overtime_cost, rules.overtime_limit, where=has_overtime)
    mip.put(mip.rows["capacity"], overtime, -1.0)
    _add_lot_rules(mip, instance, setup, made)
    shared = mip.add_rows("shared", upper=rules.shared_capacity)
    for resource, row in enumerate(shared):
        mip.put(row, made, rules.shared_unit_use[:, resource, None, None])
        mip.put(row, setup, rules.shared_setup_use[:, resource, None, None])
        mip.put(row, stock, rules.shared_stock_use[:, resource, None])
    return mip


def facility_location(instance: Plant) -> Mip:
    """The textbook form, and the share of each need that each setup makes.

    A lot is at least its shares, since it may overshoot. What is owed is the shares that are due and not yet made.
    """
    if instance.has_links:
        return _by_echelons(instance)
    mip, need = textbook(instance), np.diff(instance.needs.level, prepend=0.0)
    setup, made, backlog = (mip.columns[name] for name in ("setup", "make", "backlog"))
    is_late, can_owe = ~in_time(instance), np.asarray((backlog >= 0).any(axis=1))
    share = add_shares(mip, setup, need, np.zeros(1), ~is_late | can_owe[:, None, None, None])
    amount = need[:, None, None, :]
    mip.put(mip.add_rows("served", 1.0, 1.0, where=need > 0)[:, None, None, :], share, 1.0)
    lot = mip.add_rows("lot", upper=0.0, where=made >= 0)
    mip.put(lot, made, -1.0)
    mip.put(lot[..., None], share, amount)
    owed = mip.add_rows("owed", 0.0, 0.0, where=np.broadcast_to(can_owe[:, None], need.shape))
    mip.put(owed, backlog, -1.0)
    mip.put(owed[:, 1:], backlog[:, :-1], 1.0)
    mip.put(owed[:, None, None, :], share, amount * is_late)
    mip.put(owed[:, None, :, None], share, -amount * is_late)
    return mip


def _arrivals(instance: Plant, made: Indices) -> Indices:
    """The lots by the period in which they reach the stock."""
    return np.stack([instance.structure.delayed(one + 1) - 1 for one in made.swapaxes(0, 1)], axis=1).astype(np.intp)


def _add_links(mip: Mip, instance: Plant, setup: Indices, made: Indices) -> None:
    """What parents take, and carry-over after Suerie and Stadtler (2003). `alone` is a period without any setup."""
    bom, needs = instance.structure, instance.linked_needs
    mip.put(mip.rows["balance"][bom.component, None], made[bom.parent], -bom.quantity[:, None, None])
    largest = np.minimum(needs.fitting, needs.largest[:, None])
    link = mip.add_rows("needs_setup", upper=0.0, where=made >= 0)
    mip.put(link, made, 1.0)
    mip.put(link, setup, -largest[0])
    if not instance.carries_over:
        return
    may = needs.is_possible[1]
    carried = mip.add_columns("carried", 0.0, 1.0, whole=True, where=may)
    mip.put(link, carried, -largest[1])
    mip.put(mip.add_rows("one_carried", upper=1.0, where=may.any(axis=0)), carried, 1.0)
    chain, twice = mip.add_rows("carried_from", upper=0.0, where=may)[..., 1:], may[..., 1:] & may[..., :-1]
    mip.put(chain, carried[..., 1:], 1.0)
    mip.put(chain, np.stack([setup[..., :-1], carried[..., :-1]]), -1.0)
    alone = mip.add_columns("alone", 0.0, 1.0, where=twice.any(axis=0))
    through = mip.add_rows("carried_through", upper=0.0, where=twice)
    mip.put(through, carried[..., 1:], 1.0)
    mip.put(through, np.stack(np.broadcast_arrays(setup[..., :-1], alone)), -1.0)
    unused = mip.add_rows("no_setup", upper=1.0, where=twice)
    mip.put(unused, np.stack(np.broadcast_arrays(setup[..., :-1], alone)), 1.0)


def _by_echelons(instance: Plant) -> Mip:
    """The textbook form, and the share of each rise of a least supply that each setup makes, paid or carried."""
    mip, need = textbook(instance), np.diff(instance.linked_needs.least, prepend=0.0)
    share = add_shares(mip, mip.columns["setup"], need, np.zeros(1), in_time(instance))
    if instance.carries_over:
        mip.put(mip.rows["share_needs_setup"], mip.columns["carried"][..., None], -1.0)
    mip.put(mip.add_rows("served", 1.0, 1.0, where=need > 0)[:, None, None, :], share, 1.0)
    lot = mip.add_rows("lot", upper=0.0, where=mip.columns["make"] >= 0)
    mip.put(lot, mip.columns["make"], -1.0)
    mip.put(lot[..., None], share, need[:, None, None, :])
    return mip


def _add_lot_rules(mip: Mip, instance: Plant, setup: Indices, made: Indices) -> None:
    least = mip.add_rows("min_lot", 0.0, where=(instance.min_lot > 0) & (made >= 0))
    mip.put(least, made, 1.0)
    mip.put(least, setup, -instance.min_lot)
    size = instance.batch_size[:, :, None]
    is_batched, each = (size > 0) & (made >= 0), np.where(size > 0, size, 1.0)
    if instance.has_links:
        most = np.ceil(np.minimum(instance.linked_needs.fitting.max(axis=0), instance.most_made[:, None]) / each)
    else:
        most = np.round(instance.needs.useful_lot / each) + np.ceil(instance.pushed_surplus / each)
    batches = mip.add_columns("batches", 0.0, most, whole=True, where=is_batched)
    whole = mip.add_rows("whole_batches", 0.0, 0.0, where=is_batched)
    mip.put(whole, made, 1.0)
    mip.put(whole, batches, -size)
