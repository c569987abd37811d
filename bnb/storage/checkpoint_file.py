"""The `lotbound-checkpoint` format.

Line 1 is JSON with the `format`, its `version`, the `product_version` that wrote the file, and the `sha256` of that
value as JSON and of all that follows the line. Line 2 is JSON with the counts, the incumbent and the least bound of all
that was dropped. The rest is the array of `bnb.storage.packing`. Version 1 has no `product_version`, no counts
of `total_nodes` and `probes`, and no `floor`.
"""

import hashlib
import json
import os
from collections.abc import Callable
from math import isnan
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from bnb.atomic import replace_file
from bnb.node import Incumbent
from bnb.storage import sizes
from bnb.storage.errors import TreeFileError, check_format, json_or_none
from bnb.storage.packing import ROW, fault_of

FORMAT, VERSION = "lotbound-checkpoint", 2

_LONGEST_HEADER = 1000  # bytes


class Saved(NamedTuple):
    """What a checkpoint holds."""

    product_version: str | None
    state: dict[str, Any]
    table: np.ndarray


def write_checkpoint(path: Path, saved: Saved) -> None:
    """Replace the file in one step. One that `read_checkpoint` would refuse for its size is not written."""
    header = {"format": FORMAT, "version": VERSION, "product_version": saved.product_version}
    line, rows = json.dumps(saved.state).encode() + b"\n", saved.table.view(np.uint8).data
    digest = _new_digest(header)
    digest.update(line)
    digest.update(rows)
    first = json.dumps(header | {"sha256": digest.hexdigest()}).encode() + b"\n"
    sizes.check_size(len(first), _LONGEST_HEADER, f"{path}: cannot be written: the product's version")
    sizes.check_size(len(line), sizes.MAX_CHECKPOINT_LINE_BYTES, f"{path}: cannot be written: the solution")
    size = len(first) + len(line) + rows.nbytes
    sizes.check_size(size, sizes.MAX_CHECKPOINT_BYTES, f"{path}: cannot be written: the checkpoint")
    try:
        replace_file(path, [first, line, rows])
    except OSError as error:
        raise TreeFileError(f"{path}: cannot be written: {error.strerror}") from None


def read_checkpoint(path: Path) -> Saved:
    """The content of a file of any version. Raises `TreeFileError` unless it is whole and makes sense."""
    try:
        if not path.is_file():
            raise TreeFileError(f"{path}: a checkpoint must be an ordinary file")
        sizes.check_size(path.stat().st_size, sizes.MAX_CHECKPOINT_BYTES, f"{path}: the checkpoint")
        with path.open("rb") as file:
            header = _checked_header(file, path)
            line = file.readline(sizes.MAX_CHECKPOINT_LINE_BYTES + 1)
            sizes.check_size(len(line), sizes.MAX_CHECKPOINT_LINE_BYTES, f"{path}: line 2")
            state, rows = json_or_none(line), file.read()
        fault = "its last node is cut off" if len(rows) % ROW.itemsize else _fault(state)
        if fault := fault or fault_of(np.frombuffer(rows, ROW), state["created"]):
            raise TreeFileError(f"{path}: the checkpoint is damaged: {fault}")
    except OSError as error:
        raise TreeFileError(f"{path}: cannot be read: {error.strerror}") from None
    except MemoryError:
        raise sizes.SizeError(f"{path}: the checkpoint is past the limit of this process's memory") from None
    return Saved(header["product_version"] if header["version"] > 1 else None, state, np.frombuffer(rows, ROW))


def _checked_header(file: BinaryIO, path: Path) -> dict[str, Any]:
    """Line 1, once the rest has been streamed through its checksum. The file is left at line 2."""
    header = json_or_none(file.readline(_LONGEST_HEADER))
    check_format(header, FORMAT, VERSION, path)
    if header["version"] > 1 and not isinstance(header.get("product_version", ...), str | None):
        raise TreeFileError(f"{path}: the checkpoint is damaged: product_version is missing or not text")
    start, digest = file.tell(), _new_digest(header)
    file.seek(max(file.seek(0, os.SEEK_END) - ROW.itemsize, 0))
    if not any(file.read()):  # no node is all zeros, and the checksum of a padded file would take seconds
        raise TreeFileError(f"{path}: the checkpoint is damaged: it ends in zeros")
    file.seek(start)
    while block := file.read(2**20):
        digest.update(block)
    if header.get("sha256") != digest.hexdigest():
        raise TreeFileError(f"{path}: the checkpoint is damaged: its checksum does not match")
    file.seek(start)
    return header


def _new_digest(header: dict[str, Any]) -> Any:
    return hashlib.sha256(json.dumps(header["product_version"]).encode() if header["version"] > 1 else b"")


def _fault(state: Any) -> str | None:
    if not isinstance(state, dict):
        return "line 2 is not a JSON object"
    checks: dict[str, Callable[[Any], bool]] = {
        "quantities": _is_count,
        "gap": lambda gap: type(gap) in (int, float) and abs(gap) >= 0,
        "nodes": _is_count,
        "total_nodes": _is_count,
        "probes": _is_count,
        "created": lambda created: _is_count(created) and created > 0,
        "seconds": _is_duration,
        "root_bound": lambda bound: bound is None or _is_bound(bound),
        "dropped": _is_bound,
        "floor": _is_bound,
        "incumbent": lambda incumbent: incumbent is None or _is_incumbent(incumbent),
    }
    state = {"total_nodes": 0, "probes": 0, "floor": "-inf"} | state
    faulty = (key for key, is_right in checks.items() if key not in state or not is_right(state[key]))
    return next((f"{key} is missing or impossible" for key in faulty), None)


def _is_count(value: Any) -> bool:
    return type(value) is int and 0 <= value < 2**47  # a helper's own ids start at 2**48


def _is_duration(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value < 1e12


def _is_bound(value: Any) -> bool:
    try:
        return isinstance(value, str) and not isnan(float(value))
    except ValueError:
        return False


def _is_incumbent(value: Any) -> bool:
    if not isinstance(value, dict) or value.keys() != set(Incumbent._fields):
        return False
    return isinstance(value["source"], str) and _is_count(value["nodes"]) and _is_duration(value["seconds"])
