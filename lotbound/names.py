"""A plug-in's name with its arguments, such as `subgradient(steps=50, rule=volume)`. It is parsed, never evaluated."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from instances.errors import InputError, shown

__all__ = ["parse_name", "split_names", "split_outside"]

_CLOSER = {"(": ")", "[": "]"}
_QUOTES = "'\""
_WORDS = {"true": True, "false": False, "none": None}
_WHOLE = re.compile(r"[+-]?[0-9]{1,18}")
_REAL = re.compile(r"[+-]?(inf|([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?)", re.IGNORECASE)
_DEEPEST = 20  # brackets


def split_outside(text: str, separator: str) -> list[str]:
    """Split `text` at each `separator` that is outside all brackets and their quotes, and strip the parts.

    >>> split_outside("default, bounding=subgradient(steps=50, rule=volume)", ",")
    ['default', 'bounding=subgradient(steps=50, rule=volume)']
    """
    return _between(text, [-1, *(place for place in _outside(text) if text[place] == separator), len(text)])


def split_names(text: str) -> list[str]:
    """The names in `a+b`. The word `none` is the empty list."""
    return [] if text.strip() == "none" else split_outside(text, "+")


def parse_name(text: str) -> tuple[str, dict[str, Any]]:
    """The name and the arguments in `name(key=value, ...)`. Raises `InputError` for any other form.

    A value is a number, `true`, `false`, `none`, a list in square brackets, or else text: quoted, a bare word, or
    another name with its own arguments, which is passed on as it stands.

    >>> parse_name("subgradient(steps=50, rule=polyak(level=0.1), fixing=true)")
    ('subgradient', {'steps': 50, 'rule': 'polyak(level=0.1)', 'fixing': True})
    """
    text = text.strip()
    name, bracket, rest = text.partition("(")
    if any(place > len(name) for place in list(_outside(text))):
        raise InputError(f"{shown(text)}: nothing may follow the closing bracket")
    arguments: dict[str, Any] = {}
    for part in _entries(rest[:-1]) if bracket else ():
        key, _, value = (piece.strip() for piece in part.partition("="))
        if not (key.isidentifier() and value):
            raise InputError(f"{shown(text)}: expected key=value, not {shown(part)}")
        if key in arguments:
            raise InputError(f"{shown(text)}: {key} is given twice")
        arguments[key] = _value(value)
    return name.strip(), arguments


def _entries(inside: str) -> list[str]:
    """What commas separate between two brackets. A last comma is allowed."""
    text = f"({inside})"
    parts = _between(text, [0, *(place for place in _outside(text, depth=1) if text[place] == ","), len(text) - 1])
    return parts if parts[-1] else parts[:-1]


def _between(text: str, cuts: list[int]) -> list[str]:
    return [text[before + 1 : after].strip() for before, after in pairwise(cuts)]


def _value(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _REAL.fullmatch(text):
        return int(text) if _WHOLE.fullmatch(text) else float(text)
    if len(text) > 1 and text[0] == text[-1] and text[0] in _QUOTES:
        return text[1:-1]
    if text.startswith("[") and text.endswith("]"):
        return [_value(part) for part in _entries(text[1:-1])]
    return text


def _outside(text: str, depth: int = 0) -> Iterator[int]:
    """The places in `text` that lie in just `depth` brackets, and in no quotes. Only in brackets do quotes count."""
    awaited: list[str] = []
    for place, character in enumerate(text):
        if awaited and character == awaited[-1]:
            awaited.pop()
        elif awaited and awaited[-1] in _QUOTES:
            continue
        elif character in _CLOSER or (awaited and character in _QUOTES):
            if len(awaited) == depth:
                yield place
            awaited.append(_CLOSER.get(character, character))
            if len(awaited) > _DEEPEST:
                raise InputError(f"{shown(text)}: the brackets are past the limit of {_DEEPEST} levels")
        elif character in _CLOSER.values():
            raise InputError(f"{shown(text)}: the {character} at character {place + 1} closes nothing")
        elif len(awaited) == depth:
            yield place
    if awaited:
        raise InputError(f"{shown(text)}: a closing {awaited[-1]} is missing")
