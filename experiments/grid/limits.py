"""The largest experiment that is accepted."""

from instances.errors import InputError

MAX_RUNS = 1_000_000  # instances x strategies x seeds
MAX_JOURNAL_BYTES = 2 * 2**30  # a run takes a few thousand
MAX_JOURNAL_LINE_BYTES = 64 * 2**20  # one run, with its history


def check_runs(count: int) -> None:
    """Refuse a grid that has at least `count` runs, if that is too many. Call it before making any of them."""
    if count > MAX_RUNS:
        raise InputError(f"instances x strategies x seeds are past the limit of {MAX_RUNS:,} runs; split the grid")
