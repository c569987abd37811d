"""The lines of a tree record, each checked as it is read."""

import os
from collections.abc import Iterator
from functools import partial
from math import isfinite
from typing import Any, NamedTuple

from bnb.node import Outcome
from bnb.storage import sizes
from bnb.storage.errors import TreeFileError, check_format, json_or_none

FORMAT, VERSION = "lotbound-tree", 1

_NUMBER, _NOTHING = (int, float), type(None)
_Kinds = dict[str, tuple[type, ...]]
_REQUIRED: _Kinds = {"id": (int,), "parent": (int, _NOTHING), "depth": (int,), "bound": (*_NUMBER, _NOTHING)}
_OPTIONAL: _Kinds = {"order": (int,), "seconds": _NUMBER, "tree_bound": _NUMBER, "incumbents": (list,), "end": (dict,)}
_OPTIONAL |= {"in_subtree": (bool,), "total_nodes": (int,), "put_back": (dict,)}
_OUTCOMES = tuple(Outcome)


class TreeNode(NamedTuple):
    """One line of a record."""

    id: int
    parent: int | None
    depth: int
    decision: str | None
    bound: float | None
    """`None` where it is infinite."""
    outcome: str
    order: int | None = None
    """Its turn among the nodes that were bounded. `None` if it was closed, or left, without that."""
    seconds: float | None = None
    """When it was closed."""
    tree_bound: float | None = None
    """The bound of the whole tree then."""
    range: Any = None
    """The decision as `[quantity, lower, upper]`."""
    incumbents: Any = ()
    """The new best solutions that were found here: `objective`, `source`, `nodes` and `seconds`."""
    in_subtree: bool = False
    """Whether it lies in a subtree that was closed in one step. It then has the time at which that ended."""
    total_nodes: int | None = None
    """How many nodes were bounded when it was closed. Records of 0.2.0 and before, and subtrees, do not say."""
    put_back: Any = None
    """If it waited once it was bounded, and that changed the tree's bound: those `seconds` and that `tree_bound`."""


def read_lines(path: str | os.PathLike[str]) -> Iterator[dict[str, Any]]:
    """The header, then each node. A last line that was cut off in the writing is left out."""
    texts, seen = _texts(path), set()
    header = json_or_none(next(texts, (1, b""))[1])
    check_format(header, FORMAT, VERSION, path)
    if "resumed" in header and not _has_numbers(header["resumed"], "total_nodes", "seconds", "open", "closed"):
        raise TreeFileError(f"{path}: line 1: resumed lacks its counts; the file is damaged")
    yield header
    for number, text in texts:
        line = json_or_none(text)
        if line is None and not text.endswith(b"\n"):
            return
        if fault := _fault(line):
            raise TreeFileError(f"{path}: line {number}: {fault}; the file is damaged")
        if line["id"] in seen:
            raise sizes.SizeError(f"{path}: line {number}: node {line['id']} has two lines, and the limit is one")
        seen.add(line["id"])
        yield line


def _texts(path: str | os.PathLike[str]) -> Iterator[tuple[int, bytes]]:
    """The lines that are not blank, with their numbers. No more is read than the limits allow, from a pipe either."""
    longest, largest, size, blanks = sizes.MAX_RECORD_LINE_BYTES, sizes.MAX_RECORD_BYTES, 0, 0
    harmless = sizes.harmless_line_bytes()
    try:
        with open(path, "rb") as file:
            sizes.check_size(os.fstat(file.fileno()).st_size, largest, f"{path}: the tree record")
            for number, text in enumerate(iter(partial(file.readline, longest + 1), b""), start=1):
                size, blanks = size + len(text), blanks + len(text) if text.isspace() else 0
                if len(text) > harmless or size > largest or blanks:
                    sizes.check_record_line(text, f"{path}: line {number}")
                    sizes.check_size(size, largest, f"{path}: the tree record")
                    sizes.check_size(blanks, sizes.MAX_RECORD_BLANK_BYTES, f"{path}: line {number}: the blank space")
                if not blanks:
                    yield number, text
    except OSError as error:
        raise TreeFileError(f"{path}: cannot be read: {error.strerror}") from None


def _fault(line: Any) -> str | None:
    if not isinstance(line, dict):
        return "not a node"
    for key, kinds in _REQUIRED.items():
        if not _is_one_of(line.get(key, ...), kinds):
            return f"{key} is missing or not a number"
    for key, kinds in _OPTIONAL.items():
        if line.get(key) is not None and not _is_one_of(line[key], kinds):
            return f"{key} has the wrong type"
    if line.get("outcome") not in _OUTCOMES:
        return f"outcome must be one of {', '.join(Outcome)}"
    if (ends := line.get("range")) is not None and not (_is_list_of_whole_numbers(ends) and len(ends) == 3):
        return "range must be three whole numbers"
    for one in line.get("incumbents") or ():
        if not _has_numbers(one, "objective", "nodes", "seconds") or not is_number(one.get("total_nodes", 0)):
            return "an incumbent needs its objective, nodes and seconds"
    if line.get("put_back") is not None and not _has_numbers(line["put_back"], "seconds", "tree_bound"):
        return "put_back needs its seconds and tree_bound"
    if not _is_list_of_whole_numbers((line.get("end") or {}).get("quantities", [])):
        return "quantities must be whole numbers"
    return None


def is_number(value: Any) -> bool:
    """Whether JSON data is a finite number."""
    return _is_one_of(value, _NUMBER)


def _has_numbers(data: Any, *keys: str) -> bool:
    return isinstance(data, dict) and all(is_number(data.get(key)) for key in keys)


def _is_one_of(value: Any, kinds: tuple[type, ...]) -> bool:
    return type(value) in kinds and (
        isfinite(value) if type(value) is float else type(value) is not int or abs(value) < 2**63
    )


def _is_list_of_whole_numbers(value: Any) -> bool:
    return isinstance(value, list) and set(map(type, value)) <= {int}
