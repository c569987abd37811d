import csv

import pytest

from experiments.reproduce import STUDIES, Scope, toledo_armentano_2007
from tests.support import SHARED, command, needs_shared


def tables_of(paper, folder, *options):
    """Exit status 0 also says that no two runs contradict each other."""
    finished = command("reproduce", paper, "--quick", "--out", folder, *options, module="experiments")
    assert finished.returncode == 0, finished.stderr
    with (folder / "runs.csv").open() as file:
        assert not {line["status"] for line in csv.DictReader(file)} & {"error", "crashed"}
    paths = sorted(folder.glob("table-*.csv"))
    assert all(path.with_suffix(suffix).exists() for path in paths for suffix in (".md", ".tex"))
    return [list(csv.reader(path.read_text().splitlines())) for path in paths]


def test_the_quick_2007_table_has_every_cell_and_the_default_closes_them_all(tmp_path):
    cells, summary = tables_of("toledo-armentano-2007", tmp_path)
    assert len(cells) == 1 + 36
    everything = dict(zip(*summary[:2], strict=True))
    assert (everything["default closed"], everything["paper LP"]) == ("32", "250 of 320")
    assert everything["paper Lag"] == "233 of 320"


@pytest.mark.parametrize(
    ("paper", "count", "figure"),
    [
        ("toledo-armentano-2006", 4, "23.5"),
        ("absi-kedad-sidhoum", 3, "654"),
        ("molina", 4, "22.93"),
        ("rizk", 2, "-8.89"),
    ],
)
def test_each_paper_has_a_quick_form_with_its_published_figures(tmp_path, paper, count, figure):
    tables = tables_of(paper, tmp_path)
    assert len(tables) == count
    assert figure in tables[-1][-1]


@needs_shared
def test_the_stored_2007_figures_are_the_published_ones():
    (path,) = (SHARED / "published").glob("*.csv")
    _, *lines = csv.reader(path.read_text().splitlines())
    published = {
        (*line[:2], *map(int, line[2:5])): [int(cell) if cell else None for cell in line[5:]] for line in lines
    }
    assert {
        cell: [*lp, *lagrangian] for cell, (lp, lagrangian) in toledo_armentano_2007._PUBLISHED.items()
    } == published


@needs_shared
def test_the_studies_have_the_papers_numbers_of_instances():
    def instances(paper):
        return len({job.name for job in STUDIES[paper](Scope(trigeiro=SHARED / "trigeiro")).jobs})

    assert [instances("toledo-armentano-2007"), instances("absi-kedad-sidhoum")] == [360, 72]
