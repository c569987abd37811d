"""The instances of a comparison: objects, files, folders, patterns or generator families."""

import inspect
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from glob import glob
from itertools import chain, product
from math import prod
from pathlib import Path
from typing import NamedTuple

from experiments.grid.limits import check_runs
from instances import Instance, read
from instances.errors import InputError, located, unknown
from instances.files.disk import PathLike, read_bytes
from instances.files.writing import SEPARATORS
from instances.generators import FAMILIES

Source = Instance | PathLike
_Choices = dict[str, list[Sequence[object]]]  # for each argument of a family, its alternatives and ranges

_SUFFIXES = {".json", ".dat", ".csv", ".tsv", ".xlsx"}


class _Batch(NamedTuple):
    """The instances of one source, which are read or generated only as they are asked for."""

    size: int
    instances: Iterable[Instance]


def load_cases(sources: Source | Iterable[Source], runs_each: int = 1) -> dict[str, Instance]:
    """Every instance, read and checked, under a name of its own.

    In a folder, a CSV file that has no holding cost is taken for a list of results, and passed over.
    A family is `name:key=value,...`, where a value may be a range `0..9` or alternatives `low+high`.
    The instances are counted before any is made, and refused if `runs_each` on each would pass the limit of runs.

    >>> list(load_cases("toledo-armentano-2007:items=6,seed=0..1"))
    ['ta2007-NL-6x2x4-0', 'ta2007-NL-6x2x4-1']
    """
    many = [sources] if isinstance(sources, Instance | str | Path) else sources
    batches, count = [], 0
    for source in many:  # type: ignore[union-attr]
        batches.append(_expand(source))
        count += batches[-1].size
        check_runs(count * max(runs_each, 1))
    instances = [instance for batch in batches if batch.size for instance in batch.instances]
    if not instances:
        raise InputError("instances: none were given")
    cases: dict[str, Instance] = {}
    repeats: Counter[str] = Counter()
    for instance in instances:
        name = stem = instance.name or instance.model
        while name in cases:
            repeats[stem] += 1
            name = f"{stem} ({repeats[stem] + 1})"
        cases[name] = instance
    return cases


def _expand(source: Source) -> _Batch:
    if isinstance(source, Instance):
        return _Batch(1, [source])
    path, (family, _, arguments) = Path(source), str(source).partition(":")
    exists = os.path.exists(path)  # unlike a Path's, this does not fail on a name that is too long
    if exists and path.is_dir():
        files = [file for file in path.iterdir() if file.suffix.lower() in _SUFFIXES and file.is_file()]
        files = [file for file in files if file.suffix.lower() not in SEPARATORS or _names_holding_cost(file)]
        if not files:
            raise InputError(f"{source}: this folder holds no {', '.join(sorted(_SUFFIXES))} file")
        return _Batch(len(files), map(read, sorted(files, key=_natural_order)))
    if not exists and (family in FAMILIES or "=" in arguments):
        with located(source):
            choices = _parse_arguments(family, arguments)
        size = prod(sum(map(_count, alternatives)) for alternatives in choices.values())
        return _Batch(size, _generate(source, family, choices))
    matches = ([] if exists else sorted(glob(str(source)), key=_natural_order)) or [str(source)]
    return _Batch(len(matches), map(read, matches))


def _names_holding_cost(file: Path) -> bool:
    with located(file):
        return b"holding" in read_bytes(file, 100_000).replace(b"\0", b"").lower()


def _parse_arguments(family: str, text: str) -> _Choices:
    if family not in FAMILIES:
        raise unknown("family", family, FAMILIES)
    parameters = inspect.signature(FAMILIES[family]).parameters
    choices: _Choices = {}
    for part in filter(None, text.split(",")):
        key, _, values = (piece.strip() for piece in part.partition("="))
        key = key.replace("-", "_")
        if key not in parameters:
            raise unknown("argument", key, parameters)
        if key in choices:
            raise InputError(f"{key} is given twice; join its values with +")
        choices[key] = [[read(values)]] if key == "base" else [_values(value) for value in values.split("+")]
    for name, parameter in parameters.items():
        if parameter.default is parameter.empty and name not in choices:
            raise InputError(f"{name}: this argument is required")
    return choices


def _generate(source: PathLike, family: str, choices: _Choices) -> Iterator[Instance]:
    with located(source):
        for combination in product(*map(chain.from_iterable, choices.values())):
            yield FAMILIES[family](**dict(zip(choices, combination, strict=True)))


def _count(values: Sequence[object]) -> int:
    """`len` fails on a range past 64 bits."""
    return max(values.stop - values.start, 0) if isinstance(values, range) else len(values)


def _values(text: str) -> Sequence[object]:
    if span := re.fullmatch(r"([0-9]{1,99})(?:\.\.([0-9]{1,99}))?", text):
        return range(int(span[1]), int(span[2] or span[1]) + 1)
    if re.fullmatch(r"[0-9]*\.[0-9]+", text):
        return [float(text)]
    return [{"true": True, "false": False}.get(text, text)]


def _natural_order(path: PathLike) -> list[object]:
    """F2 before F10."""
    return [int(part) if position % 2 else part for position, part in enumerate(re.split(r"([0-9]+)", str(path)))]
