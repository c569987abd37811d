"""The product beside its rivals: how much faster is it than the fastest of them on each instance?"""

from collections.abc import Sequence
from math import inf

from experiments.grid.peers import PEERS
from experiments.grid.runs import FAILED, Run
from experiments.report.measures import geometric_mean, group, warning_notes
from experiments.report.tables import Table, fixed, significant


def bench_table(runs: Sequence[Run]) -> Table:
    """A row per instance, for the first strategy against the rivals among the others."""
    labels = list(group(runs, "strategy"))
    rivals = [label for label in labels[1:] if label in PEERS]
    rows, ratios, gap_ratios, slower, wider = [], [], [], [], []
    for name, of_instance in group(runs, "instance").items():
        by_label = {run.strategy: run for run in of_instance}
        ours, others = (
            by_label[labels[0]],
            [by_label[label] for label in rivals if by_label[label].status not in FAILED],
        )
        ratio, best_gap = _speed_ratio(ours, others), min(map(_gap, others), default=None)
        if ratio:
            ratios.append(ratio)
            slower += [name] if ratio < 1 or not ours.is_solved else []
        elif best_gap is not None and ours.status not in FAILED:
            gap_ratios.append(_gap(ours) / best_gap)
            wider += [name] if _gap(ours) > best_gap else []
        is_at_least = ratio and not any(other.is_solved for other in others)
        times = [_time(by_label[label]) for label in labels]
        gaps = fixed(100 * _gap(ours), 3), fixed(None if best_gap is None else 100 * best_gap, 3)
        rows.append([name, *times, (">" if is_at_least else "") + significant(ratio), *gaps])
    proved = (f"{label} {sum(run.is_solved for run in own)}" for label, own in group(runs, "strategy").items())
    notes = [f"Proved, of {len(rows)}: {', '.join(proved)}. A time with > is a run that ended without a proof."]
    if ratios:
        notes.append(
            f"Speed-up over the fastest rival, as a geometric mean on the {len(ratios)} instances that anyone proved: "
            f"{significant(geometric_mean(ratios))}. A run without a proof counts with its time. "
            f"A rival is faster on: {', '.join(slower) or 'none'}."
        )
    if gap_ratios:
        notes.append(
            f"Our gap over the best rival's, as a geometric mean on the {len(gap_ratios)} that nobody proved: "
            f"{significant(geometric_mean(gap_ratios))}. Ours is wider on: {', '.join(wider) or 'none'}."
        )
    if absent := [name for name in PEERS if name not in rivals]:
        notes.append(f"Not among these rivals: {', '.join(absent)}. With --peers all, every one runs.")
    header = ["instance", *(f"{label} s" for label in labels), "speed-up", "gap %", "best rival's gap %"]
    return Table("Time to a proof, on one thread", header, rows, notes=[*notes, *warning_notes(runs)])


def _speed_ratio(ours: Run, others: Sequence[Run]) -> float | None:
    """`None` where nobody has a proof, so that times say nothing."""
    proofs = [other for other in others if other.is_solved]
    if not ours.seconds or not others or not (proofs or ours.is_solved):
        return None
    return min(other.seconds or inf for other in proofs or others) / ours.seconds


def _gap(run: Run) -> float:
    """Without a plan or a bound, the gap counts as 100%."""
    return 0.0 if run.status == "infeasible" else 1.0 if run.gap is None else min(run.gap, 1.0)


def _time(run: Run) -> str:
    return run.status if run.status in FAILED else ("" if run.is_solved else ">") + significant(run.seconds)
