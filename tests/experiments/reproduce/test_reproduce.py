import csv
from collections import namedtuple

import numpy as np
import pytest

from experiments.grid.runs import row_of
from experiments.reproduce import STUDIES, Scope
from experiments.reproduce.claims import ABOVE_0, Claim, effect, estimate
from experiments.reproduce.table_2007 import LAGRANGIAN, LP, PUBLISHED, Cell, feasible_instances
from instances.generators import toledo_armentano_2007
from tests.oracle import optimum
from tests.support import SHARED, command, needs_shared


def tables_of(paper, folder, *options):
    """Exit status 0 also says that no two runs contradict each other."""
    finished = command("reproduce", paper, "--quick", "--workers", 1, "--out", folder, *options, module="experiments")
    assert finished.returncode == 0, finished.stderr
    with (folder / "runs.csv").open() as file:
        assert not {line["status"] for line in csv.DictReader(file)} & {"error", "crashed"}
    paths = sorted(folder.glob("table-*.csv"))
    assert all(path.with_suffix(suffix).exists() for path in paths for suffix in (".md", ".tex"))
    return [list(csv.reader(path.read_text().splitlines())) for path in paths]


def test_the_quick_2007_table_has_true_counts_and_judges_nothing(tmp_path):
    cells, solved, claims = tables_of("toledo-armentano-2007", tmp_path, "--largest", 32)
    assert [row[-1] for row in cells[1:]] == ["1"] * 4
    assert solved[1][:4] == ["all", "4", "4", "40 of 40"]
    assert {row[2] for row in claims[1:]} == {"undecided"}


def test_the_quick_form_keeps_the_stops_of_the_full_one():
    quick, full = (STUDIES["toledo-armentano-2007"](scope).jobs for scope in (Scope(quick=True), Scope(samples=1)))
    assert {job.key for job in quick} < {job.key for job in full}


def test_the_ablation_changes_the_tree(tmp_path):
    ((_, *rows),) = tables_of("toledo-armentano-2007-ablation", tmp_path, "--largest", 32)
    assert rows[0][-1] == "1.00"
    assert len({row[-1] for row in rows}) > len(rows) / 2


def test_runs_with_the_papers_own_figures_fit_it_perfectly_and_are_judged_by_them():
    study, runs = STUDIES["toledo-armentano-2007"](Scope(largest=48)), []
    cells = [cell for cell in PUBLISHED if np.prod(cell.size) <= 48]
    for position, job in enumerate(study.jobs):
        cell = cells[position // 30]
        assert job.instance.shape == (cell.items, cell.machines, cell.periods)
        seconds, nodes, solved = PUBLISHED[cell].get(job.strategy.label, (1, 1, 10))
        runs.append(row_of(job, "optimal" if position % 10 < solved else "node_limit", nodes=nodes, seconds=seconds))
    _, _, fit, claims = study.tables(runs)
    assert [row[3:] for row in fit.rows if row[1] == "as run"] == [["1.00"] * 3] * 2
    assert fit.rows[-1][4] != "1.00"
    by_words = {row[0]: row for row in claims.rows}
    assert by_words["A Lag node takes longer"][2] == "holds"
    assert by_words["Lag is better with three"][2:5] == ["fails", "under 0", "35.00"]  # 40 and 26 solved, of 40


def test_the_swapped_reading_exchanges_items_and_periods():
    jobs = STUDIES["toledo-armentano-2007-swapped"](Scope(samples=1, largest=64)).jobs
    assert {(4, 2, 8), (8, 2, 4)} & {job.instance.shape for job in jobs} == {(4, 2, 8)}


def test_a_cell_holds_the_first_seeds_that_have_a_plan():
    drawn = [toledo_armentano_2007(4, 2, 4, capacity="tight", seed=seed) for seed in range(12)]
    feasible = [instance for instance in drawn if optimum(instance) is not None]
    assert len(feasible) < 12
    assert feasible_instances(Cell("tight", "low", 4, 2, 4), len(feasible)) == feasible


def test_a_claim_about_noise_is_rarely_decided():
    random = np.random.default_rng(0)
    verdicts = [Claim("", "", None, estimate(random.normal(size=4)), ABOVE_0).verdict for _ in range(2000)]
    assert 0.93 < verdicts.count("undecided") / 2000 < 0.97
    assert {Claim("", "", None, estimate(values), ABOVE_0).verdict for values in ([], [9], [9, 9])} == {"undecided"}


def test_an_effect_pairs_instances_and_counts_each_unit_once():
    case = namedtuple("case", "size kind seed")
    sample = {case(size, kind, seed): size + kind * seed for size in (10, 70) for kind in (0, 1) for seed in (1, 2, 3)}
    sample[case(70, 1, 3)] = None
    assert effect(sample, "kind", 0, 1, ["seed"]) == pytest.approx((2, 2 - 4.303 / 3**0.5, 2 + 4.303 / 3**0.5, 3), 1e-3)


@pytest.mark.parametrize(
    ("paper", "count", "figure"),
    [
        ("toledo-armentano-2006", 5, "23.5"),
        ("absi-kedad-sidhoum", 3, "3.95"),
        ("molina", 5, "22.93"),
        ("rizk", 3, "-8.89"),
    ],
)
def test_each_paper_has_a_quick_form_with_its_published_figures_and_claims(tmp_path, paper, count, figure):
    *_, last, claims = tables = tables_of(paper, tmp_path)
    assert len(tables) == count
    assert figure in last[-1]
    assert {row[2] for row in claims[1:]} == {"undecided"}


@pytest.mark.parametrize("paper", ["rizk", "toledo-armentano-2007-ablation"])
def test_no_two_methods_share_their_saved_runs(paper):
    jobs = STUDIES[paper](Scope(quick=True)).jobs
    assert len({job.key for job in jobs}) == len(jobs)


@needs_shared
def test_the_stored_2007_figures_are_the_published_ones():
    (path,) = (SHARED / "published").glob("*.csv")
    published = {}
    for line in csv.DictReader(path.read_text().splitlines()):
        numbers = {name: int(text) if text.isdigit() else text or None for name, text in line.items()}
        published[Cell(*map(numbers.get, Cell._fields))] = {
            preset: tuple(numbers[f"{prefix}_{name}"] for name in ("seconds", "nodes", "solved"))
            for preset, prefix in ((LP, "lp"), (LAGRANGIAN, "lagrangian"))
        }
    assert published == PUBLISHED


@needs_shared
def test_the_studies_have_the_papers_numbers_of_instances():
    def instances(paper):
        return len({job.name for job in STUDIES[paper](Scope(trigeiro=SHARED / "trigeiro")).jobs})

    assert [instances("toledo-armentano-2007"), instances("absi-kedad-sidhoum")] == [320, 4 * 72]
