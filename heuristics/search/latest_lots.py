"""Material requirements planning within the capacity: every lot as late as there is time for it."""

import numpy as np

from bnb.node import FloatArray
from instances import Plant
from instances.models.plant_links import LinkedNeeds


def latest_lots(instance: Plant, needs: LinkedNeeds, extra_time: FloatArray | float) -> FloatArray:
    """Lots `[item, machine, period]` that go from the last period back. They know no rule but the regular capacity.

    On a machine that is full, the smallest lots wait for an earlier period, which saves their setups. The first period
    takes all that is left, so the lots need not fit.
    """
    (items, machines, periods), bom = instance.shape, instance.structure
    made, left = np.zeros(instance.shape), needs.least[:, -1].copy()
    supply = np.broadcast_to(left[:, None], (items, periods)).copy()  # by each period, as far back as that is known
    time = instance.rules.capacity + extra_time
    own = np.where(instance.rules.may_be_late, 0.0, instance.rules.min_stock) + instance.due
    for period in range(periods - 1, -1, -1):
        for level in range(bom.level.max() + 1):
            # What must have been made before this period: enough for all that is taken until the new lots arrive.
            before, is_level = (period - 1 + bom.lead).clip(0, periods - 1), bom.level == level
            taken = np.bincount(bom.component, bom.quantity * supply[bom.parent, before[bom.component]], items)
            earlier = np.maximum(own[np.arange(items), before] + taken, needs.level[:, period - 1]) * (period > 0)
            wanted = (left - earlier) * (is_level & (left - earlier > needs.trace))
            for machine in range(machines):
                chosen = np.flatnonzero((wanted > 0) & (needs.fitting[0, :, machine, period] > 0))
                rate, setup = instance.unit_time[:, machine, period], instance.setup_time[:, machine, period]
                for item in chosen[np.argsort(-(wanted * rate)[chosen], kind="stable")]:
                    room = time[machine, period] - setup[item] if period else np.inf
                    lot = 0.0 if room < 0 else wanted[item] if wanted[item] * rate[item] <= room else room / rate[item]
                    made[item, machine, period], wanted[item], left[item] = lot, wanted[item] - lot, left[item] - lot
                    time[machine, period] -= (setup[item] + rate[item] * lot) * (lot > 0)
            supply[is_level, :period] = left[is_level, None]
    return made
