"""A tree record in the formats of other viewers."""

from collections.abc import Iterator, Mapping
from typing import Protocol

from bnb.record.lines import TreeNode
from bnb.record.palette import OUTCOMES, legible

# The numbers that SCIP gives an unsolved, a solved and a cut-off node, and one with a solution.
_VBC_COLOURS = {"open": 3, "branched": 2, "pruned": 4, "infeasible": 4, "solved": 14}


class Exportable(Protocol):
    """What these formats need of a `Tree`."""

    @property
    def nodes(self) -> Mapping[int, TreeNode]: ...

    @property
    def children(self) -> Mapping[int | None, list[TreeNode]]: ...

    def best_path(self) -> list[int]: ...


def dot(tree: Exportable) -> str:
    """Nodes show their id, bound and outcome, and edges their decision. The path to the best solution is bold."""
    lines, path = ["digraph tree {", "  node [shape=box, penwidth=2];"], set(tree.best_path())
    for node in tree.nodes.values():
        label = f"{node.id}\\n{_bound(node)}\\n{node.outcome}"
        lines.append(f'  "{node.id}" [label="{label}", color="{OUTCOMES[node.outcome]}"];')
        if node.parent is not None:
            words = (
                legible(str(node.decision)[:1000])[:1000]
                .replace("\\", "\\\\")
                .replace('"', '\\"')
                .replace("&", "&amp;")
            )
            lines.append(f'  "{node.parent}" -> "{node.id}" [label="{words}"{", penwidth=3" * (node.id in path)}];')
    return "\n".join([*lines, "}", ""])


def vbc(tree: Exportable) -> str:
    """A replay: each node appears when its parent is branched, and takes its colour when it is closed."""
    lines = ["#TYPE: COMPLETE TREE", "#TIME: SET", "#BOUNDS: SET", "#INFORMATION: STANDARD", "#NODE_NUMBER: NONE"]
    numbers: dict[int | None, int] = {None: 0}

    def born(parent: int | None) -> Iterator[str]:
        for child in tree.children.get(parent, ()):
            numbers[child.id] = len(numbers)
            yield f"N {numbers[parent]} {numbers[child.id]} {_VBC_COLOURS['open']}"

    lines += [f"{_clock(0)} {event}" for event in born(None)]
    closed_at: dict[int | None, float] = {None: 0.0}
    for node in sorted(tree.nodes.values(), key=lambda node: node.depth):
        closed_at[node.id] = max(node.seconds or 0.0, closed_at[node.parent])
    for node in sorted(tree.nodes.values(), key=lambda node: (closed_at[node.id], node.depth)):
        number, words = numbers[node.id], legible(node.decision or "-").replace("\\", "/")
        facts = rf"\inode:\t{number}\idepth:\t{node.depth}\nvar:\t{words}\nbound:\t{_bound(node)}"
        events = [f"I {number} {facts}", *(f"U {one['objective']:f}" for one in node.incumbents)]
        events += [f"P {number} {_VBC_COLOURS[node.outcome]}", *born(node.id)]
        events += [] if node.tree_bound is None else [f"L {node.tree_bound:f}"]
        lines += [f"{_clock(closed_at[node.id])} {event}" for event in events]
    return "\n".join([*lines, ""])


def _bound(node: TreeNode) -> str:
    return ("inf" if node.outcome == "infeasible" else "-inf") if node.bound is None else f"{node.bound:.10g}"


def _clock(seconds: float) -> str:
    minutes, hundredths = divmod(int(100 * min(seconds, 1e9)), 6000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{hundredths // 100:02}.{hundredths % 100:02}"
