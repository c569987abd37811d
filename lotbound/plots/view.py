"""What the pictures of a plan share: its arrays, its labels, and axes by period."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes

from bnb.plots.lettering import letters_across, set_title
from bnb.plots.sizing import new_axes
from bnb.record.palette import GREY, SERIES, legible
from instances.errors import InputError, located
from instances.fields import Field, FloatArray
from instances.limits import check_size

if TYPE_CHECKING:
    from lotbound.result import Result

_MOST_TICKS = 12


class PlanView:
    """The plan of a `Result`, or of a result file's data."""

    def __init__(self, result: "Source") -> None:
        data: Any = result.data if isinstance(result, PlanView) else result
        self.data: Mapping[str, Any] = data if isinstance(data, Mapping) else data.to_dict()
        self._plan: Any = self.data.get("plan")
        if not isinstance(self._plan, Mapping):
            raise InputError("plan: the result holds none")
        self.items, self.periods = self.array("stock", (-1, -1)).shape
        with located("plan"):
            check_size(self.items, 1, self.periods)
        self.x = np.arange(self.periods)

    def __contains__(self, name: str) -> bool:
        return name in self._plan

    def array(self, name: str, shape: Sequence[int]) -> FloatArray:
        """The array `name`, which must have this shape. -1 stands for any size."""
        with located("plan"):
            if name not in self:
                raise InputError(f"{name}: this field is needed for the picture, but is missing")
            array = Field(name, "ijt", kind="signed").parse(self._plan[name])
            array = array.reshape((1,) * (len(shape) - array.ndim) + array.shape)
            fits = array.ndim == len(shape) and all(
                size in (-1, own) for size, own in zip(shape, array.shape, strict=True)
            )
            if not fits or not array.size:
                raise InputError(f"{name}: its shape {array.shape} does not fit the plan")
            return array

    def labels(self, axis: str, count: int, noun: str = "") -> list[str]:
        given = self._plan.get(axis)
        if not isinstance(given, list) or len(given) != count:
            return [f"{noun} {number + 1}".strip() for number in range(count)]
        return [text if len(text := legible(label)) <= 24 else text[:21] + "..." for label in given]

    def axes(self, ax: Axes | None, title: str) -> Axes:
        """`ax` or new axes, with the periods along the bottom."""
        ax = plain_axes(ax, title)
        every = -(-self.periods // _MOST_TICKS)
        labels = self.labels("periods", self.periods)[::every]
        is_crowded = len(labels) * (max(map(len, labels)) + 1) > letters_across(ax)
        slant: Any = {"rotation": 45, "rotation_mode": "anchor", "ha": "right"} if is_crowded else {}
        ax.set_xticks(self.x[::every], labels, parse_math=False, **slant)
        ax.set_xlabel("period")
        return ax

    def stack(self, ax: Axes, values: FloatArray, sign: float = 1.0) -> tuple[list[Any], list[str]]:
        """Bars of `values[item, period]`, with the smaller items pooled. Returns the legend's keys and names."""
        names, colours = self.labels("items", self.items, "item"), list(SERIES[:6])
        if self.items > len(colours):
            order = np.argsort(-self.array("stock", (-1, -1)).sum(axis=1), kind="stable")
            kept, rest = order[: len(colours) - 1], order[len(colours) - 1 :]
            values, names = np.vstack([values[kept], values[rest].sum(axis=0)]), [names[item] for item in kept]
            names, colours = [*names, f"{len(rest)} others"], [*colours[:-1], GREY]
        bottoms = np.cumsum(values, axis=0) - values
        layers = zip(values, bottoms, colours, strict=False)
        return [ax.bar(self.x, sign * row, bottom=sign * below, color=colour) for row, below, colour in layers], names


Source: TypeAlias = "Result | Mapping[str, Any] | PlanView"


def plain_axes(ax: Axes | None, title: str) -> Axes:
    ax = ax or new_axes(8, 4.5)
    set_title(ax, title)
    ax.spines[["top", "right"]].set_visible(False)
    ax.use_sticky_edges = False
    return ax
