"""Users' text, made harmless for the places that it is written to."""

import re

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")


def printable(text: str) -> str:
    r"""`text` with control characters spelt out, so that it stays on its line and gives a terminal no orders.

    >>> print(printable("a\tb\x1b[2J"))
    a\tb\x1b[2J
    """
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def trimmed(text: str) -> str:
    """`text` without the spaces around it, visible or not."""
    return text.strip().strip("\u200b\u200e\u200f\u2060\ufeff").strip()


def inert(text: str) -> str:
    """`text` for a CSV cell. A spreadsheet would run one that begins like a formula, unless it has an apostrophe.

    >>> inert("=1+1"), inert("rye")
    ("'=1+1", 'rye')
    """
    return "'" + text if _FORMULA.match(text) else text


def from_inert(text: str) -> str:
    """Undo `inert`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
