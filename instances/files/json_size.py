"""Measure a JSON text before it is parsed, since parsing takes many times its size in memory."""

import re
from itertools import pairwise

import numpy as np

from instances.errors import InputError, located
from instances.limits import (
    MAX_CELLS,
    MAX_CONSTRAINTS,
    MAX_JSON_FIELDS,
    MAX_JSON_PARTS,
    MAX_NESTING,
    MAX_VARIABLES,
    check_size,
)

_CHUNK = 2**22
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")  # +1 and -1 as signed bytes
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[{]}"))
_GLANCE = 2**25  # the characters of a long text that are measured first
_SIZING_FIELD = re.compile(r'"(demand|capacity|model)"\s*\Z', re.IGNORECASE)


def check_json_size(text: str) -> None:
    """Raise `InputError` if `text` is past a limit. Whether it is valid JSON is the parser's to say."""
    if len(text) > 2 * _GLANCE:
        _check_counts(text[:_GLANCE], _without_strings(text[:_GLANCE]))
    skeleton = _without_strings(text)
    spans = _check_counts(text, skeleton)
    _check_nesting(text, skeleton)
    _check_dimensions(text, skeleton, spans)
    if sum(map(skeleton.count, b'[{"')) > MAX_JSON_PARTS:
        raise InputError(f"the file is past the limit of {MAX_JSON_PARTS:,} lists, objects and texts")


def last_field(text: str, position: int) -> str:
    """Words for a message that name the last field before `position`, if there is one."""
    colon = max(text.rfind(":", 0, position), 0)
    key = re.search(r'"(\w{1,60})"\s*\Z', text[max(colon - 200, 0) : colon])
    return f", at the field {key[1]}" if key else ""


def _check_counts(text: str, skeleton: bytearray) -> dict[str, slice]:
    """Count the fields and the entries of each. Returns where the fields are that set an instance's dimensions."""
    most = (
        MAX_JSON_FIELDS + 5 * MAX_VARIABLES * ('"variables"' in text) + 4 * MAX_CONSTRAINTS * ('"constraints"' in text)
    )
    if skeleton.count(b":") > most:
        raise InputError(f"the file is past the limit of {most:,} fields")
    colons = [match.start() for match in re.finditer(b":", skeleton)]
    spans = {}
    for start, end in pairwise([0, *colons, len(skeleton)]):
        if end - start > MAX_CELLS and skeleton.count(b",", start, end) > MAX_CELLS:
            raise InputError(f"an array is past the limit of {MAX_CELLS:,} cells{last_field(text, start + 1)}")
        if key := _SIZING_FIELD.search(text[max(start - 50, 0) : start]):
            spans[key[1].lower()] = slice(start, end)
    return spans


def _check_dimensions(text: str, skeleton: bytearray, spans: dict[str, slice]) -> None:
    """A list of rows has a bracket for each, and a row has a comma for each entry but its last."""
    demand, capacity = (skeleton[spans.get(name, slice(0))] for name in ("demand", "capacity"))
    items, machines = demand.count(b"[") - 1, capacity.count(b"[") - 1
    if machines == 0 and re.search("parallel|plant", text[spans.get("model", slice(0))].lower()):
        machines = _first_row_length(capacity)
    if items > 0 and not re.match(rb":\s*+\[\s*+\[\s*+\[", demand):
        with located("demand"):
            check_size(items, max(machines, 1), _first_row_length(demand))


def _first_row_length(array: bytearray) -> int:
    return array.count(b",", 0, max(array.find(b"]"), 0)) + 1


def _without_strings(text: str) -> bytearray:
    """A byte for each character, with every string blanked out but for its closing quotation mark."""
    skeleton = bytearray(text, "ascii", "replace")
    if b"\\" in skeleton:
        skeleton = skeleton.replace(b"\\\\", b"  ").replace(b'\\"', b"  ")
    codes, starts_inside = np.frombuffer(skeleton, dtype=np.uint8), False
    for start in range(0, len(codes), _CHUNK):
        chunk = codes[start : start + _CHUNK]
        if not starts_inside and skeleton.find(b'"', start, start + _CHUNK) < 0:
            continue
        is_inside = np.logical_xor.accumulate(chunk == ord('"')) ^ starts_inside
        chunk *= ~is_inside
        starts_inside = bool(is_inside[-1])
    return skeleton


def _check_nesting(text: str, skeleton: bytearray) -> None:
    depth = 0
    for start in range(0, len(skeleton), _CHUNK):
        steps = np.frombuffer(skeleton[start : start + _CHUNK].translate(_STEPS, _NOT_BRACKETS), dtype=np.int8)
        if depth + np.cumsum(steps, dtype=np.int32).max(initial=0) > MAX_NESTING:
            run = re.compile(rb"(?:\[\s*+){%d}" % (MAX_NESTING // 2)).search(skeleton, start, start + _CHUNK)
            place = last_field(text, run.start()) if run else ""
            raise InputError(f"nesting is past the limit of {MAX_NESTING} levels{place}")
        depth += int(steps.sum())
