"""The laboratory: comparisons, benchmarks against peers, and the papers' tables."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from experiments.moved import MOVED
from lotbound.first_run.plain_python import always_compile
from lotbound.moved import LazyRedirect

if TYPE_CHECKING:
    from experiments.comparison import Comparison, compare, load
    from experiments.grid.runs import Run
    from experiments.report.profiles import plot_profile
    from experiments.study.rerunning import Repetition, rerun

__all__ = ["Comparison", "Repetition", "Run", "compare", "load", "plot_profile", "rerun"]

sys.meta_path.append(LazyRedirect(MOVED))
always_compile()  # the laboratory measures time, here and in every worker

_HOMES = {"Run": "experiments.grid.runs", "plot_profile": "experiments.report.profiles"}
_HOMES |= dict.fromkeys(("Repetition", "rerun"), "experiments.study.rerunning")


def __getattr__(name: str) -> Any:
    """Import on first use, so that asking the command for help does not load Numba."""
    if name not in __all__:
        raise AttributeError(f"module 'experiments' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "experiments.comparison")), name)
