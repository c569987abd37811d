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
from typing import Any, NamedTuple

from experiments.grid.limits import check_runs
from instances import Instance, read
from instances.errors import InputError, located, unknown
from instances.files.disk import PathLike, read_bytes
from instances.files.writing import SEPARATORS
from instances.generators import FAMILIES
from lotbound.running.subjects import Given, is_subject, subject_of

Source = Given | PathLike
_Choices = dict[str, list[Sequence[object]]]  # for each argument of a family, its alternatives and ranges

_SUFFIXES = {".json", ".dat", ".csv", ".tsv", ".xlsx"}


class Case(NamedTuple):
    """An instance, and if a family made it, that family and its arguments but for the seed."""

    instance: Any
    classes: dict[str, str]


class _Batch(NamedTuple):
    """The cases of one source, which are read or generated only as they are asked for."""

    size: int
    cases: Iterable[Case]


def load_cases(sources: Source | Iterable[Source], runs_each: int = 1) -> dict[str, Instance]:
    """Every instance, read and checked, under a name of its own.

    In a folder, a CSV file that has no holding cost is taken for a list of results, and passed over.
    A family is `name:key=value,...`, where a value may be a range `0..9` or alternatives `low+high`.
    The instances are counted before any is made, and refused if `runs_each` on each would pass the limit of runs.

    >>> list(load_cases("toledo-armentano-2007:items=6,seed=0..1"))
    ['ta2007-NL-6x2x4-0', 'ta2007-NL-6x2x4-1']
    """
    return {name: case.instance for name, case in classified_cases(sources, runs_each)[0].items()}


def classified_cases(sources: Source | Iterable[Source], runs_each: int) -> tuple[dict[str, Case], list[str]]:
    """As `load_cases`, with the classes; and the sources that were given as text or paths."""
    many: Any = [sources] if isinstance(sources, str | Path) or is_subject(sources) else sources
    batches, count, given = [], 0, []
    for source in many:
        batches.append(_expand(source))
        given += [] if is_subject(source) else [str(source)]
        count += batches[-1].size
        check_runs(count * max(runs_each, 1))
    cases: dict[str, Case] = {}
    repeats: Counter[str] = Counter()
    for case in (case for batch in batches if batch.size for case in batch.cases):
        name = stem = (subject := subject_of(case.instance)).name or subject.model
        while name in cases:
            repeats[stem] += 1
            name = f"{stem} ({repeats[stem] + 1})"
        cases[name] = case
    if not cases:
        raise InputError("instances: none were given")
    return cases, given


def _expand(source: Any) -> _Batch:
    if not isinstance(source, str | os.PathLike):
        return _Batch(1, [Case(subject_of(source).given, {})])
    path, (family, _, arguments) = Path(source), str(source).partition(":")
    exists = os.path.exists(path)  # unlike a Path's, this does not fail on a name that is too long
    if exists and path.is_dir():
        files = [file for file in path.iterdir() if file.suffix.lower() in _SUFFIXES and file.is_file()]
        files = [file for file in files if file.suffix.lower() not in SEPARATORS or _names_holding_cost(file)]
        if not files:
            raise InputError(f"{source}: this folder holds no {', '.join(sorted(_SUFFIXES))} file")
        return _Batch(len(files), map(_read_case, sorted(files, key=_natural_order)))
    if not exists and (family in FAMILIES or "=" in arguments):
        with located(source):
            choices = _parse_arguments(family, arguments)
        size = prod(sum(map(_count, alternatives)) for alternatives in choices.values())
        return _Batch(size, _generate(source, family, choices))
    matches = ([] if exists else sorted(glob(str(source)), key=_natural_order)) or [str(source)]
    return _Batch(len(matches), map(_read_case, matches))


def _read_case(path: PathLike) -> Case:
    return Case(read(path), {})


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


def _generate(source: PathLike, family: str, choices: _Choices) -> Iterator[Case]:
    defaults = {name: one.default for name, one in inspect.signature(FAMILIES[family]).parameters.items()}
    with located(source):
        for combination in product(*map(chain.from_iterable, choices.values())):
            arguments = dict(zip(choices, combination, strict=True))
            classes = {key: _word(value) for key, value in (defaults | arguments).items() if key != "seed"}
            yield Case(FAMILIES[family](**arguments), {"family": family} | classes)


def _word(value: object) -> str:
    """An argument's value, as a family spells it."""
    if isinstance(value, Instance):
        return value.name
    return (
        str(value).lower()
        if isinstance(value, bool | None)
        else f"{value:.12g}"
        if isinstance(value, float)
        else str(value)
    )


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
