"""Each model as a mixed-integer program."""

from instances.formulations import lots, piecewise, plant, safety_stock, transport
from instances.formulations.mip import Mip
from instances.formulations.side import add_side
from instances.models import Instance

__all__ = ["Mip", "formulate"]

_MODULES = {
    "clsp": lots,
    "parallel": lots,
    "safety-stock": safety_stock,
    "transport": transport,
    "piecewise": piecewise,
    "plant": plant,
}


def formulate(instance: Instance, facility_location: bool = False) -> Mip:
    """The textbook formulation, or the larger and tighter facility-location one."""
    module = _MODULES[instance.model]
    mip: Mip = module.facility_location(instance) if facility_location else module.textbook(instance)
    if instance.is_variant:
        add_side(mip, instance)
    return mip
