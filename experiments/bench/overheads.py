"""Benchmarks of the product against itself: recording a tree, sharing a search, and reading files."""

import tracemalloc
from collections.abc import Mapping
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import lotbound
from experiments.grid.peers import Limits
from experiments.report.measures import geometric_mean
from experiments.report.tables import Table, fixed, significant
from instances import Instance
from instances.generators import trigeiro_like
from instances.limits import check_size

_REPEATS = 3


def recording_table(cases: Mapping[str, Instance], nodes: int) -> Table:
    """The same tree with and without its record, in turns."""
    rows = []
    with TemporaryDirectory() as folder:
        for name, instance in cases.items():
            trees = (None, Path(folder, "tree.jsonl")) * _REPEATS
            results = [lotbound.solve(instance, node_limit=nodes, tree=tree) for tree in trees]
            off, on = (median(result.seconds for result in results[side::2]) for side in (0, 1))
            count = max(results[0].total_nodes, 1)
            rows.append(
                [name, str(count), *map(significant, (1e6 * off / count, off, on)), fixed(100 * (on / off - 1))]
            )
    header = ["instance", "total nodes", "µs per node", "off s", "on s", "cost %"]
    return Table("The cost of the tree record", header, rows, notes=[f"Medians of {_REPEATS} runs."])


def team_table(cases: Mapping[str, Instance], workers: int, limits: Limits, scheduler: str | None) -> Table:
    """The time to a proof alone, and with helpers."""
    rows, ratios = [], []
    for name, instance in cases.items():
        alone = lotbound.solve(instance, **limits._asdict())
        team = lotbound.solve(instance, workers=workers, scheduler=scheduler, **limits._asdict())
        ratio = alone.seconds / team.seconds if alone.status == team.status == "optimal" else None
        ratios += [ratio] if ratio else []
        helpers = team.statistics[-1]
        times = map(significant, (alone.seconds, team.seconds, ratio))
        rows.append(
            [
                name,
                *times,
                str(alone.total_nodes),
                str(team.total_nodes),
                str(helpers["calls"]),
                significant(helpers["seconds"]),
            ]
        )
    header = ["instance", "alone s", "team s", "speed-up", "alone nodes", "team nodes", "shifts", "helpers' s"]
    note = f"Geometric mean of the speed-ups, where both have a proof: {significant(geometric_mean(ratios))}."
    return Table(f"One search on {workers} workers", header, rows, notes=[note])


def reading_table(items: int) -> Table:
    """Each format at a tenth of the size and in full, with 100 periods."""
    check_size(items, 1, 100)
    rows = []
    with TemporaryDirectory() as folder:
        for suffix in (".csv", ".json", ".xlsx"):
            small, large = (_read_cost(count, Path(folder, "instance" + suffix)) for count in (items // 10, items))
            ratios = (whole / tenth for whole, tenth in zip(large, small, strict=True))
            rows.append([suffix, *map(significant, (*large, *ratios))])
    header = ["format", "seconds", "peak MiB", "time over a tenth's", "memory over a tenth's"]
    return Table(f"Reading {items:,} items by 100 periods", header, rows, notes=[f"Medians of {_REPEATS} runs."])


def _read_cost(items: int, path: Path) -> tuple[float, float]:
    lotbound.write(trigeiro_like(items, 100), path)
    seconds = []
    for _ in range(_REPEATS):
        began = perf_counter()
        lotbound.read(path)
        seconds.append(perf_counter() - began)
    tracemalloc.start()
    try:
        lotbound.read(path)
        return median(seconds), tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()
