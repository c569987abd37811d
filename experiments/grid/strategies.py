"""A way to solve an instance: a preset, a mix of rules, or a rival solver."""

import inspect
import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, get_args
from uuid import uuid4

from bnb.statistics import name_of
from experiments.grid.identity import digest_of
from experiments.grid.peers import PEERS, Peer
from experiments.grid.sources import UntraceableError
from instances.errors import InputError, located, shown, unknown
from lotbound.models import MODELS
from lotbound.names import split_names, split_outside
from lotbound.plugins import BOUNDINGS, SELECTIONS
from lotbound.presets import PRESETS, assemble

_KEYS = {name: one.annotation for name, one in inspect.signature(assemble).parameters.items() if name != "model"}
_FLAGS = {"true": True, "on": True, "false": False, "off": False}


@dataclass(frozen=True)
class Strategy:
    """A label, and either a rival or arguments for `lotbound.solve`."""

    label: str
    peer: Peer | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    def identity(self) -> list[Any]:
        """What its runs depend on, with the code of its plug-ins. Where that cannot be told, it is new each time."""
        if self.peer:
            return [self.peer.package, self.peer.facility_location]
        parts = assemble(MODELS["clsp"], **self.options)
        plugins = (parts.bounding, parts.selection, parts.branching, parts.subtrees, *parts.seeds, *parts.heuristics)
        try:
            return [parts.settings, digest_of(plugins)]
        except UntraceableError as error:
            logging.getLogger(__name__).warning("strategy %s: no saved run is reused, as %s", shown(self.label), error)
            return [parts.settings, uuid4().hex]


def parse_strategy(choice: str | Mapping[str, Any], label: str | None = None) -> Strategy:
    """A checked strategy from text, or from a mapping of arguments for `lotbound.solve`.

    The text is a rival (`highs`, `highs-fl`, `scip`, `scip-fl`), or a preset and `key=value` pairs, joined by commas.
    A plug-in's name may carry arguments, as in `bounding=subgradient(steps=50, fixing=true)`.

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
    for part in split_outside(text, ","):
        has_key = "=" in part.partition("(")[0]
        key, _, value = (piece.strip() for piece in (part if has_key else f"preset={part}").partition("="))
        if key == "preset" and (":" in value or "(" in value):
            name = value.partition("(")[0].strip()
            role = "bounding" if name in BOUNDINGS else "selection" if name in SELECTIONS else "branching"
            raise InputError(f"say which role the plug-in has, as in {role}={value}")
        if key in options:
            raise InputError(f"{key} is given twice")
        is_flag = bool in get_args(_KEYS.get(key)) and value.lower() in _FLAGS
        options[key] = split_names(value) if key == "heuristics" else _FLAGS[value.lower()] if is_flag else value
    return options


def _default_label(choice: str | Mapping[str, Any]) -> str:
    if isinstance(choice, str):
        return choice.strip()
    return ",".join(f"{key}={_brief(value)}" for key, value in choice.items()) or "default"


def _brief(value: object) -> str:
    if isinstance(value, list | tuple):
        return "+".join(map(_brief, value)) or "none"
    if isinstance(value, str | bool | None):
        return str(value)
    return value.__name__ if isinstance(value, type) else name_of(value).rpartition(":")[2]
