"""Capacitated lot sizing with whole containers and optional backlog."""

from typing import ClassVar

import numpy as np

from instances.errors import InputError, shown
from instances.fields import Field, FloatArray
from instances.limits import MAX_CONTAINERS
from instances.models.base import remaining
from instances.models.clsp import Clsp
from instances.plan import Audit, Plan


class Transport(Clsp):
    """`Clsp` where each period's production is shipped in whole containers (Molina, Santos, Toledo and de Araujo).

    The first `contract_containers` of a period cost `contract_rate` each, and any more `spot_rate`. With a
    `backlog_cost` demand may be met late, but by the last period. With neither that nor a capacity, this is the
    model of van Norden and van de Velde.

    >>> Transport(demand=[[150]], holding_cost=1, container_size=100, contract_containers=1, contract_rate=50,
    ...           spot_rate=200).spot_rate
    200.0
    """

    model: ClassVar[str] = "transport"
    fields: ClassVar[tuple[Field, ...]] = (
        *Clsp.fields,
        Field("backlog_cost", "it", "absent"),
        Field("container_size", "", kind="positive"),
        Field("contract_containers", "", kind="count"),
        Field("contract_rate", ""),
        Field("spot_rate", ""),
        Field("contract_fee", "", 0),
    )
    shown_with_plan: ClassVar[tuple[str, ...]] = ("container_size", "contract_containers")

    backlog_cost: FloatArray | None
    container_size: float
    contract_containers: float
    contract_rate: float
    spot_rate: float
    contract_fee: float

    def check_fields(self) -> None:
        if self.spot_rate < self.contract_rate:
            rates = f"({shown(self.contract_rate)}), but is {shown(self.spot_rate)}"
            raise InputError(f"spot_rate: must be at least the contract_rate {rates}")
        if (
            self.demand.sum() + np.nan_to_num(self.pushed_surplus, posinf=0.0).sum()
            > MAX_CONTAINERS * self.container_size
        ):
            raise InputError(
                f"container_size: the lots could fill more than the limit of {MAX_CONTAINERS:,} containers"
            )

    @property
    def required_demand(self) -> FloatArray:
        if self.backlog_cost is None:
            return self.net_demand
        required = np.zeros(self.demand.shape)
        required[:, -1] = self.net_demand.sum(axis=1)
        return required

    @property
    def most_needed(self) -> FloatArray:
        return remaining(self.required_demand)

    def audit_stock(self, plan: Plan, audit: Audit, tolerance: float) -> None:
        stock = self.checked_stock(plan, audit, tolerance, may_be_late=self.backlog_cost is not None)
        audit.costs["holding"] = float((self.holding_cost * np.maximum(stock, 0.0)).sum())
        if self.backlog_cost is not None:
            audit.series["backlog"] = np.maximum(-stock, 0.0) + 0.0
            audit.costs["backlog"] = float((self.backlog_cost * audit.series["backlog"]).sum())
        containers = np.ceil(plan.production.sum(axis=0) / self.container_size * (1 - tolerance))
        spot = np.maximum(containers - self.contract_containers, 0.0)
        audit.series |= {"containers": containers, "spot_containers": spot}
        audit.costs["contract containers"] = self.contract_rate * float((containers - spot).sum())
        audit.costs["spot containers"] = self.spot_rate * float(spot.sum())
        audit.costs["contract fee"] = self.contract_fee * len(containers)
