"""The terminal. Users' text is shown as text: never as markup, and never as control codes."""

import io
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console

from instances import InputError, InputWarning
from instances.text import printable

out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)


def say(text: str, console: Console = out, style: str | None = None) -> None:
    """Print one line, unwrapped."""
    console.print(printable(text), style=style, soft_wrap=True)


def number(value: float | None) -> str:
    """Up to eight digits, with no exponent at ordinary sizes."""
    if value is None or abs(value) == float("inf"):
        return "-"
    return f"{value:.0f}" if 1e8 <= abs(value) < 1e15 else f"{value + 0.0:.8g}"


def percent(fraction: float | None) -> str:
    return "-" if fraction is None or fraction == float("inf") else f"{100 * fraction:.4f}%"


@contextmanager
def reporting_errors(program: str) -> Iterator[None]:
    """Turn bad input into a message and exit status 2, and a warning about input into one line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a label that the terminal cannot encode
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if category is InputWarning:
            say(f"{program}: warning: {message}", err)
        else:
            show_others(message, category, *place)

    try:
        with warnings.catch_warnings():
            warnings.showwarning = show  # type: ignore[assignment]
            yield
    except InputError as error:
        say(f"{program}: error: {error}", err)
        sys.exit(2)
