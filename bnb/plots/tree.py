"""The tree, coloured by outcome."""

from textwrap import fill
from typing import Any, Literal

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from bnb.plots.layout import across, drawable, heights_by_bound
from bnb.plots.lettering import Labels, Spot, legend_below, letters_across, set_title
from bnb.plots.sizing import new_axes
from bnb.record import Tree
from bnb.record.palette import BLACK, OUTCOMES, brief

_MARKERS = {"branched": "o", "pruned": "v", "infeasible": "X", "open": "D", "solved": "s"}
_MOST_LABELLED = 31
_MOST_VECTORS = 3000  # a larger tree is a bitmap inside an SVG or a PDF


def plot_tree(
    tree: Tree,
    ax: Axes | None = None,
    height: Literal["depth", "bound"] = "depth",
    labels: bool | None = None,
    name: str = "",
) -> Axes:
    """Draw `tree` from the root down, by depth or by bound, with the path to the best solution in black.

    A small tree has `labels`: decisions on its edges and bounds at its nodes, as far as they have room.
    `name` heads the picture in the place of the instance's.
    """
    if height not in ("depth", "bound"):
        raise ValueError(f"height: choose depth or bound, not {height!r}")
    ax = ax or new_axes(12, 7)
    x = across(tree)
    y = heights_by_bound(tree) if height == "bound" else {node.id: node.depth for node in tree.nodes.values()}
    heights = drawable([y[number] for number in tree.nodes]).tolist()
    places = {number: (x[number], level) for number, level in zip(tree.nodes, heights, strict=True)}
    keys = _draw_nodes(ax, tree, places)
    if path := tree.best_path():
        words = f"path to the {tree.goal}"
        style: Any = {"marker": "*", "markevery": [-1], "markersize": 1.7 * _mark(), "markerfacecolor": "white"}
        keys += ax.plot(
            *np.transpose([places[step] for step in path]), color=BLACK, lw=_mark() / 5, label=words, **style
        )
    if height == "bound" and tree.incumbents:
        best = float(drawable(tree.incumbents[-1]["objective"]))
        keys.append(ax.axhline(best, color=BLACK, lw=0.8, ls="--", label=tree.goal))
    if is_labelled := labels or (labels is None and len(places) <= _MOST_LABELLED):
        _draw_labels(ax, tree, places, with_decisions=height == "depth")
    rules = ", ".join(brief(tree.header.get(role, "?")) for role in ("bounding", "selection", "branching"))
    name = brief(name or tree.header.get("name") or "tree")
    counts = f"{len(places):,} nodes, {tree.bounded:,} bounded"
    set_title(ax, *([f"{name}: {counts}"] if len(name + counts) < letters_across(ax) else [name, counts]), rules)
    ax.margins(0.12 if is_labelled else 0.05, 0.08 if is_labelled else 0.05)
    ax.yaxis.set_inverted(True)
    ax.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=height == "depth"))
    ax.set(xticks=[], ylabel=height)
    ax.spines[["top", "right", "bottom"]].set_visible(False)
    legend_below(ax, keys)
    return ax


def _draw_nodes(ax: Axes, tree: Tree, places: dict[int, tuple[float, float]]) -> list[Line2D]:
    """Marks shrink as the tree grows, but the rare outcomes stay large enough to see. Returns the legend's keys."""
    is_large, scale = len(places) > _MOST_VECTORS, float(np.clip(10 / max(len(places), 1) ** 0.5, 0.07, 1.0))
    below = [node for node in tree.nodes.values() if node.parent is not None]
    edges = [(places[node.parent], places[node.id]) for node in below if node.parent is not None]
    # Where edges cover the page, they carry the colours.
    colours = [OUTCOMES[node.outcome] for node in below] if is_large else "#BBBBBB"
    width, alpha = max(scale, 0.3), 0.35 if is_large else 1.0
    ax.add_collection(LineCollection(edges, colors=colours, lw=width, alpha=alpha, zorder=1, rasterized=is_large))
    groups = {name: [places[node.id] for node in tree.nodes.values() if node.outcome == name] for name in OUTCOMES}
    keys = {}
    for outcome, points in sorted(groups.items(), key=lambda group: -len(group[1])):
        if points:
            size = _mark() * (max(scale, 0.55) if len(points) <= 30 else scale**0.8)
            style: Any = {"marker": _MARKERS[outcome], "color": OUTCOMES[outcome], "ls": "", "markeredgewidth": 0}
            ax.plot(*np.transpose(points), markersize=size, rasterized=is_large, **style)
            keys[outcome] = Line2D([], [], markersize=0.9 * _mark(), label=f"{outcome} ({len(points):,})", **style)
    return [keys[outcome] for outcome in OUTCOMES if outcome in keys]


def _draw_labels(ax: Axes, tree: Tree, places: dict[int, tuple[float, float]], with_decisions: bool) -> None:
    """Where there is no room for all, the bounds come before the decisions, and the top of the tree first."""
    nodes, gap = sorted(tree.nodes.values(), key=lambda node: node.depth), 0.9 * _mark() + 1
    edges = [(places[node.parent], places[node.id]) for node in nodes if node.parent is not None]
    labels, size = Labels(ax, list(places.values()), _mark() / 2, edges), 0.75 * rcParams["font.size"]
    for node in nodes:
        if node.bound is not None:
            beside = _beside(gap, node.parent is not None and places[node.id][0] < places[node.parent][0])
            below: list[Spot] = [(0, -gap, "center", "top")]
            spots = beside + below if node.id in tree.children else below + beside
            labels.add(f"{node.bound:.6g}", places[node.id], spots, color="#444444", size=size)
    for node in nodes if with_decisions else ():
        if node.parent is not None:
            own, above = np.array(places[node.id]), np.array(places[node.parent])
            words = fill(brief(node.decision), 21, max_lines=3, placeholder="...")
            side, align = (-1, "right") if own[0] < above[0] else (1, "left")  # on the outer side of its edge
            spots = [(side * right, up, align, "center") for right, up in ((4, 0), (8, 0), (8, 4), (2, 9), (12, 0))]
            spots.append((side * 2, 2, align, "bottom"))  # above an edge that is nearly level
            labels.add(words, (own + above) / 2, spots, size=size)


def _beside(gap: float, is_left_first: bool) -> list[Spot]:
    spots: list[Spot] = [(gap, 0, "left", "center"), (-gap, 0, "right", "center")]
    return spots[::-1] if is_left_first else spots


def _mark() -> float:
    """The size of a node's mark in a small tree, in points."""
    return 1.5 * rcParams["lines.markersize"]
