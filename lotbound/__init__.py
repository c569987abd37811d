"""Exact branch and bound for lot sizing.

>>> import lotbound
>>> instance = lotbound.Clsp(demand=[[40, 0, 60], [20, 30, 10]], holding_cost=[1, 2],
...                          setup_cost=[90, 50], setup_time=10, capacity=[120, 80, 80])
>>> result = lotbound.solve(instance)
>>> print(result.status, result.objective)
optimal 300.0
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from lotbound.clash import HiddenLaboratory, check_names
from lotbound.moved import MOVED, LazyRedirect
from lotbound.version import __version__ as __version__

if TYPE_CHECKING:
    from instances import (
        Clsp,
        InputError,
        InputWarning,
        Instance,
        Parallel,
        Piecewise,
        Plan,
        Plant,
        SafetyStock,
        Transport,
        Variant,
        check_plan,
        read,
        write,
    )
    from instances.proof import ProofError, verify
    from lotbound.models import network_graph
    from lotbound.prices import plan_prices
    from lotbound.result import Result
    from lotbound.solving import solve

__all__ = [
    "Clsp",
    "InputError",
    "InputWarning",
    "Instance",
    "Parallel",
    "Piecewise",
    "Plan",
    "Plant",
    "ProofError",
    "Result",
    "SafetyStock",
    "Transport",
    "Variant",
    "check_plan",
    "network_graph",
    "plan_prices",
    "read",
    "solve",
    "verify",
    "write",
]

sys.meta_path.append(LazyRedirect(MOVED))
HiddenLaboratory.install()

_HOMES = {"network_graph": "lotbound.models", "Result": "lotbound.result", "solve": "lotbound.solving"}
_HOMES |= {"ProofError": "instances.proof", "verify": "instances.proof", "plan_prices": "lotbound.prices"}


def __getattr__(name: str) -> Any:
    """Import on first use, so that reading a file or asking for help does not load Numba."""
    if name not in __all__:
        raise AttributeError(f"module 'lotbound' has no attribute {name!r}")
    check_names()
    globals()[name] = getattr(import_module(_HOMES.get(name, "instances")), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
