"""How large a figure and its letters are: for a screen, or for a column of a paper."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from typing import Any

import matplotlib
import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

WIDTHS = {"column": 3.4, "page": 7.0}
"""In inches, as in a journal with two columns."""

NARROWEST, WIDEST = 2.5, 50.0

_PAPER: Any = {
    "font.size": 8,
    "axes.titlesize": 8,
    "figure.titlesize": 8,
    "axes.linewidth": 0.6,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,  # TrueType; many publishers refuse Matplotlib's Type 3 fonts
}
_width: ContextVar[float | None] = ContextVar("width", default=None)


@contextmanager
def paper_style(width: str | float = "column") -> Iterator[None]:
    """Within this, each new picture is exactly `width` wide, in letters of about 8 points. Save it within this too.

    `width` is `"column"` (3.4 inches), `"page"` (7 inches), or a number of inches.

    >>> with paper_style("column"):
    ...     float(new_figure(8, 5).get_figwidth())
    3.4
    """
    token = _width.set(inches(width))
    try:
        with matplotlib.rc_context(_PAPER):
            yield
    finally:
        _width.reset(token)


def inches(width: str | float) -> float:
    """A width by its name or as a number, once it is known to make sense."""
    found = WIDTHS.get(width) if isinstance(width, str) else width
    if not (isinstance(found, Real) and NARROWEST <= float(found) <= WIDEST):
        raise ValueError(f"width: choose column, page, or from {NARROWEST:g} to {WIDEST:g} inches, not {width!r}")
    return float(found)


def panels_across(wanted: int) -> int:
    """How many of the `wanted` panels fit side by side."""
    width = _width.get()
    return wanted if width is None else max(1, min(wanted, int(width / 3)))


def new_figure(width: float, height: float, rows: int = 1) -> Figure:
    """A figure of this size on a screen. On paper it keeps its shape, as far as that leaves its `rows` room."""
    if paper := _width.get():
        shape = height / width
        width, height = paper, max(paper * shape, rows * min(5.0 * shape / rows, 2.9))
    return plt.figure(figsize=(width, height), layout="constrained")


def new_axes(width: float, height: float) -> Axes:
    """The only axes of a `new_figure`."""
    return new_figure(width, height).add_subplot()
