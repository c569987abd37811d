"""The `lotbound-study` format: `study.json` says how a folder's runs were made. Reading it runs nothing."""

import re
from dataclasses import asdict, dataclass, fields, is_dataclass
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin

from instances.errors import InputError, located, shown
from instances.files.disk import read_bytes, write_text
from instances.files.json_document import format_document, parse_document

FORMAT, VERSION = "lotbound-study", 1
FILE, INPUTS = "study.json", "inputs"


class Stored(str):
    """The name of a file or folder in `inputs`. It is a hash of the content, so no study overwrites another's."""


@dataclass(frozen=True)
class StoredCase:
    name: str
    file: Stored
    classes: dict[str, str]
    start: Stored | None = None
    """The plan from which its runs began."""

    @property
    def is_code(self) -> bool:
        """Whether it is a problem of one's own, whose file runs code when it is opened."""
        return self.file.endswith(".pickle")


@dataclass(frozen=True)
class Listing:
    """The source of a user's module, or of a class or function in a script."""

    name: str
    text: str


@dataclass(frozen=True)
class StoredStrategy:
    label: str
    words: str
    """Its options as they were given, with the arguments of any objects."""
    settings: dict[str, Any]
    """Those, and all that it takes from its preset."""
    options: dict[str, Any]
    """The arguments of `lotbound.solve`, unless any is an object. Then they are `pickled`."""
    pickled: Stored | None = None
    doubt: str = ""
    """Why it may need more than the folder holds."""


@dataclass(frozen=True)
class Study:
    """All that a comparison was given, and where it ran."""

    command: str
    sources: list[str]
    """The families and files, as they were given."""
    cases: list[StoredCase]
    strategies: list[StoredStrategy]
    code: Stored | None
    """The folder with the user's modules."""
    listings: list[Listing]
    seeds: list[int]
    gap: float
    time_limit: float | None
    node_limit: int | None
    verify: bool
    baseline: str | None
    versions: dict[str, str]
    machine: str
    keys: list[str]
    """Of its runs in `runs.jsonl`, by instance, strategy and seed."""

    def write(self, folder: Path) -> None:
        write_text(folder / FILE, format_document({"format": FORMAT, "version": VERSION} | asdict(self)))


def read_study(folder: Path) -> Study | None:
    """The folder's study, if it has one. One that is damaged is an `InputError`."""
    if not (path := folder / FILE).exists():
        return None
    with located(path):
        return _typed(parse_document(read_bytes(path).decode(errors="replace"), FORMAT, VERSION), Study, "")


def _typed(value: Any, kind: Any, place: str) -> Any:
    """JSON data as an instance of the annotation `kind`."""
    origin, inner = get_origin(kind) or kind, get_args(kind)
    if kind is Any or (value is None and origin is UnionType):
        return value
    if origin is UnionType:
        return _typed(value, inner[0], place)
    if isinstance(kind, type) and is_dataclass(kind) and isinstance(value, dict):
        return kind(*(_typed(value.get(one.name), one.type, f"{place}.{one.name}".lstrip(".")) for one in fields(kind)))
    if origin is list and isinstance(value, list):
        return [_typed(one, inner[0], f"{place}[{at}]") for at, one in enumerate(value)]
    if origin is dict and isinstance(value, dict):
        return {key: _typed(one, inner[1], f"{place}.{key}") for key, one in value.items()}
    if kind is Stored and isinstance(value, str) and re.fullmatch(r"[a-z]+-[0-9a-f]+(\.[a-z]+)?", value):
        return Stored(value)
    if type(value) is kind or (kind is float and type(value) is int):
        return value
    raise InputError(f"{place}: cannot be {shown(value)}; the file is damaged")
