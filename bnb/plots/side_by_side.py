"""Trees of one instance, on one scale."""

from collections.abc import Sequence
from typing import Literal

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from bnb.plots.tree import plot_tree
from bnb.record import Tree


def plot_trees(
    trees: Sequence[Tree], axes: Sequence[Axes] | None = None, height: Literal["depth", "bound"] = "depth"
) -> list[Axes]:
    """Draw each tree on its own axes, all with the same range of heights."""
    if axes is None:
        axes = plt.subplots(1, len(trees), figsize=(6.5 * len(trees), 6), layout="constrained", squeeze=False)[1][0]
    drawn = [plot_tree(tree, ax, height) for tree, ax in zip(trees, axes, strict=True)]
    limits = [end for ax in drawn for end in ax.get_ylim()]
    for ax in drawn:
        ax.set_ylim(max(limits), min(limits))
    return drawn
