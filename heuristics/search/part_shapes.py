"""Which shape of part to cut out next: few items over many periods, or many over few."""

from dataclasses import dataclass

import numpy as np

_ITEMS = (3, 5, 8, 13, 21)
_MEMORY = 0.95  # what a shape's record still counts after its next part
_FAIR_SHARE = 0.25  # of the work is spread evenly, so that no shape is forgotten
_SMALLEST, _LARGEST = 12, 500


@dataclass
class Shape:
    """Parts of about so many `items`, and of `size` setups in all."""

    items: int
    size: float = 50.0
    gain: float = 0.0
    work: float = 0.0
    turns: float = 0.0

    def resize(self, was_exhaustive: bool) -> None:
        self.size = min(max(self.size * (1.1 if was_exhaustive else 0.85), _SMALLEST), _LARGEST)

    def record(self, gain: float, work: float) -> None:
        self.gain, self.work = _MEMORY * self.gain + gain, _MEMORY * self.work + work
        self.turns = _MEMORY * self.turns + 1


def shapes_for(items: int) -> list[Shape]:
    return [Shape(count) for count in sorted({min(count, items) for count in _ITEMS})]


def draw_shape(shapes: list[Shape], random: np.random.Generator) -> Shape:
    """Each gets a share of the work by what it has lately saved for its work. An untried one goes first."""
    if untried := [shape for shape in shapes if shape.turns < 2]:
        return untried[random.integers(len(untried))]
    gain, work, turns = np.array([(shape.gain, shape.work, shape.turns) for shape in shapes]).T
    merit = (gain / work / max((gain / work).max(), 1e-300)) ** 2
    share = (1 - _FAIR_SHARE) * merit / max(merit.sum(), 1.0) + _FAIR_SHARE / len(shapes)
    chance = share * turns / work
    return shapes[random.choice(len(shapes), p=chance / chance.sum())]
