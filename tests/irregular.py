"""Irregular instances, and changes to them."""

import numpy as np

import instances
from experiments.soak.scaling import in_other_units
from instances.generators.irregular import irregular

__all__ = ["MODELS", "in_other_units", "irregular", "unlinked"]

MODELS = list(instances.MODELS)
_NO_USE = dict.fromkeys(("shared_unit_use", "shared_setup_use", "shared_stock_use"))


def unlinked(instance):
    """The instance with nothing that ties its items together."""
    if instance.model == "piecewise":
        return instance.replace(segment_length=[3000, 1], segment_fixed_cost=0, segment_rate=0)
    if instance.model == "plant":  # with two kinds of batches, a block may leave them to the tree
        instance = instance.replace(
            shared_capacity=None, batch_size=instance.batch_size[:, 0], overtime_cost=None, **_NO_USE
        )
    if instance.model == "transport":
        instance = instance.replace(contract_rate=0, spot_rate=0)
    return instance.replace(capacity=np.full(instance.shape[1:], 1e6).reshape(instance.plan_shape[1:]))
