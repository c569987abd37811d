"""A picture of a network with gains."""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SUPPLY, _DEMAND, _NEITHER, _USED, _IDLE = "#F5C96B", "#A6D4F2", "#E6E6E6", "#0072B2", "#999999"
_MOST_LABELS = 60


def draw_network(graph: Any, flows: Mapping[Hashable, Any] | None = None, ax: "Axes | None" = None) -> "Axes":
    """Draw `graph`, with its nodes at their `pos` attributes if all have one.

    Supplies are orange and demands blue. In a small graph each edge shows its gain, or, with `flows` from
    `generalized_network_simplex`, its flow. A loop is a stub that points into a source, or out of a sink, and
    shows its net flow.
    """
    import matplotlib.pyplot as plt
    import networkx as nx

    from networks.lettering import Lettering

    ax = ax or plt.subplots(figsize=(11, 7), layout="constrained")[1]
    places = nx.get_node_attributes(graph, "pos")
    places = places if len(places) == len(graph) else nx.circular_layout(graph)
    is_small = graph.number_of_edges() <= _MOST_LABELS
    labels = {}
    for node, demand in graph.nodes(data="demand", default=0):
        box = {
            "boxstyle": "round,pad=0.3",
            "ec": "#555555",
            "fc": _SUPPLY if demand < 0 else _DEMAND if demand else _NEITHER,
        }
        label = str(graph.nodes[node].get("label", node)).replace(", ", ",\n") + (f"\n{demand:+.5g}" if demand else "")
        across, up = places[node]
        labels[node] = ax.text(
            across,
            up,
            label if len(graph) <= _MOST_LABELS else " ",
            ha="center",
            va="center",
            size=7,
            bbox=box,
            parse_math=False,
            zorder=3,
        )
    edge_labels = []
    drawn: Counter[frozenset[Hashable]] = Counter()
    for tail, head, *key, data in (
        graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    ):
        flow = None if flows is None else flows[tail][head][key[0]] if key else flows[tail][head]
        gain, is_used = data.get("gain", 1), bool(flow and abs(flow) > 1e-9)
        flow = flow * abs(gain - 1) if flow and tail == head else flow
        text = f"{flow:.4g}" if is_used else f"x{gain:.3g}" if flows is None and gain != 1 and tail != head else ""
        rank, drawn[frozenset((tail, head))] = drawn[frozenset((tail, head))], drawn[frozenset((tail, head))] + 1
        if written := _draw_edge(ax, labels[tail], labels[head], gain, rank, is_used, text if is_small else ""):
            edge_labels.append((written, places[tail], places[head]))
    if len(graph) <= _MOST_LABELS:
        ax.add_artist(Lettering(list(labels.values()), edge_labels))
    ax.update_datalim(list(places.values()) or [(0, 0)])
    ax.margins(0.12)
    ax.autoscale_view()
    ax.set_axis_off()
    return ax


def _draw_edge(ax: "Axes", tail: Any, head: Any, gain: float, rank: int, is_used: bool, text: str) -> Any:
    """Join two nodes' labels, and return any label on the way. `rank` counts the edges already drawn between them."""
    start, end = tail.get_position(), head.get_position()
    colour, width = (_USED, 1.2) if is_used else (_IDLE, 0.5)
    arrow: dict[str, Any] = {"arrowstyle": "-|>", "color": colour, "lw": width, "patchB": head.get_bbox_patch()}
    if tuple(start) == tuple(end):
        arrow |= {"arrowstyle": "-|>" if gain > 1 else "<|-"}
        ax.annotate(
            text,
            end,
            (-46 + 14 * rank, 28),
            textcoords="offset points",
            size=6,
            color=colour,
            zorder=4,
            arrowprops=arrow,
        )
        return None
    ax.annotate(
        "",
        end,
        start,
        zorder=2 + is_used / 2,
        arrowprops=arrow | {"patchA": tail.get_bbox_patch(), "connectionstyle": f"arc3,rad={0.18 * rank}"},
    )
    if not text:
        return None
    style: Any = {"size": 6, "ha": "center", "va": "center", "bbox": {"fc": "white", "ec": "none", "pad": 0.5}}
    return ax.annotate(text, end, (0, -11 * rank), textcoords="offset points", zorder=5, in_layout=False, **style)
