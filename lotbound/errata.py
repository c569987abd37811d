"""Which releases could prove a wrong bound, on which model. What they stored opens, but is not believed."""

from collections.abc import Mapping
from typing import Any

_FIRST_RELEASE = "0.1.0"  # its checkpoints name no version
_UNSOUND = [("safety-stock", "0.1.0")]


def doubt_about(model: object, version: object) -> str | None:
    """Why the bounds that this version of lotbound found for this model cannot be trusted; `None` if they can.

    >>> doubt_about("safety-stock", "0.1.0")
    'the safety-stock bounds of lotbound 0.1.0 can be too high, and cannot be trusted'
    """
    version = version or _FIRST_RELEASE
    if (model, version) not in _UNSOUND:
        return None
    return f"the {model} bounds of lotbound {version} can be too high, and cannot be trusted"


def doubt_about_file(data: Mapping[str, Any]) -> str | None:
    """The same, for the data of a result file or the header of a tree record."""
    settings = data.get("settings")
    return doubt_about(data.get("model"), settings.get("version") if isinstance(settings, Mapping) else None)
