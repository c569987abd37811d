"""Measure a JSON text before it is parsed, since parsing takes many times its size in memory."""

import re
from itertools import pairwise

import numpy as np

from instances.errors import InputError, located
from instances.limits import MAX_CELLS, MAX_JSON_FIELDS, MAX_JSON_PARTS, MAX_NESTING, check_size

_CHUNK = 2**22
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")  # +1 and -1 as signed bytes
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[{]}"))
_DEMAND = re.compile(r'"demand"\s*\Z', re.IGNORECASE)


def check_json_size(text: str) -> None:
    """Raise `InputError` if `text` is past a limit. Whether it is valid JSON is the parser's to say."""
    skeleton = _without_strings(text)
    _check_nesting(text, skeleton)
    if skeleton.count(b":") > MAX_JSON_FIELDS:
        raise InputError(f"the file is past the limit of {MAX_JSON_FIELDS:,} fields")
    colons = [match.start() for match in re.finditer(b":", skeleton)]
    for start, end in pairwise([0, *colons, len(skeleton)]):
        if skeleton.count(b",", start, end) > MAX_CELLS:
            raise InputError(f"an array is past the limit of {MAX_CELLS:,} cells{last_field(text, start + 1)}")
        if _DEMAND.search(text[max(start - 50, 0) : start]) and (items := skeleton.count(b"[", start, end) - 1) > 0:
            with located("demand"):
                check_size(items, 1, skeleton.count(b",", start, max(skeleton.find(b"]", start, end), start)) + 1)
    if sum(map(skeleton.count, b'[{"')) > MAX_JSON_PARTS:
        raise InputError(f"the file is past the limit of {MAX_JSON_PARTS:,} lists, objects and texts")


def last_field(text: str, position: int) -> str:
    """Words for a message that name the last field before `position`, if there is one."""
    colon = max(text.rfind(":", 0, position), 0)
    key = re.search(r'"(\w{1,60})"\s*\Z', text[max(colon - 200, 0) : colon])
    return f", at the field {key[1]}" if key else ""


def _without_strings(text: str) -> bytearray:
    """A byte for each character, with every string blanked out but for its closing quotation mark."""
    skeleton = bytearray(text.encode("ascii", "replace").replace(b"\\\\", b"  ").replace(b'\\"', b"  "))
    codes, starts_inside = np.frombuffer(skeleton, dtype=np.uint8), False
    for start in range(0, len(codes), _CHUNK):
        chunk = codes[start : start + _CHUNK]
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
