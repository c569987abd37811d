"""Lot-sizing models as validated, immutable data; plans and their checker; files and generators."""

from instances.checker import check_plan
from instances.errors import InputError, InputWarning
from instances.files import read, write
from instances.models import MODELS, Clsp, Instance, Parallel, Piecewise, Plant, SafetyStock, Transport
from instances.overload import first_overload
from instances.plan import Audit, Plan
from instances.variant import Variant

__all__ = [
    "MODELS",
    "Audit",
    "Clsp",
    "InputError",
    "InputWarning",
    "Instance",
    "Parallel",
    "Piecewise",
    "Plan",
    "Plant",
    "SafetyStock",
    "Transport",
    "Variant",
    "check_plan",
    "first_overload",
    "read",
    "write",
]
