"""A table of text, and its forms: CSV, Markdown and LaTeX."""

import re
from collections import UserString
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import isfinite
from pathlib import Path

from experiments.report.latex import latex_text
from instances.files.disk import write_text
from instances.text import format_csv, printable

_NUMBER = re.compile(r"-?[0-9.]*")  # or the dash that stands for none


@dataclass(frozen=True)
class Table:
    """The first `text_columns` hold names, and the others numbers. `notes` stand below it."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1
    notes: Sequence[str] = field(default_factory=tuple)

    def csv(self) -> str:
        """All text is made inert. A number is passed as something else than a `str`, so that it keeps its sign bare."""
        rows = (
            [
                UserString(cell) if at >= self.text_columns and _NUMBER.fullmatch(cell) else cell
                for at, cell in enumerate(row)
            ]
            for row in self.rows
        )
        return format_csv([self.header, *rows])

    def markdown(self) -> str:
        rule = ["---" if position < self.text_columns else "---:" for position in range(len(self.header))]
        rows = [list(map(markdown_text, self.header)), rule, *(list(map(markdown_text, row)) for row in self.rows)]
        table = "\n".join("| " + " | ".join(row) + " |" for row in rows)
        return "\n\n".join([f"## {markdown_text(self.title)}", table, *map(markdown_text, self.notes)]) + "\n"

    def latex(self) -> str:
        """A float that needs no package."""
        columns = "l" * self.text_columns + "r" * (len(self.header) - self.text_columns)
        header, *body = (" & ".join(map(latex_text, row)) + r" \\" for row in (self.header, *self.rows))
        caption = latex_text(" ".join((self.title.rstrip(".") + ".", *self.notes)))
        lines = [r"\begin{table}", r"\centering\small", rf"\caption{{{caption}}}", rf"\begin{{tabular}}{{{columns}}}"]
        return "\n".join([*lines, r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}", r"\end{table}", ""])

    def save(self, stem: Path) -> None:
        """Write `stem` with the suffixes .csv, .md and .tex."""
        for suffix, text in ((".csv", self.csv()), (".md", self.markdown()), (".tex", self.latex())):
            write_text(stem.with_name(stem.name + suffix), text)


def markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", printable(text))


def fixed(value: float | None, digits: int = 1) -> str:
    """A number for a table: a dash if there is none."""
    return f"{round(value, digits) + 0.0:.{digits}f}" if value is not None and isfinite(value) else "-"


def significant(value: float | None) -> str:
    """Three significant digits, with no exponent."""
    if value is None or not isfinite(value):
        return "-"
    return fixed(value, next((digits for digits in range(6) if abs(value) >= 99.95 / 10**digits), 6) if value else 0)
