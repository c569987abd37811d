"""A way to solve an instance: a preset, a mix of rules, or a rival solver."""

import hashlib
import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from bnb.statistics import name_of
from experiments.grid.peers import PEERS, Peer
from instances.errors import InputError, located, shown, unknown
from lotbound.models import MODELS
from lotbound.plugins import split_names
from lotbound.presets import PRESETS, assemble

_KEYS = ("preset", "bounding", "selection", "branching", "heuristics", "fixing", "cuts", "blocks")
_FLAGS = {"true": True, "on": True, "false": False, "off": False}


@dataclass(frozen=True)
class Strategy:
    """A label, and either a rival or arguments for `lotbound.solve`."""

    label: str
    peer: Peer | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    def identity(self) -> list[Any]:
        """What its runs depend on. A user's plug-in counts with its code, so that an edit runs it again."""
        if self.peer:
            return [self.peer.package, self.peer.facility_location]
        parts = assemble(MODELS["clsp"], **self.options)
        plugins = (parts.bounding, parts.selection, parts.branching, *parts.seeds, *parts.heuristics)
        given = [one for value in self.options.values() for one in (value if isinstance(value, list) else [value])]
        return [parts.settings, [_code_digest(type(one)) for one in plugins], [_state(one) for one in given]]


def parse_strategy(choice: str | Mapping[str, Any], label: str | None = None) -> Strategy:
    """A checked strategy from text, or from a mapping of arguments for `lotbound.solve`.

    The text is a rival (`highs`, `highs-fl`, `scip`, `scip-fl`), or a preset and `key=value` pairs, joined by commas.

    >>> parse_strategy("default, branching=strong, label=probing")
    Strategy(label='probing', peer=None, options={'preset': 'default', 'branching': 'strong'})
    """
    if not isinstance(choice, str | Mapping):
        raise InputError(f"strategy: expected text or a mapping, not {shown(choice)}")
    with located(f"strategy {shown(label or choice)}"):
        options = _parse_text(choice) if isinstance(choice, str) else dict(choice)
        label = label or options.get("label") or _default_label(choice)
        options.pop("label", None)
        if options.get("preset") in PEERS:
            if len(options) > 1:
                raise InputError("a rival solver takes no rules")
            PEERS[options["preset"]].require()
            return Strategy(label, peer=PEERS[options["preset"]])
        for key in options.keys() - set(_KEYS):
            raise unknown("key", key, (*_KEYS, "label"))
        if options.get("preset", "default") not in PRESETS:
            raise unknown("preset or rival", options["preset"], (*PRESETS, *PEERS))
        assemble(MODELS["clsp"], **options)
        return Strategy(label, options=options)


def _parse_text(text: str) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for part in text.split(","):
        key, _, value = (piece.strip() for piece in (part if "=" in part else f"preset={part}").partition("="))
        if key == "preset" and ":" in value:
            raise InputError(f"say which role the class has, as in branching={value}")
        if key in options:
            raise InputError(f"{key} is given twice")
        is_flag = key in ("fixing", "cuts") and value in _FLAGS
        options[key] = split_names(value) if key == "heuristics" else _FLAGS[value] if is_flag else value
    return options


def _default_label(choice: str | Mapping[str, Any]) -> str:
    if isinstance(choice, str):
        return choice.strip()
    return ",".join(f"{key}={_brief(value)}" for key, value in choice.items()) or "default"


def _brief(value: object) -> str:
    if isinstance(value, list | tuple):
        return "+".join(map(_brief, value)) or "none"
    if isinstance(value, str | bool):
        return str(value)
    return value.__name__ if isinstance(value, type) else name_of(value).rpartition(":")[2]


def _code_digest(kind: type) -> str:
    try:
        source = inspect.getsource(kind)
    except (OSError, TypeError):  # a class from a notebook has no file
        codes = (member.__code__ for member in vars(kind).values() if inspect.isfunction(member))
        source = repr(
            [(code.co_code, code.co_names, [c for c in code.co_consts if not inspect.iscode(c)]) for code in codes]
        )
    return hashlib.sha256(source.encode()).hexdigest()[:12]


def _state(plugin: object) -> dict[str, Any]:
    """The plain public attributes of an object, which are taken to be its parameters."""
    attributes = {} if isinstance(plugin, type) else getattr(plugin, "__dict__", {})
    return {
        key: repr(value) for key, value in attributes.items() if not key.startswith("_") and " at 0x" not in repr(value)
    }
