"""Titles, legends and labels that fit their figure, cover no data, and show users' text as it is."""

from collections.abc import Sequence
from math import ceil
from textwrap import fill
from typing import Any

from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox, ScaledTranslation

from bnb.record.palette import legible

Spot = tuple[float, float, str, str]
"""Where a label may stand: points to the right and up from what it names, and its two alignments."""

_LETTER = 0.56  # the width of a letter, as a share of the font's size
_MARGIN = 0.8  # the inches that the vertical axis takes from a panel


def set_title(ax: Axes, *lines: str) -> None:
    """A title whose lines are broken at the width of the axes."""
    ax.set_title("\n".join(_wrapped(ax, line, 4) for line in lines), size="medium", parse_math=False)


def legend_below(ax: Axes, keys: Sequence[Any] | None = None, names: Sequence[str] | None = None) -> None:
    """A legend under the axes and their labels, in as many columns as fit. By default of all that has a label."""
    if keys is None:
        keys, names = ax.get_legend_handles_labels()
    names = [_wrapped(ax, name, 3, spare=4) for name in names or [str(key.get_label()) for key in keys]]
    if not names:
        return
    figure: Any = ax.figure
    labels = ax.xaxis.get_tightbbox()
    drop = max(ax.bbox.y0 - labels.y0, 0) / figure.dpi if labels else 0
    place = {
        "bbox_to_anchor": (0.5, 0),
        "bbox_transform": ax.transAxes + ScaledTranslation(0, -drop, figure.dpi_scale_trans),
    }
    style: Any = {"frameon": False, "fontsize": "small", "columnspacing": 1.2, "handletextpad": 0.5, "borderpad": 0}
    rows = 1
    while True:
        legend = ax.legend(keys, names, loc="upper center", ncols=ceil(len(names) / rows), **place, **style)
        for text in legend.get_texts():
            text.set_parse_math(False)
        if rows >= len(names) or legend.get_window_extent().width <= _room(ax) * figure.dpi:
            return
        rows = max(rows + 1, int(1.2 * rows))


class Labels(Artist):
    """Labels that keep clear of each other and of the data. One with no room is left out; the earlier one wins.

    They are placed each time that the figure is drawn, since only then is its size known.
    """

    zorder = -1  # before the labels themselves are drawn

    def __init__(self, ax: Axes, marks: Sequence[Any], radius: float, lines: Sequence[Any] = ()) -> None:
        """No label covers the `radius` points around any of the `marks`, or any of the `lines` between two points."""
        super().__init__()
        self._ax, self._marks, self._radius, self._lines = ax, marks, radius, lines
        self._labels: list[tuple[Annotation, Sequence[Spot]]] = []
        self.set_in_layout(False)
        ax.add_artist(self)

    def add(self, text: str, at: Sequence[float], spots: Sequence[Spot], **style: Any) -> None:
        """Write `text` at the first of the `spots` around the point `at` that is free."""
        label = self._ax.annotate(text, (at[0], at[1]), (0, 0), textcoords="offset points", parse_math=False, **style)
        label.set_in_layout(False)
        self._labels.append((label, spots))

    def draw(self, renderer: Any) -> None:
        radius, frame = renderer.points_to_pixels(self._radius), self._ax.bbox
        centres = (self._ax.transData.transform(mark) for mark in self._marks)
        taken = [Bbox([centre - radius, centre + radius]) for centre in centres]
        lines = [Path(self._ax.transData.transform(line)) for line in self._lines]
        for label, spots in self._labels:
            label.set_visible(True)
            for right, up, ha, va in spots:
                label.set(position=(right, up), ha=ha, va=va)
                box = label.get_window_extent(renderer).padded(renderer.points_to_pixels(0.6))
                is_free = frame.contains(*box.p0) and frame.contains(*box.p1) and not box.count_overlaps(taken)
                if is_free and not any(line.intersects_bbox(box, filled=False) for line in lines):
                    taken.append(box)
                    break
            else:
                label.set_visible(False)


def letters_across(ax: Axes) -> int:
    """About how many letters fit the width of the axes."""
    return int(72 * _room(ax) / (_LETTER * rcParams["font.size"]))


def _room(ax: Axes) -> float:
    """About how many inches wide the axes will be, once the figure is laid out."""
    figure: Any = ax.figure
    spec = ax.get_subplotspec()
    share = len(spec.colspan) / spec.get_gridspec().ncols if spec else ax.get_position().width
    return max(share * figure.bbox.width / figure.dpi - _MARGIN, 1.0)


def _wrapped(ax: Axes, text: str, most_lines: int, spare: int = 0) -> str:
    letters = max(letters_across(ax) - spare, 12)
    return fill(legible(text), letters, max_lines=most_lines, placeholder="...", break_on_hyphens=False)
