"""That the leaves of a proof cover every whole-number choice.

At first the root is open. Each line closes one open node. A branching opens two more, with `quantity <= at` and
`quantity >= at + 1`, which between them hold every whole number. So the open nodes and the leaves always cover the
root, and in the end none may be open.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from instances.errors import shown
from instances.proof.lines import ProofError
from instances.proof.links import ROWS
from instances.proof.model import Model, Quantity, Ranges

MAX_DEPTH = 100_000


class Leaf(NamedTuple):
    line: int
    ranges: Ranges  # of the quantities that were branched on above it
    prices: list[float]  # one per row
    is_ray: bool


class _Path(NamedTuple):
    """The way from a node up to the root."""

    parent: "_Path | None"
    depth: int
    quantity: Quantity
    at: int
    is_up: bool


def leaves(lines: Iterable[tuple[int, dict[str, Any]]], model: Model) -> Iterator[Leaf]:
    """Yield each leaf. Raises `ProofError` at a line that does not fit, or at the end if a node is still open."""
    open_nodes: dict[int, _Path | None] = {0: None}
    number = 1
    for number, line in lines:
        try:
            if type(node := line.get("node")) is not int or node not in open_nodes:
                raise ProofError(f"node {shown(node)} is not open: no branching above has made it, or it is repeated")
            path = open_nodes.pop(node)
            if line.keys() == {"node", "branch", "at", "children"}:
                _branch(line, path, open_nodes, model)
            elif line.keys() in ({"node", "prices"}, {"node", "ray"}):
                prices = _prices(line.get("prices", line.get("ray")), model)
                yield Leaf(number, _ranges(path, model), prices, "ray" in line)
            else:
                raise ProofError("expected node and prices; node and ray; or node, branch, at and children")
        except ProofError as error:
            raise ProofError(f"line {number}: {error}") from None
    if open_nodes:
        others = f", nor have {len(open_nodes) - 1:,} more" * (len(open_nodes) > 1)
        raise ProofError(f"line {number + 1}: the file ends, but node {min(open_nodes)} has no line{others}")


def _branch(line: dict[str, Any], path: _Path | None, open_nodes: dict[int, _Path | None], model: Model) -> None:
    name, at, children = line["branch"], line["at"], line["children"]
    if not _is_list_of(name, (str, int)) or tuple(name) not in model.ranges:
        raise ProofError("branch: this instance has no such quantity")
    if type(at) is not int:
        raise ProofError(f"at: must be a whole number, not {shown(at)}")
    if not _is_list_of(children, (int,)) or len(children) != 2:
        raise ProofError("children: must be two nodes, the down and the up side, or they leave a hole")
    if (depth := path.depth + 1 if path else 1) > MAX_DEPTH:
        raise ProofError(f"the tree is past the limit of {MAX_DEPTH:,} levels")
    for child, is_up in zip(children, (False, True), strict=True):
        if child in open_nodes:
            raise ProofError(f"children: node {shown(child)} is open already")
        open_nodes[child] = _Path(path, depth, tuple(name), at, is_up)


def _ranges(path: _Path | None, model: Model) -> Ranges:
    ranges: Ranges = {}
    while path:
        path, _, quantity, at, is_up = path
        least, greatest = ranges.get(quantity) or model.ranges[quantity]
        ranges[quantity] = (max(least, at + 1), greatest) if is_up else (least, min(greatest, at))
    return ranges


def _prices(given: object, model: Model) -> list[float]:
    """A price for every row. A family of rows that is left out has the price 0."""
    if not isinstance(given, dict):
        raise ProofError(f"expected an object of prices, found {shown(given)}")
    prices = [0.0] * model.row_count
    for name, values in given.items():
        if (rows := model.rows.get(name)) is None:
            raise ProofError(f"this instance has no rows {shown(name)}, only: {', '.join(model.rows)}")
        if not _is_list_of(values, (int, float)) or len(values) != len(rows):
            raise ProofError(f"{name}: expected a list of {len(rows)} numbers")
        if name in ("capacity", "shared", "space", *ROWS) and min(values) < 0:
            raise ProofError(f"{name}: the price {shown(min(values))} has the wrong sign for an upper limit")
        prices[rows.start : rows.stop] = values
    for number, (row, ends) in enumerate(model.side.ends.items(), start=1):
        if prices[row] and ends[prices[row] > 0] is None:
            raise ProofError(
                f"constraints: the price {shown(prices[row])} of number {number} is for an end that it lacks"
            )
    return prices


def _is_list_of(value: object, kinds: tuple[type, ...]) -> bool:
    return type(value) is list and all(type(entry) in kinds for entry in value)
