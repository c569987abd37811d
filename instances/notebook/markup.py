"""HTML tables in which users' text stays text, and which are cut short before they fill a notebook."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from numbers import Integral, Real
from typing import Any

import numpy as np

from instances.text import printable

MOST_ROWS, MOST_COLUMNS = 20, 16
_LONGEST_CELL, _LONGEST_NOTE = 80, 600
_GAP = "\N{HORIZONTAL ELLIPSIS}"


def section(title: str, parts: Iterable[str]) -> str:
    """A heading above `parts`, which are HTML. The classes keep MathJax from reading `$...$` in a label."""
    heading = f"<p><strong>{text(title, _LONGEST_NOTE)}</strong></p>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{heading}{"".join(parts)}</div>'


def folded(title: str, content: str, is_open: bool = False) -> str:
    """`content`, which is HTML, behind a title that opens it."""
    return f"<details{' open' * is_open}><summary>{text(title, _LONGEST_NOTE)}</summary>{content}</details>"


def note(words: str) -> str:
    return f"<p>{text(words, _LONGEST_NOTE)}</p>"


def facts(pairs: Mapping[str, object]) -> str:
    """A table with a row for each name and its value."""
    rows = (f"<tr><th>{text(name)}</th><td>{text(value)}</td></tr>" for name, value in pairs.items())
    return f"<table><tbody>{''.join(rows)}</tbody></table>"


def table(header: Sequence[object], rows: int, cell: Callable[[int, int], object], names: int = 1) -> str:
    """A table whose first `names` columns name its rows. Of a large one, only the first and last few cells are read.

    >>> table(["item", "Jan"], 1, lambda row, column: ["<rye>", 2.0][column]).partition("<tbody>")[2]
    '<tr><th>&lt;rye&gt;</th><td>2</td></tr></tbody></table>'
    """
    shown_rows, shown_columns = _ends(rows, MOST_ROWS), _ends(len(header), names + MOST_COLUMNS)

    def line(row: int | None) -> str:
        cells = []
        for column in shown_columns:
            tag = "th" if column is not None and column < names else "td"
            cells.append(f"<{tag}>{_GAP if row is None or column is None else text(cell(row, column))}</{tag}>")
        return f"<tr>{''.join(cells)}</tr>"

    head = "".join(f"<th>{_GAP if column is None else text(header[column])}</th>" for column in shown_columns)
    whole = f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(map(line, shown_rows))}</tbody></table>"
    is_cut = None in shown_rows or None in shown_columns
    return whole + (note(f"Cut short: {rows:,} rows, {len(header) - names:,} columns.") if is_cut else "")


def text(value: Any, longest: int = _LONGEST_CELL) -> str:
    """`value` as HTML that shows it and does nothing else. A number keeps ten digits, and `None` is a dash."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Real):
        return str(value) if isinstance(value, Integral) else f"{float(value) + 0.0:.10g}"
    words = "-" if value is None else str(value)
    return escape(printable(words if len(words) <= longest else words[: longest - 1] + _GAP))


def _ends(count: int, most: int) -> list[int | None]:
    """The positions to show, with `None` for those that are left out."""
    return list(range(count)) if count <= most else [*range(most - 4), None, *range(count - 3, count)]
