"""A way to solve an instance: a preset, a mix of rules, or a rival solver."""

import hashlib
import inspect
import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, get_args
from uuid import uuid4

import lotbound
from bnb.statistics import name_of
from bnb.tracing.identity import Trace, trace
from experiments.grid.peers import PEERS, Peer
from experiments.grid.spelling import spelt
from instances.errors import InputError, located, shown, unknown
from lotbound.clash import PACKAGES
from lotbound.models import MODELS
from lotbound.names import split_names, split_outside
from lotbound.plugins import BOUNDINGS, SELECTIONS
from lotbound.presets import PRESETS, assemble
from lotbound.running.subjects import Subject

_KEYS = {name: one.annotation for name, one in inspect.signature(assemble).parameters.items() if name != "model"}
_FLAGS = {"true": True, "on": True, "false": False, "off": False}


@dataclass(frozen=True)
class Strategy:
    """A label, and either a rival or arguments for `lotbound.solve`."""

    label: str
    peer: Peer | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_plain(self) -> bool:
        """Whether its options are all names and switches, and none is an object."""
        values = (
            one for value in self.options.values() for one in (value if type(value) in (list, tuple) else [value])
        )
        return all(isinstance(value, str | bool | None) for value in values)

    def identity(self) -> list[Any]:
        """What its runs depend on, with the code of its plug-ins. Where that cannot be told, it is new each time."""
        if self.peer:
            return [self.peer.package, self.peer.facility_location]
        settings, found = self.traced()
        if found.doubt:
            logging.getLogger(__name__).warning(
                "strategy %s: no saved run is reused, as %s", shown(self.label), found.doubt
            )
        return [settings, uuid4().hex if found.doubt else found.digest, solver_digest()]

    def traced(self, own: Subject | None = None) -> tuple[dict[str, Any], Trace]:
        """Its settings for a model or for an `own` problem, and all that its plug-ins draw on. A rival has neither."""
        if self.peer:
            return {}, trace([])
        parts = own.strategy(dict(self.options)) if own else assemble(MODELS["clsp"], **self.options)
        plugins = (
            parts.bounding,
            parts.selection,
            parts.branching,
            parts.subtrees,
            *parts.seeds,
            *parts.heuristics,
            *parts.bounds,
        )
        return parts.settings, trace(plugins)

    def in_words(self) -> str:
        """Its options as they were given, and each object among them with its arguments."""
        if self.peer:
            return next(name for name, peer in PEERS.items() if peer == self.peer)
        return ",".join(f"{key}={_joined(value, spelt)}" for key, value in self.options.items()) or "default"


@cache
def solver_digest() -> str:
    """A hash of lotbound's own solver, which in a checkout changes more often than its version does."""
    root, digest = Path(lotbound.__file__).parent.parent, hashlib.sha256()
    for package in sorted({*PACKAGES, "lotbound"}):
        for path in sorted((root / package).rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes())
    return digest.hexdigest()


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
        is_list = key in ("heuristics", "extra_bounds")
        options[key] = _FLAGS[value.lower()] if is_flag else split_names(value) if is_list else value
    return options


def _default_label(choice: str | Mapping[str, Any]) -> str:
    if isinstance(choice, str):
        return choice.strip()
    return ",".join(f"{key}={_joined(value, _class_name)}" for key, value in choice.items()) or "default"


def _joined(value: object, words_for: Callable[[object], str]) -> str:
    if type(value) in (list, tuple) and isinstance(value, Sequence):
        return "+".join(_joined(one, words_for) for one in value) or "none"
    return str(value) if isinstance(value, str | bool | None) else words_for(value)


def _class_name(value: object) -> str:
    return value.__name__ if isinstance(value, type) else name_of(value).rpartition(":")[2]
