"""Numbers as people write them. A whole file has one decimal mark, which its unambiguous numbers reveal."""

import re
from collections.abc import Callable, Iterable

from instances.errors import InputError, shown

_DRESSING = re.compile(r"^(?:[$€£¥]|EUR|USD|GBP|CHF)\s*|\s*(?:[$€£¥]|EUR|USD|GBP|CHF)$")
_SPACERS = "' \xa0\u2019\u2009\u202f"
_FULL_WIDTH = {code + 0xFEE0: code for code in map(ord, "0123456789.,")}
_NAMES = {".": "point", ",": "comma"}


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}([{other}{_SPACERS}])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if other == "," else ""
    whole = rf"(?:{grouped}{lakhs}|[0-9]+)"
    return re.compile(rf"[+\-\u2212]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {
    mark: str.maketrans({mark: ".", other: None, "\u2212": "-"} | dict.fromkeys(_SPACERS))
    for mark, other in (".,", ",.")
}


def parse_number(text: str, mark: str) -> float | None:
    """The number in `text` if its decimal mark is `mark`; `None` if there is none.

    >>> parse_number("1.234,5 €", ","), parse_number("1.234,5", ".")
    (1234.5, None)
    """
    text = text if text.isascii() else text.translate(_FULL_WIDTH)
    if not text[-1:].isdigit() or not text[:1].isdigit():
        text = _DRESSING.sub("", text) if len(text) < 400 else ""
    return float(text.translate(_TO_PYTHON[mark])) if _PATTERNS[mark].fullmatch(text) else None


def is_number(text: str) -> bool:
    return any(parse_number(text, mark) is not None for mark in ".,")


def decimal_mark(texts: Iterable[str], usual: str | None, locate: Callable[[str], str]) -> str:
    """The mark that `texts` show. If all could go either way it is the `usual` one, and without that an error."""
    proofs: dict[str, str] = {}
    doubtful = None
    for text in texts:
        if "." in text or "," in text or not text.isascii():
            marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
            marks = marks or [mark for mark in ".," if parse_number(text, mark) is not None]
            if len(marks) == 1:
                proofs.setdefault(marks[0], text)
            elif marks and parse_number(text, ".") != parse_number(text, ",") and not doubtful:
                doubtful = text
    if len(proofs) == 2:
        point, comma = proofs["."], proofs[","]
        raise InputError(
            f"{locate(comma)}: {shown(comma)} is written with a decimal comma in mind, but {shown(point)} "
            f"at {locate(point)} with a decimal point; use one kind"
        )
    if doubtful and not proofs and usual is None:
        readings = " or ".join(f"{parse_number(doubtful, mark):.15g}" for mark in ".,")
        raise InputError(
            f"{locate(doubtful)}: {shown(doubtful)} is ambiguous: it could be {readings}; "
            "name the decimal mark with --decimal point or --decimal comma"
        )
    return next(iter(proofs), usual or ".")


def mark_name(mark: str) -> str:
    return _NAMES[mark]
