"""The tree, coloured by outcome."""

from textwrap import fill
from typing import Any, Literal

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from bnb.plots.layout import across, drawable, heights_by_bound
from bnb.record import Tree
from bnb.record.palette import BLACK, OUTCOMES, legible

_MARKERS = {"branched": "o", "pruned": "v", "infeasible": "X", "open": "D", "solved": "s"}
_MOST_LABELLED, _LONGEST_TEXT = 31, 200
_MOST_VECTORS = 3000  # a larger tree is a bitmap inside an SVG or a PDF


def plot_tree(
    tree: Tree, ax: Axes | None = None, height: Literal["depth", "bound"] = "depth", labels: bool | None = None
) -> Axes:
    """Draw `tree` from the root down, by depth or by bound, with the path to the best solution in black.

    A small tree has `labels`: decisions on its edges and bounds at its nodes.
    """
    if height not in ("depth", "bound"):
        raise ValueError(f"height: choose depth or bound, not {height!r}")
    ax = ax or plt.subplots(figsize=(12, 7), layout="constrained")[1]
    x = across(tree)
    y = heights_by_bound(tree) if height == "bound" else {node.id: node.depth for node in tree.nodes.values()}
    heights = drawable([y[number] for number in tree.nodes]).tolist()
    places = {number: (x[number], level) for number, level in zip(tree.nodes, heights, strict=True)}
    keys = _draw_nodes(ax, tree, places)
    if path := tree.best_path():
        name = "path to the optimum" if tree.end.get("status") == "optimal" else "path to the best solution"
        style: Any = {"marker": "*", "markevery": [-1], "markersize": 15, "markerfacecolor": "white"}
        keys += ax.plot(*np.transpose([places[step] for step in path]), color=BLACK, lw=1.8, label=name, **style)
    if height == "bound" and tree.incumbents:
        best = float(drawable(tree.incumbents[-1]["objective"]))
        keys.append(ax.axhline(best, color=BLACK, lw=0.8, ls="--", label="best solution"))
    if labels or (labels is None and len(places) <= _MOST_LABELLED):
        _draw_labels(ax, tree, places, with_decisions=height == "depth")
    rules = ", ".join(_brief(tree.header.get(role, "?")) for role in ("bounding", "selection", "branching"))
    name = _brief(tree.header.get("name") or "tree")
    ax.set_title(f"{name}: {len(places):,} nodes\n{rules}", size=10, parse_math=False)
    ax.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False, fontsize=9)
    ax.margins(0.05)
    ax.yaxis.set_inverted(True)
    ax.yaxis.set_major_locator(MaxNLocator(integer=height == "depth"))
    ax.set(xticks=[], ylabel=height)
    ax.spines[["top", "right", "bottom"]].set_visible(False)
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
            size = 9 * (max(scale, 0.55) if len(points) <= 30 else scale**0.8)
            style: Any = {"marker": _MARKERS[outcome], "color": OUTCOMES[outcome], "ls": "", "markeredgewidth": 0}
            ax.plot(*np.transpose(points), markersize=size, rasterized=is_large, **style)
            keys[outcome] = Line2D([], [], markersize=8, label=f"{outcome} ({len(points):,})", **style)
    return [keys[outcome] for outcome in OUTCOMES if outcome in keys]


def _draw_labels(ax: Axes, tree: Tree, places: dict[int, tuple[float, float]], with_decisions: bool) -> None:
    box = {"fc": "white", "ec": "none", "pad": 0.6, "alpha": 0.85}
    for node in tree.nodes.values():
        if node.bound is not None:
            ax.annotate(f"{node.bound:.6g}", places[node.id], (7, 1), textcoords="offset points", size=7)
        if node.parent is not None and with_decisions:
            x, y = 0.58 * np.array(places[node.id]) + 0.42 * np.array(places[node.parent])
            words = fill(_brief(node.decision), 21, max_lines=3, placeholder="...")
            side = "right" if x < places[node.parent][0] else "left"
            ax.text(x, y, words, size=6.5, ha=side, va="center", bbox=box, parse_math=False)


def _brief(text: object) -> str:
    return legible(str(text)[:_LONGEST_TEXT])
