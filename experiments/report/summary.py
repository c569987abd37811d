"""The tables of a comparison. A trial is one instance with one seed."""

from collections import defaultdict
from collections.abc import Sequence
from math import exp, log
from statistics import fmean

from experiments.grid.runs import FAILED, Run
from experiments.report.measures import geometric_mean, group, mean, trials, warning_notes
from experiments.report.tables import Table, fixed, significant

SHIFTS = {"seconds": 0.1, "nodes": 100.0}
_MEASURES = {"seconds": "seconds", "nodes": "total nodes", "nodes + probes": "nodes + probes"}  # and their headings


def summary_table(runs: Sequence[Run]) -> Table:
    labels, everything = list(group(runs, "strategy")), trials(runs)
    sound = [trial for trial in everything if not any(run.status in FAILED for run in trial.values())]
    solved = [trial for trial in sound if all(run.is_solved for run in trial.values())]
    best = {
        name: min((run.objective for run in own if run.objective is not None), default=None)
        for name, own in group(runs, "instance").items()
    }
    rows = []
    for label in labels:
        own = [run for run in runs if run.strategy == label]
        root_gaps = (_root_gap(trial[label], best[trial[label].instance]) for trial in sound)
        probes = [count for trial in solved if (count := trial[label].probes) is not None]
        rows.append(
            [
                label,
                f"{sum(run.is_solved for run in own)} of {len(own)}",
                str(sum(run.status in FAILED for run in own)),
                significant(geometric_mean((trial[label].seconds or 0 for trial in sound), SHIFTS["seconds"])),
                fixed(geometric_mean((trial[label].effort("nodes") for trial in solved), SHIFTS["nodes"]), 0),
                fixed(mean(root_gaps), 2),
                significant(mean(trial[label].primal_dual_integral for trial in sound)),
                fixed(geometric_mean(probes, SHIFTS["nodes"]), 0),
                significant(mean(trial[label].primal_integral for trial in sound)),
            ]
        )
    note = (
        f"Seconds are a geometric mean, shifted by {SHIFTS['seconds']:g}, over the {len(sound)} trials in which no run "
        f"failed; a run without a proof counts with its time. Total nodes and probes are ones shifted by "
        f"{SHIFTS['nodes']:g}, over the {len(solved)} that all solved. Total nodes include those of compiled subtrees, "
        "and probes are bounds outside the final tree. "
        "The root gap is the mean distance from the best plan that any run found. "
        "The integrals are mean areas, in seconds: under the gap, and under the incumbent's distance from that plan."
    )
    header = ["strategy", "solved", "failed", "seconds", "total nodes", "root gap %", "primal-dual integral"]
    header += ["probes", "primal integral"]
    return Table("Summary", header, rows, notes=[note, *_caveats(runs)])


def significance_table(runs: Sequence[Run]) -> Table:
    first, *others = group(runs, "strategy")
    tests = [
        (label, _MEASURES[measure], _log_ratios(runs, first, label, measure))
        for label in others
        for measure in _MEASURES
        if measure in SHIFTS or _has_probes([run for run in runs if run.strategy in (first, label)])
    ]
    adjusted = holm([signed_rank_p(ratios) for *_, ratios in tests])
    rows = []
    for (label, measure, ratios), p in zip(tests, adjusted, strict=True):
        ratio = exp(fmean(ratios)) if ratios else None
        verdict = "no clear difference" if ratio is None or p >= 0.05 else "better" if ratio < 1 else "worse"
        counts = (sum(value < 0 for value in ratios), sum(value > 0 for value in ratios))
        rows.append([label, measure, verdict, str(len(ratios)), *map(str, counts), significant(ratio), f"{p:.2g}"])
    note = (
        "Wilcoxon's two-sided signed-rank test on the logarithms of the ratios, with one pair per instance (seeds are "
        "averaged). The p-values have Holm's correction for this table, and the verdict is at 5%. Seconds count where "
        "either run has a proof, and nodes where both have."
    )
    header = ["strategy", "measure", "verdict", "instances", "wins", "losses", "ratio", "p"]
    return Table(f"Paired tests against {first}", header, rows, text_columns=3, notes=[note, *_caveats(runs)])


def signed_rank_p(differences: Sequence[float]) -> float:
    """Six differences of one sign are the fewest that can be significant at 5%.

    >>> signed_rank_p([1, 2, 3, 4, 5, 6])
    0.03125
    """
    from scipy.stats import wilcoxon

    nonzero = [difference for difference in differences if difference]
    return float(wilcoxon(nonzero).pvalue) if nonzero else 1.0


def holm(values: Sequence[float]) -> list[float]:
    """P-values, corrected for being several.

    >>> holm([0.04, 0.01, 0.03])
    [0.06, 0.03, 0.06]
    """
    adjusted, least = list(values), 0.0
    for rank, position in enumerate(sorted(range(len(values)), key=values.__getitem__)):
        adjusted[position] = least = min(max(least, (len(values) - rank) * values[position]), 1.0)
    return adjusted


def _has_probes(runs: Sequence[Run]) -> bool:
    """Whether all of these runs have counted their probes, and any has made one."""
    counts = [run.probes for run in runs if run.status not in FAILED]
    return None not in counts and any(counts)


def _caveats(runs: Sequence[Run]) -> list[str]:
    """What a reader must know of these runs before comparing their figures."""
    notes = []
    if started := sum(run.start_objective is not None for run in runs):
        notes.append(f"{started} of the {len(runs)} runs began from the best plan known.")
    if verdicts := [run.verified for run in runs if run.verified is not None]:
        notes.append(f"{len(verdicts)} runs were made with a proof, and the checker has accepted {sum(verdicts)}.")
    ours = [run for run in runs if run.status not in FAILED and "preset" in run.settings]
    if old := sum(run.total_nodes is None for run in ours):
        notes.append(f"{old} of the {len(runs)} runs are of an earlier release, and leave out compiled subtrees.")
    return [*notes, *warning_notes(runs)]


def _log_ratios(runs: Sequence[Run], first: str, label: str, measure: str) -> list[float]:
    by_instance, floor = defaultdict(list), 1e-4 if measure == "seconds" else 1.0
    for trial in trials([run for run in runs if run.strategy in (first, label)]):
        pair = trial[label], trial[first]
        counts = (any if measure == "seconds" else all)(run.is_solved for run in pair)
        if counts and not any(run.status in FAILED for run in pair):
            ratio = log(max(pair[0].effort(measure), floor) / max(pair[1].effort(measure), floor))
            # Giving up sooner than the other run needed for its proof is no win.
            by_instance[pair[0].instance].append(
                max(ratio, 0.0) if not pair[0].is_solved else ratio if pair[1].is_solved else min(ratio, 0.0)
            )
    return [fmean(ratios) for ratios in by_instance.values()]


def _root_gap(run: Run, best: float | None) -> float | None:
    return None if run.root_bound is None or not best else 100 * max(best - run.root_bound, 0.0) / abs(best)
