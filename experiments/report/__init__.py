"""The statistics, tables and pictures of a comparison."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from experiments.report.document import write_report

__all__ = ["write_report"]


def __getattr__(name: str) -> Any:
    """Import on first use, so that printing a table does not load Matplotlib."""
    if name not in __all__:
        raise AttributeError(f"module 'experiments.report' has no attribute {name!r}")
    from experiments.report.document import write_report

    return write_report
