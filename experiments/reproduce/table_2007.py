"""Table 2 of Toledo and Armentano (2007) as printed, and instances for its cells."""

from itertools import count, islice
from typing import Any, NamedTuple

import lotbound
from instances import Instance
from instances.generators import toledo_armentano_2007

LP, LAGRANGIAN = "ta-network", "ta-lagrangian"
GAP, MOST_SECONDS, MOST_NODES = 0.005, 1800, 100_000
"""The paper's stops."""


class Cell(NamedTuple):
    """A row of the table."""

    capacity: Any
    setup_cost: Any
    periods: int
    machines: int
    items: int

    @property
    def kind(self) -> str:
        return f"{self.capacity[0]}/{self.setup_cost[0]}".upper()

    @property
    def size(self) -> tuple[int, int, int]:
        return self.periods, self.machines, self.items

    @property
    def swapped(self) -> "Cell":
        """The cell as Table 1 heads the same sizes: items, machines, periods."""
        return self._replace(periods=self.items, items=self.periods)


class Figures(NamedTuple):
    """An algorithm in a cell. Seconds and nodes are means over the instances that it solved."""

    seconds: float | None
    nodes: float | None
    solved: float


# For the LP and then the Lagrangian algorithm, of 10 instances. The rows for 4 periods, 3 machines and 8 items repeat
# another row in our source, and are left out.
_PRINTED = {
    ("normal", "low", 4, 2, 4): ((3, 826, 10), (11, 373, 10)),
    ("normal", "low", 4, 2, 6): ((191, 17332, 10), (15, 337, 10)),
    ("normal", "low", 4, 2, 8): ((396, 35439, 5), (7, 96, 10)),
    ("normal", "low", 4, 3, 4): ((8, 1676, 10), (232, 5506, 6)),
    ("normal", "low", 4, 3, 6): ((302, 28473, 6), (281, 4722, 6)),
    ("normal", "low", 6, 2, 4): ((228, 18208, 10), (57, 1094, 9)),
    ("normal", "low", 6, 2, 6): ((652, 52944, 1), (190, 2483, 8)),
    ("normal", "low", 6, 3, 4): ((565, 29311, 8), (1384, 19343, 1)),
    ("tight", "low", 4, 2, 4): ((7, 1433, 10), (32, 408, 10)),
    ("tight", "low", 4, 2, 6): ((305, 29211, 9), (386, 8590, 9)),
    ("tight", "low", 4, 2, 8): ((403, 31809, 5), (15, 247, 10)),
    ("tight", "low", 4, 3, 4): ((23, 3474, 10), (357, 8192, 4)),
    ("tight", "low", 4, 3, 6): ((297, 30397, 5), (1251, 20920, 4)),
    ("tight", "low", 6, 2, 4): ((332, 19463, 10), (116, 2292, 8)),
    ("tight", "low", 6, 2, 6): ((None, None, 0), (199, 2709, 7)),
    ("tight", "low", 6, 3, 4): ((46, 4823, 6), (None, None, 0)),
    ("normal", "high", 4, 2, 4): ((2, 469, 10), (13, 479, 10)),
    ("normal", "high", 4, 2, 6): ((39, 5396, 10), (41, 944, 10)),
    ("normal", "high", 4, 2, 8): ((325, 24596, 9), (89, 1577, 10)),
    ("normal", "high", 4, 3, 4): ((7, 1209, 10), (173, 4348, 10)),
    ("normal", "high", 4, 3, 6): ((221, 17520, 9), (364, 6214, 8)),
    ("normal", "high", 6, 2, 4): ((23, 3262, 10), (349, 6747, 9)),
    ("normal", "high", 6, 2, 6): ((538, 32946, 4), (174, 2355, 6)),
    ("normal", "high", 6, 3, 4): ((266, 19823, 10), (1142, 16131, 2)),
    ("tight", "high", 4, 2, 4): ((3, 629, 10), (22, 740, 10)),
    ("tight", "high", 4, 2, 6): ((68, 7605, 9), (76, 1801, 9)),
    ("tight", "high", 4, 2, 8): ((691, 35804, 7), (375, 6753, 10)),
    ("tight", "high", 4, 3, 4): ((14, 2183, 10), (307, 7604, 6)),
    ("tight", "high", 4, 3, 6): ((182, 14433, 8), (588, 9970, 8)),
    ("tight", "high", 6, 2, 4): ((32, 3840, 10), (518, 10314, 9)),
    ("tight", "high", 6, 2, 6): ((76, 7474, 1), (577, 7834, 2)),
    ("tight", "high", 6, 3, 4): ((202, 9647, 8), (1444, 20410, 2)),
}

PUBLISHED = {Cell(*key): {LP: Figures(*row[0]), LAGRANGIAN: Figures(*row[1])} for key, row in _PRINTED.items()}


def nodes_in_time(preset: str, size: tuple[int, int, int]) -> int:
    """The paper's stop in nodes alone: 100,000, or as many as its own rows of this size did in 1,800 s.

    A limit of 1,800 s would never bind on today's machines. It did on the authors', for every Lagrangian run.

    >>> nodes_in_time(LP, (4, 2, 4)), nodes_in_time(LAGRANGIAN, (6, 2, 6))
    (100000, 24000)
    """
    rows = [row[preset] for cell, row in PUBLISHED.items() if cell.size == size]
    seconds = sum((row.seconds or 0) * row.solved for row in rows)
    nodes = sum((row.nodes or 0) * row.solved for row in rows)
    return min(MOST_NODES, int(round(MOST_SECONDS * nodes / seconds, -3)))


def feasible_instances(cell: Cell, samples: int) -> list[Instance]:
    """The first seeds that have a plan. About 5% have none, and the paper's cells seem to hold no such instance."""
    drawn = (toledo_armentano_2007(**cell._asdict(), seed=seed) for seed in count())
    return list(islice((one for one in drawn if lotbound.solve(one, gap=1, explain=False).plan is not None), samples))
