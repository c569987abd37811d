"""Users' text, made harmless for the places that it is written to."""

import csv
import io
import re
from collections.abc import Iterable

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_SIGNS = r"=+\-@\uff1d\uff0b\uff0d\uff20"  # with their full-width forms
_BREAKS = r",;|\x00-\x1f\x85\u2028\u2029"  # where one spreadsheet or another begins a new cell
_FORMULA = re.compile(rf"""'*+[\t\r]|['"\s]*+[{_SIGNS}]""")
_INNER_FORMULA = re.compile(rf"""([{_BREAKS}][{_BREAKS}'"\s]*+)([{_SIGNS}]?)""")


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
    """`text` for a CSV cell, with apostrophes that keep a spreadsheet from running any part of it as a formula.

    A spreadsheet that expects another separator cuts the cell there, whatever its quotation marks. So a formula's sign
    after any separator or line end gets an apostrophe too. Every changed cell begins with one.

    >>> print(inert("=1+1"), inert("rye"), inert("rye;=1+1"))
    '=1+1 rye 'rye;'=1+1
    """
    guarded = _INNER_FORMULA.sub(lambda match: f"{match[1]}'{match[2]}" if match[2] else match[0], text)
    return "'" + guarded if guarded != text or _FORMULA.match(text) else text


def from_inert(text: str) -> str:
    """Undo `inert`. Release 0.1.0 wrote only the first apostrophe."""
    if not text.startswith("'"):
        return text
    bare = _INNER_FORMULA.sub(lambda match: match[1].removesuffix("'") + match[2] if match[2] else match[0], text[1:])
    return bare if inert(bare) == text else text[1:] if _FORMULA.match(text) else text


def format_csv(rows: Iterable[Iterable[object]], separator: str = ",") -> str:
    r"""`rows` as CSV in which all text is `inert`, and stays in its cell. `None` is an empty cell.

    >>> format_csv([["=A1", -1.5, None, "a\rb"]])
    '\'=A1,-1.5,,"a\rb"\n'
    """
    lines = []
    for row in rows:
        line = io.StringIO()
        # The writer quotes a carriage return only if its own line end holds one.
        writer = csv.writer(line, delimiter=separator, lineterminator="\r\n")
        writer.writerow(inert(cell) if isinstance(cell, str) else cell for cell in row)
        lines.append(line.getvalue()[:-2] + "\n")
    return "".join(lines)
