"""Strict reading of the versioned JSON objects that all of lotbound's files are."""

import json
import re
from collections import Counter
from typing import Any

from instances.errors import InputError, shown
from instances.files.json_size import check_json_size, last_field

_NAMED = ("variables", "constraints")


def parse_document(text: str, format_name: str, newest_version: int) -> dict[str, Any]:
    """The object in `text`, once its `format` and `version` are known to be readable."""
    check_json_size(text)
    try:
        document = json.loads(text, parse_int=_whole_number, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cut_off = error.pos >= len(text) - 1 and not text.endswith("}")
        cut_off = cut_off or error.msg.startswith("Unterminated")
        cause = "the file is cut off" if cut_off else f"not valid JSON: {error.msg}"
        place = f"line {error.lineno}, column {error.colno}{last_field(text, error.pos)}"
        raise InputError(f"{place}: {cause}") from None
    if not isinstance(document, dict):
        raise InputError(f"expected a JSON object, found {shown(document)}")
    check_version(document := _with_plain_keys(document), format_name, newest_version)
    return document


def check_version(document: dict[str, Any], format_name: str, newest_version: int) -> None:
    """Refuse another format, or a version that this release cannot read."""
    if document.get("format") != format_name:
        found = shown(document["format"]) if "format" in document else "no such field"
        raise InputError(f"format: expected {format_name!r}, found {found}")
    version = document.get("version")
    if type(version) not in (int, float) or not (version >= 1 and version % 1 == 0):  # type: ignore[operator]
        found = shown(version) if "version" in document else "no such field"
        raise InputError(f"version: expected a whole number from 1, found {found}")
    if document["version"] > newest_version:
        raise InputError(
            f"version: {shown(version)} is newer than this release reads ({newest_version}); upgrade lotbound"
        )


def format_document(document: dict[str, Any]) -> str:
    """Strict JSON with one line per field, and per variable or constraint."""

    def text(key: str, value: Any) -> str:
        if key in _NAMED:
            return "[\n  " + ",\n  ".join(json.dumps(entry, allow_nan=False) for entry in value) + "\n ]"
        return json.dumps(value, allow_nan=False)

    lines = (f" {json.dumps(key)}: {text(key, value)}" for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _whole_number(digits: str) -> int | float:
    return int(digits) if len(digits) < 19 else float(digits)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(document := dict(pairs)) < len(pairs):
        raise InputError(f"the field {shown(Counter(key for key, _ in pairs).most_common(1)[0][0])} is given twice")
    return document


def _with_plain_keys(document: dict[str, Any]) -> dict[str, Any]:
    """So that `Holding Cost` is `holding_cost`. The names that a user gave stay as they are."""
    pairs = ((re.sub(r"[\s_-]+", "_", key.strip().lower()), value) for key, value in document.items())
    return _without_repeats(
        [
            (key, _with_plain_keys(value) if isinstance(value, dict) and key not in _NAMED else value)
            for key, value in pairs
        ]
    )
