"""Which releases could prove a wrong bound, and on what. What they stored opens, but is not believed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from instances import Instance, Plant
from instances.decimals import ROUNDING, room

_FIRST_RELEASE = "0.1.0"  # its checkpoints name no version
_UNSOUND = [("safety-stock", "0.1.0")]
_INEXACT = ("0.1.0", "0.2.0")
_MANY_LOTS = 100  # of one item; a sum of fewer stayed within the tolerance of those releases


def doubt_about(model: object, version: object, instance: Instance | None = None) -> str | None:
    """Why the bounds that this version of lotbound found for this model cannot be trusted; `None` if they can.

    Whether rounding could mislead it is known only from the `instance`.

    >>> doubt_about("safety-stock", "0.1.0")
    'the safety-stock bounds of lotbound 0.1.0 can be too high, and cannot be trusted'
    """
    version = version or _FIRST_RELEASE
    if (model, version) in _UNSOUND:
        return f"the {model} bounds of lotbound {version} can be too high, and cannot be trusted"
    if instance is not None and version in _INEXACT and _floats_are_stricter(instance):
        return f"lotbound {version} could rule out a plan that fits these decimals exactly, and cannot be trusted"
    return None


def doubt_about_file(data: Mapping[str, Any], instance: Instance | None = None) -> str | None:
    """The same, for the data of a result file or the header of a tree record."""
    settings = data.get("settings")
    return doubt_about(data.get("model"), settings.get("version") if isinstance(settings, Mapping) else None, instance)


def _floats_are_stricter(instance: Instance) -> bool:
    """Whether plain floats ask for more supply, or leave less room, than the decimals do."""
    shop, (_, machines, periods) = instance.shop, instance.shape
    due = np.cumsum(instance.demand, axis=1) - instance.initial_stock[:, None]
    pairs = [(np.maximum(-due, -instance.demand), np.maximum(-instance.due, -instance.demand), due > 0)]
    limits = [(shop.capacity, shop.capacity, shop.setup_time)]
    if isinstance(instance, Plant):
        rules = instance.rules
        limits = [(rules.capacity + rules.overtime_limit, shop.capacity, shop.setup_time)]
        limits += [(rules.shared_capacity, rules.shared_capacity, rules.shared_setup_use[:, :, None])]
    pairs += [(plain - taken, left := room(exact, taken), left >= 0) for plain, exact, taken in limits]
    if any((matters & (plain < exact * (1 - np.sign(exact) * ROUNDING / 4))).any() for plain, exact, matters in pairs):
        return True
    amounts = instance.demand, shop.largest_lots(instance.most_made)
    return machines * periods > _MANY_LOTS and any((array % 1).any() for array in amounts)
