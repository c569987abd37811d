"""What a search that goes on from a checkpoint takes over from its record. Both passes stream the file."""

import json
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from bnb.node import Node
from bnb.record.lines import read_lines
from bnb.search import Search
from bnb.storage.errors import TreeFileError
from bnb.storage.sizes import SizeError


def is_record_of(path: Path, identity: object, search: Search) -> bool:
    """Whether the record has every node that was closed when the restored search was saved."""
    open_ids, closed = {node.id for node in search.frontier}, 0
    places = {node.id: (node.depth, node.decision and list(node.decision)) for node in ancestors(search)}
    try:
        lines = read_lines(path)
        if next(lines).get("identity") != identity:
            return False
        for line in lines:
            closed += 0 <= line["id"] < search.created and line["id"] not in open_ids
            if line["id"] in places and places[line["id"]] != (line["depth"], line.get("range")):
                return False
    except SizeError:
        raise
    except TreeFileError:
        return False
    return closed + len(open_ids) == search.created


def closed_lines(
    path: Path, search: Search, found: defaultdict[int, list[dict[str, Any]]], put_back: dict[int, dict[str, float]]
) -> Iterator[str]:
    """The lines of those nodes. What happened at nodes that are open again goes to `found` and `put_back`."""
    open_ids = {node.id for node in search.frontier}
    for line in islice(read_lines(path), 1, None):
        if line["id"] in open_ids:
            found[line["id"]] += [one for one in line.get("incumbents") or () if one["nodes"] <= search.nodes]
            if line.get("put_back") and (line.get("order") or 0) <= search.total_nodes:
                put_back[line["id"]] = line["put_back"]
        elif line["id"] < search.created:
            if open_ids:
                line.pop("end", None)
            yield json.dumps(line) + "\n"


def ancestors(search: Search) -> list[Node]:
    """The closed nodes above the open ones, oldest first."""
    seen, above = set(search.frontier), []
    for node in search.frontier:
        while node.parent and node.parent not in seen:
            seen.add(node := node.parent)
            above.append(node)
    return sorted(above, key=lambda node: node.id)
