"""Put the explorer's markup, style, scripts and data into one page."""

import json
import os
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Literal, get_args

from bnb.atomic import replace_file
from bnb.plots.explorer.data import describe_tree
from bnb.record import Tree, read_tree
from bnb.record.palette import OUTCOMES, SERIES, brief

Height = Literal["depth", "bound"]

_SCRIPTS = ("words", "tree", "camera", "marks", "painter", "panel", "details", "chart", "replay", "main")


@dataclass(frozen=True)
class Explorer:
    """An interactive page of `trees`, side by side. As the last value of a cell, it shows in a notebook."""

    trees: Sequence[Tree]
    labels: Sequence[str]
    height: Height = "depth"
    """The vertical axis with which the page opens."""
    pixels: int = 720
    """How tall it is in a notebook."""

    def html(self) -> str:
        """The whole page. Its security policy lets it run its own script and style, and load nothing."""
        name = " and ".join(dict.fromkeys(brief(tree.header.get("name") or "Search tree") for tree in self.trees))
        data = {
            "height": self.height,
            "isOneInstance": len({str(tree.header.get("identity")) for tree in self.trees}) == 1,
            "outcomes": list(OUTCOMES),
            "colours": list(OUTCOMES.values()),
            "series": SERIES,
            "trees": [describe_tree(tree, label) for tree, label in zip(self.trees, self.labels, strict=True)],
        }
        style, script = _source("style.css"), "\n".join(_source(f"{part}.js") for part in _SCRIPTS)
        return Template(_source("page.html")).substitute(
            title=escape(name),
            style=style,
            style_hash=_digest(style),
            script=script,
            script_hash=_digest(script),
            # With no "<" in it, no label can end the element that holds the data.
            data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        )

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the page to a file, which any browser opens."""
        replace_file(Path(path), [self.html().encode()])

    def _repr_html_(self) -> str:
        frame = f'title="Tree explorer" sandbox="allow-scripts" width="100%" height="{self.pixels:d}" style="border: 0"'
        return f'<div><iframe {frame} srcdoc="{escape(self.html())}"></iframe></div>'


def explore(
    *records: Tree | str | os.PathLike[str], labels: Sequence[str] = (), height: Height = "depth", pixels: int = 720
) -> Explorer:
    """The explorer of one tree record, or of several side by side. Each is a path, or a `Tree` that was read.

    `labels` tell the trees apart. By default they are the files' names.
    """
    if not records:
        raise ValueError("records: give at least one tree record")
    if height not in get_args(Height):
        raise ValueError(f"height: choose depth or bound, not {height!r}")
    if labels and len(labels) != len(records):
        raise ValueError(f"labels: needs one per record ({len(records)}), but has {len(labels)}")
    trees = [one if isinstance(one, Tree) else read_tree(one) for one in records]
    return Explorer(trees, labels or record_names(records), height, pixels)


def record_names(records: Sequence[Tree | str | os.PathLike[str]]) -> list[str]:
    """A short name for each record: its file's, with as much more of its path as tells it from the others.

    >>> record_names(["mine.jsonl", "a/run/tree.jsonl", "b/run/tree.jsonl", "mine.jsonl"])
    ['mine (1)', 'a/run/tree', 'b/run/tree', 'mine (4)']
    """
    paths = [Path(f"tree {at}" if isinstance(one, Tree) else one) for at, one in enumerate(records, start=1)]
    names = [_spellings(path) for path in paths]
    others = [{name for other in names if other != own for name in other} for own in names]
    chosen = [
        next((name for name in own if name not in taken), own[-1]) for own, taken in zip(names, others, strict=True)
    ]
    return [name if chosen.count(name) == 1 else f"{name} ({at})" for at, name in enumerate(chosen, start=1)]


def _spellings(path: Path) -> list[str]:
    """From the shortest to the longest."""
    folders = path.parent.parts
    return [
        Path(*folders[at:], name).as_posix() for name in (path.stem, path.name) for at in range(len(folders), -1, -1)
    ]


def _source(name: str) -> str:
    return files("bnb.plots.explorer").joinpath(name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return "sha256-" + b64encode(sha256(text.encode()).digest()).decode()
