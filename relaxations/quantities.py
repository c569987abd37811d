"""A model's whole numbers besides the setups, such as its vehicles, batches or counts of setups."""

from collections.abc import Callable
from typing import Any, NamedTuple

from bnb import Decision
from instances import Plan

SplitName = tuple[tuple[str | int, ...], int]


class Quantities(NamedTuple):
    """One family. Its functions know a quantity by its index within the family."""

    lower: Any
    upper: Any
    period: Any
    """Of each."""
    values: Callable[[Plan], Any]
    words: Callable[[Decision], str]
    split: Callable[[int, int], SplitName]
    """The branching `quantity <= at`, as a proof has it (docs/proofs.md)."""


def range_in_words(decision: Decision) -> str:
    return f"{decision.lower}" if decision.lower == decision.upper else f"{decision.lower} to {decision.upper}"
