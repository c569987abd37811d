"""`transport` as a MIP (Molina et al., section 2)."""

import numpy as np

from instances.decimals import ample_count
from instances.formulations.lots import add_facility_location, add_lots, add_stock, carrying_cost, in_time
from instances.formulations.mip import Mip
from instances.models import Transport


def textbook(instance: Transport) -> Mip:
    mip = Mip()
    _, made = add_lots(mip, instance, needs_setup=True)
    _, balance = add_stock(mip, instance, made, instance.holding_cost)
    if instance.backlog_cost is not None:
        backlog = mip.add_columns("backlog", instance.backlog_cost[:, :-1])
        mip.put(balance[:, :-1], backlog, 1.0)
        mip.put(balance[:, 1:], backlog, -1.0)
    return _with_containers(mip, instance)


def facility_location(instance: Transport) -> Mip:
    mip, cost, allowed = Mip(), carrying_cost(instance.holding_cost), in_time(instance)
    if instance.backlog_cost is not None:
        cost, allowed = np.where(allowed, cost, -carrying_cost(instance.backlog_cost)), np.ones_like(allowed)
    add_facility_location(mip, instance, cost, allowed)
    return _with_containers(mip, instance)


def _with_containers(mip: Mip, instance: Transport) -> Mip:
    periods = np.ones(instance.shape[2])
    everything = instance.net_demand.sum() + instance.pushed_surplus.sum()
    enough = ample_count(everything, instance.container_size, sum(instance.shape))
    contract = mip.add_columns("contract", instance.contract_rate * periods, instance.contract_containers, whole=True)
    spot = mip.add_columns("spot", instance.spot_rate * periods, enough, whole=True)
    space = mip.add_rows("space", upper=0 * periods)
    mip.put(space, mip.columns["make"], 1.0)
    mip.put(space, np.stack([contract, spot]), -instance.container_size)
    mip.offset += instance.contract_fee * len(periods)
    return mip
