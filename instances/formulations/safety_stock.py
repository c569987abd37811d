"""`safety-stock` as a MIP (Absi and Kedad-Sidhoum, sections 2.1 and 2.2)."""

import numpy as np

from instances.formulations.lots import add_lots, add_shares, add_stock, in_time
from instances.formulations.mip import Mip
from instances.models import SafetyStock


def textbook(instance: SafetyStock) -> Mip:
    """The aggregate formulation. The stock is the safety stock, plus the excess, less the deficit."""
    mip = Mip()
    _, made = add_lots(mip, instance, needs_setup=True)
    stock, balance = add_stock(mip, instance, made, cost=0.0)
    mip.put(balance, mip.add_columns("shortage", instance.shortage_cost, instance.demand), 1.0)
    level = mip.add_rows("level", instance.safety_stock, instance.safety_stock)
    mip.put(level, stock, 1.0)
    mip.put(level, mip.add_columns("excess", instance.holding_cost), -1.0)
    mip.put(level, mip.add_columns("deficit", instance.deficit_cost, instance.safety_stock), 1.0)
    return mip


def facility_location(instance: SafetyStock) -> Mip:
    """The aggregate formulation, and for each sale the lot or the initial stock that it comes from.

    The paper's disaggregate model has no production for a closing safety stock, so it is laid over the aggregate one.
    """
    mip, demand = textbook(instance), instance.demand
    share = add_shares(mip, mip.columns["setup"], demand, np.zeros(1), in_time(instance))
    opening = mip.add_columns("from_initial", 0.0, demand)
    served = mip.add_rows("served", demand, demand)
    mip.put(served[:, None, None, :], share, demand[:, None, None, :])
    for columns in (opening, mip.columns["shortage"]):
        mip.put(served, columns, 1.0)
    mip.put(mip.add_rows("initial", upper=instance.initial_stock)[:, None], opening, 1.0)
    lot = mip.add_rows("lot", upper=np.zeros(instance.shape))
    mip.put(lot, mip.columns["make"], -1.0)
    mip.put(lot[..., None], share, demand[:, None, None, :])
    return mip
