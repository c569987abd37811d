"""The error for a stored tree that cannot be used, and the checks that its readers share."""

import json
from typing import Any


class TreeFileError(ValueError):
    """A tree record or checkpoint cannot be read or written. The message names the file and the cause."""


def json_or_none(line: bytes) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None


def check_format(header: object, name: str, newest_version: int, place: object) -> None:
    """Refuse a first line that is not that of the format `name`, in a version that this release reads."""
    if not isinstance(header, dict) or header.get("format") != name:
        raise TreeFileError(f"{place}: line 1: not a {name} file")
    version = header.get("version")
    if type(version) is not int or version < 1:
        raise TreeFileError(f"{place}: version: expected a whole number from 1; the file is damaged")
    if version > newest_version:
        raise TreeFileError(f"{place}: version: {version} is newer than this release reads ({newest_version})")
