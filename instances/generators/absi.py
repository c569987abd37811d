"""The `safety-stock` instances of Absi and Kedad-Sidhoum (section 5), derived from any `clsp` instance."""

from typing import Literal

import numpy as np

from instances.errors import InputError
from instances.generators.arguments import check_amount, factor, random_source
from instances.models import Instance, SafetyStock


def absi_kedad_sidhoum(
    base: Instance,
    *,
    setup_time_factor: float = 1.0,
    coverage: float = 1.0,
    seed: int = 0,
    covers: Literal["next", "present"] = "next",
) -> SafetyStock:
    """A `clsp` instance made too tight, with a safety stock of `coverage` periods of demand.

    Those periods begin with the `next` one, or with the `present` one, which is the paper's wording.

    Unit times grow by up to half. The paper's bound on that, a thousandth of the capacity, depends on the unit of
    time. It also gives only the order of the penalties, so these are ours: in the first period a deficit costs 4 and
    a lost sale 20 times the greatest unit or holding cost, and both fall to 40% of that by the last.

    >>> from instances import Clsp
    >>> absi_kedad_sidhoum(Clsp(demand=[[10, 20, 40]], holding_cost=1, capacity=30), coverage=1.5).safety_stock
    array([[40., 40.,  0.]])
    """
    if not isinstance(base, Instance) or base.model != "clsp":
        raise InputError(f"base: must be a clsp instance, not {getattr(base, 'model', type(base).__name__)}")
    check_amount("setup_time_factor", setup_time_factor)
    check_amount("coverage", coverage)
    items, _, periods = base.shape
    values = base.values()
    values["unit_time"] = values["unit_time"] * random_source(seed, items, periods).uniform(1, 1.5, (items, 1)).round(2)
    values["setup_time"] = values["setup_time"] * setup_time_factor
    values["name"] = (
        f"absi-{base.name or 'clsp'}-f{setup_time_factor:g}-c{coverage:g}{'-present' * (covers == 'present')}-{seed}"
    )
    ahead = np.arange(periods)[:, None] - np.arange(periods) + factor("covers", covers, next=0, present=1)
    covered = np.where(ahead > 0, np.clip(coverage - ahead + 1, 0, 1), 0.0)
    penalty = (max(base.unit_cost.max(), base.holding_cost.max()) or 1.0) * np.linspace(1, 0.4, periods)
    penalty = np.tile(penalty, (items, 1))
    return SafetyStock(
        **values, safety_stock=base.demand @ covered, deficit_cost=4 * penalty, shortage_cost=20 * penalty
    )
