"""Keep the labels of a drawn network apart. This happens as the figure is drawn, since only then is its size known."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.text import Annotation, Text

_SIZES = (7, 6, 5)  # of a node's label, in points
_SHARES = (0.5, 0.65, 0.35, 0.78, 0.57, 0.43, 0.86, 0.72, 0.25)  # of the way along an edge


class Lettering(Artist):
    """Shrinks the `nodes`' labels until they are apart, and slides each of the `edges`' labels to a free place.

    Where even the smallest labels would touch, the nodes have none. An edge's label with no free place is left out.
    """

    zorder = -1  # before all that it moves

    def __init__(self, nodes: Sequence[Text], edges: Sequence[tuple[Annotation, Any, Any]]) -> None:
        """An edge is its label, and the places of its two ends."""
        super().__init__()
        self._nodes, self._edges = {label: label.get_text() for label in nodes}, edges
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        taken = self._fit_nodes(renderer)
        for label, start, end in self._edges:
            label.set_visible(True)
            for share in _SHARES:
                label.xy = tuple((1 - share) * np.array(start) + share * np.array(end))
                box = label.get_window_extent(renderer).padded(renderer.points_to_pixels(1))
                if not box.count_overlaps(taken):
                    taken.append(box)
                    break
            else:
                label.set_visible(False)

    def _fit_nodes(self, renderer: Any) -> list[Any]:
        """Returns the boxes that the nodes take."""
        for size in (*_SIZES, None):
            for label, text in self._nodes.items():
                label.set(text=text if size else " ", size=size or _SIZES[-1])
                label.update_bbox_position_size(renderer)  # the arrows end at these boxes
            margin = renderer.points_to_pixels(3)
            boxes = [label.get_window_extent(renderer).padded(margin) for label in self._nodes]
            if all(box.count_overlaps(boxes) <= 1 for box in boxes):
                break
        return boxes
