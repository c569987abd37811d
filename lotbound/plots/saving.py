"""Write a figure to a file."""

import warnings
from pathlib import Path
from typing import Any

import matplotlib

from instances.files.disk import PathLike, replacing

SUFFIXES = (".png", ".svg", ".pdf")


def save_figure(figure: Any, path: PathLike) -> None:
    """Write PNG, SVG or PDF, by the suffix."""
    dpi = matplotlib.rcParams["savefig.dpi"]
    with replacing(path) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # such a character is drawn as a box
        figure.savefig(draft, format=Path(path).suffix.lower()[1:], dpi=130 if dpi == "figure" else dpi)
