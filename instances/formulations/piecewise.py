"""`piecewise` as a MIP (Rizk, Martel and Ramudhin, section 2)."""

import numpy as np

from instances.formulations.lots import add_facility_location, add_lots, add_stock, carrying_cost, in_time
from instances.formulations.mip import Mip
from instances.models import Piecewise


def textbook(instance: Piecewise) -> Mip:
    mip = Mip()
    _, made = add_lots(mip, instance, needs_setup=True)
    add_stock(mip, instance, made, instance.holding_cost)
    return _with_segments(mip, instance)


def facility_location(instance: Piecewise) -> Mip:
    """Beside its shares of demand, a purchase may have a surplus that reaches a discount."""
    mip, most = Mip(), instance.most_surplus[:, None]
    add_facility_location(mip, instance, carrying_cost(instance.holding_cost), in_time(instance), most)
    return _with_segments(mip, instance)


def _with_segments(mip: Mip, instance: Piecewise) -> Mip:
    length = instance.segment_length[:, None]
    entered = mip.add_columns("enter", instance.segment_fixed_cost, 1.0, whole=True)
    filled = mip.add_columns("fill", instance.segment_rate)
    resource = mip.add_rows("resource", np.zeros(instance.shape[2]), 0.0)
    mip.put(resource, mip.columns["make"], instance.resource_use[:, None])
    mip.put(resource, filled, -1.0)
    within = mip.add_rows("fill_needs_entry", upper=np.zeros(entered.shape))
    mip.put(within, filled, 1.0)
    mip.put(within, entered, -length)
    full = mip.add_rows("entry_needs_full", upper=np.zeros(entered[1:].shape))
    mip.put(full, entered[1:], length[:-1])
    mip.put(full, filled[:-1], -1.0)
    order = mip.add_rows("in_order", upper=np.zeros(entered[1:].shape), where=length[:-1] == 0)
    mip.put(order, entered[1:], 1.0)
    mip.put(order, entered[:-1], -1.0)
    return mip
