"""Paired tests of each strategy against a baseline, with one pair per instance."""

from collections import defaultdict
from collections.abc import Sequence
from math import exp, log
from statistics import fmean, stdev
from typing import NamedTuple

from experiments.grid.runs import FAILED, Run
from experiments.report.censoring import MEASURES, SHIFTS, Censored
from experiments.report.measures import caveats, group, trials
from experiments.report.tables import Table, significant
from instances.errors import unknown

_LEVEL = 0.05
_SOLVED = "solved"
_A_LOSS = 1e-9  # the least logarithm of a stop's effort over a proof's


class _Test(NamedTuple):
    label: str
    measure: str
    differences: list[float]
    """For each instance. A negative one is a win."""


def significance_table(runs: Sequence[Run], baseline: str | None = None) -> Table:
    """Each other strategy against `baseline`, which is by default the first."""
    labels, censored = list(group(runs, "strategy")), Censored(runs)
    baseline = checked_baseline(baseline, labels)
    tests = []
    for label in (label for label in labels if label != baseline):
        own = [run for run in runs if run.strategy in (baseline, label)]
        pairs = [(trial[label], trial[baseline]) for trial in trials(own)]
        measures = [] if all(run.is_solved for run in own) else [_SOLVED]
        measures += [measure for measure in MEASURES if measure in SHIFTS or _has_probes(own)]
        tests += [_Test(label, measure, _differences(pairs, measure, censored)) for measure in measures]
    values = [(sign_p if test.measure == _SOLVED else signed_rank_p)(test.differences) for test in tests]
    rows = [_row(test, p) for test, p in zip(tests, holm(values), strict=True)]
    notes = [
        "There is one pair per instance, and seeds are averaged. The numbers solved have the sign test. An effort has "
        "Wilcoxon's signed-rank test on the logarithms of its ratios, over the trials that either run proved. Both "
        "are two-sided, the p-values have Holm's correction for this table, and the verdict is at 5%. The ratio is a "
        "geometric mean, and its interval is Student's, with no correction."
    ]
    notes += [] if all(run.is_solved for run in runs) else [censored.note()]
    header = ["strategy", "measure", "verdict", "instances", "wins", "losses", "ratio", "p", "95% interval"]
    return Table(f"Paired tests against {baseline}", header, rows, text_columns=3, notes=[*notes, *caveats(runs)])


def checked_baseline(baseline: str | None, labels: Sequence[str]) -> str:
    if baseline is not None and baseline not in labels:
        raise unknown("baseline", baseline, labels)
    return next(iter(labels), "") if baseline is None else baseline


def signed_rank_p(differences: Sequence[float]) -> float:
    """Six differences of one sign are the fewest that can be significant at 5%.

    >>> signed_rank_p([1, 2, 3, 4, 5, 6])
    0.03125
    """
    from scipy.stats import wilcoxon

    nonzero = [difference for difference in differences if difference]
    return float(wilcoxon(nonzero).pvalue) if nonzero else 1.0


def sign_p(differences: Sequence[float]) -> float:
    """With one seed, this is McNemar's exact test of the numbers solved.

    >>> sign_p([1] * 9 + [0] * 3) == 2 / 2**9
    True
    """
    from scipy.stats import binomtest

    losses = [difference > 0 for difference in differences if difference]
    return float(binomtest(sum(losses), len(losses)).pvalue) if losses else 1.0


def holm(values: Sequence[float]) -> list[float]:
    """P-values, corrected for being several.

    >>> holm([0.04, 0.01, 0.03])
    [0.06, 0.03, 0.06]
    """
    adjusted, least = list(values), 0.0
    for rank, position in enumerate(sorted(range(len(values)), key=values.__getitem__)):
        adjusted[position] = least = min(max(least, (len(values) - rank) * values[position]), 1.0)
    return adjusted


def _differences(pairs: list[tuple[Run, Run]], measure: str, censored: Censored) -> list[float]:
    by_instance, floor = defaultdict(list), 1e-4 if measure == "seconds" else 1.0
    for own, base in pairs:
        lead = base.is_solved - own.is_solved
        if measure == _SOLVED:
            by_instance[own.instance].append(float(lead))
        elif own.is_solved or base.is_solved:
            ratio = log(max(censored.effort(own, measure), floor) / max(censored.effort(base, measure), floor))
            by_instance[own.instance].append(ratio or lead * _A_LOSS)
    return [fmean(values) for values in by_instance.values()]


def _row(test: _Test, p: float) -> list[str]:
    """A verdict needs the test, the mean and the count of wins on one side."""
    values = test.differences
    wins, losses, middle = sum(value < 0 for value in values), sum(value > 0 for value in values), fmean(values or [0])
    is_clear = p < _LEVEL and middle * (losses - wins) > 0
    verdict = "no clear difference" if not is_clear else "better" if middle < 0 else "worse"
    has_ratio = values and test.measure != _SOLVED
    ratio, interval = (significant(exp(middle)), _interval(values)) if has_ratio else ("-", "-")
    counts = map(str, (len(values), wins, losses))
    return [test.label, MEASURES.get(test.measure, _SOLVED), verdict, *counts, ratio, f"{p:.2g}", interval]


def _interval(logarithms: Sequence[float]) -> str:
    from scipy.stats import t

    if (count := len(logarithms)) < 2:
        return "-"
    half = float(t.ppf(1 - _LEVEL / 2, count - 1)) * stdev(logarithms) / count**0.5
    return " to ".join(significant(exp(fmean(logarithms) + side * half)) for side in (-1, 1))


def _has_probes(runs: Sequence[Run]) -> bool:
    """Whether all of these runs have counted their probes, and any has made one."""
    counts = [run.probes for run in runs if run.status not in FAILED]
    return None not in counts and any(counts)
