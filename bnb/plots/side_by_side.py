"""Trees of one instance, on one scale."""

from collections.abc import Sequence
from typing import Literal

from matplotlib.axes import Axes

from bnb.plots.sizing import new_figure, panels_across
from bnb.plots.tree import plot_tree
from bnb.record import Tree


def plot_trees(
    trees: Sequence[Tree],
    axes: Sequence[Axes] | None = None,
    height: Literal["depth", "bound"] = "depth",
    names: Sequence[str] = (),
) -> list[Axes]:
    """Draw each tree on its own axes, all with the same range of heights. `names` tell them apart."""
    if axes is None:
        columns = panels_across(len(trees))
        rows = -(-len(trees) // columns)
        figure = new_figure(6.5 * columns, 6 * rows, rows)
        axes = [figure.add_subplot(rows, columns, position + 1) for position in range(len(trees))]
    drawn = [
        plot_tree(tree, ax, height, name=name)
        for tree, ax, name in zip(trees, axes, names or [""] * len(trees), strict=True)
    ]
    limits = [end for ax in drawn for end in ax.get_ylim()]
    for ax in drawn:
        ax.set_ylim(max(limits), min(limits))
    return drawn
