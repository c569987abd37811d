"""A paper's claims, each judged by an estimate from the runs and its 95% interval."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import exp, inf, isfinite, log, nan, sqrt
from statistics import fmean, stdev
from typing import Any, NamedTuple

from experiments.report.tables import Table, fixed

ABOVE_0, BELOW_0 = (0.0, inf), (-inf, 0.0)
ABOVE_1, BELOW_1 = (1.0, inf), (-inf, 1.0)
LIKE = 1.5
"""A figure is like the paper's if it is within this factor of it."""

Sample = Mapping[Any, float | None]
"""A value for each instance, whose key is a named tuple of its levels. `None` is left out."""


class Estimate(NamedTuple):
    """A mean over `units` independent values, and its interval. With fewer than two, that is unbounded."""

    mean: float
    low: float
    high: float
    units: int

    def as_ratio(self) -> "Estimate":
        """For a mean of logarithms: the geometric mean."""
        mean, low, high = (inf if end > 700 else exp(end) for end in self[:3])
        return Estimate(mean, low, high, self.units)

    def __str__(self) -> str:
        digits = 1 if abs(self.mean) >= 10 else 2
        interval = f" ({fixed(self.low, digits)} to {fixed(self.high, digits)})" if self.units > 1 else ""
        return fixed(self.mean, digits) + interval


class Claim(NamedTuple):
    """The paper's `words` put the `measure` within `expected`. `published` is that measure in its own tables."""

    words: str
    measure: str
    published: float | None
    ours: Estimate
    expected: tuple[float, float]

    @property
    def verdict(self) -> str:
        """It holds only if the whole interval agrees, and fails only if none of it does.

        >>> [Claim("", "", None, estimate(values), ABOVE_0).verdict for values in ([4, 5, 6], [-1, 5, 6], [-5, -5.5])]
        ['holds', 'undecided', 'fails']
        """
        (least, most), ours = self.expected, self.ours
        if ours.units < 2 or ours.low == ours.high:  # values that happen to be all alike say nothing of the spread
            return "undecided"
        if least < ours.low and ours.high < most:
            return "holds"
        return "fails" if ours.high < least or most < ours.low else "undecided"


def estimate(values: Iterable[float]) -> Estimate:
    """The mean, with Student's interval.

    >>> print(estimate([1, 2, 3]))
    2.00 (-0.48 to 4.48)
    """
    from scipy.special import stdtrit

    drawn = list(values)
    if len(drawn) < 2:
        return Estimate(drawn[0] if drawn else nan, -inf, inf, len(drawn))
    mean, reach = fmean(drawn), float(stdtrit(len(drawn) - 1, 0.975)) * stdev(drawn) / sqrt(len(drawn))
    return Estimate(mean, mean - reach, mean + reach, len(drawn))


def level(sample: Sample, unit: Sequence[str], **where: Any) -> Estimate:
    """The mean over the instances with the levels `where`.

    Instances that agree in the fields `unit` share their random numbers, so they are averaged and count as one.
    """
    units = defaultdict(list)
    for key, value in sample.items():
        if value is not None and isfinite(value) and all(getattr(key, name) == own for name, own in where.items()):
            units[tuple(getattr(key, name) for name in unit)].append(value)
    return estimate(map(fmean, units.values()))


def effect(sample: Sample, field: str, before: Any, after: Any, unit: Sequence[str], **where: Any) -> Estimate:
    """The `level` of the change when `field` goes from `before` to `after`, and all else stays."""
    changes = {
        key: other - value
        for key, value in sample.items()
        if getattr(key, field) == before and value is not None
        if (other := sample.get(key._replace(**{field: after}))) is not None
    }
    return level(changes, unit, **where)


def logs(sample: Sample) -> dict[Any, float]:
    """For values that differ tenfold between instances, a ratio is the steadier measure. A 0 is left out."""
    return {key: log(value) for key, value in sample.items() if value is not None and value > 0}


def difference(first: Sample, second: Sample) -> dict[Any, float]:
    """The first less the second, on the instances that have both."""
    pairs = ((key, value, second.get(key)) for key, value in first.items())
    return {key: value - other for key, value, other in pairs if value is not None and other is not None}


def like(words: str, measure: str, published: float, ours: Estimate) -> Claim:
    """The claim that a figure is of the paper's size."""
    return Claim(words, measure, published, ours, (published / LIKE, published * LIKE))


def claims_table(title: str, claims: Sequence[Claim], units: str, is_quick: bool = False) -> Table:
    """`units` says what the intervals take to be independent. A quick form has too few instances to judge."""
    claims = [one._replace(ours=estimate([])) for one in claims] if is_quick else claims
    rows = [[one.words, one.measure, one.verdict, _in_words(*one.expected), fixed(one.published, 2)] for one in claims]
    rows = [[*row, str(one.ours), str(one.ours.units)] for row, one in zip(rows, claims, strict=True)]
    note = (
        "A claim holds if our whole 95% interval is where the claim puts it, fails if none of it is, and is else "
        f"undecided. A unit is {units}. The intervals are not corrected for being several."
    )
    note = "The quick form judges no claim: run the study without --quick." if is_quick else note
    header = ["claim", "measure", "verdict", "claimed", "paper", "ours (95% interval)", "units"]
    return Table(f"{title}: the claims", header, rows, text_columns=3, notes=[note])


def _in_words(least: float, most: float) -> str:
    return (
        f"over {least:.3g}" if most == inf else f"under {most:.3g}" if least == -inf else f"{least:.3g} to {most:.3g}"
    )
