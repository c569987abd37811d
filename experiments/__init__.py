"""The laboratory: comparisons, benchmarks against peers, and the papers' tables."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from experiments.comparison import Comparison, compare, load
    from experiments.profiles import plot_profile
    from experiments.runs import Run

__all__ = ["Comparison", "Run", "compare", "load", "plot_profile"]

_HOMES = {"Run": "experiments.runs", "plot_profile": "experiments.profiles"}


def __getattr__(name: str) -> Any:
    """Import on first use, so that asking the command for help does not load Numba."""
    if name not in __all__:
        raise AttributeError(f"module 'experiments' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "experiments.comparison")), name)
