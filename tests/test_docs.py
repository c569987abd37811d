import doctest
import re
import subprocess
import sys

import pytest

import lotbound
from tests.support import ROOT

PAGES = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]


def run_page(name, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / name).read_text(), re.DOTALL)
    (tmp_path / "tutorial.py").write_text("\n".join(blocks))
    finished = subprocess.run(
        [sys.executable, "tutorial.py"], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert finished.returncode == 0, finished.stderr
    return finished


def test_the_tutorial_on_a_bound_of_ones_own_runs(tmp_path):
    printed = run_page("own-bound.md", tmp_path).stdout
    for strategy in ("cutting-planes", "subgradient", "exact-dual"):
        assert f"| {strategy} | 4 of 4 | 0 |" in printed


def test_the_tutorial_runs(tmp_path):
    finished = run_page("tutorial.md", tmp_path)
    assert re.search(r"\| mine \| \d+ of 10 \| 0 \|", finished.stdout)
    assert "| wrapped | 10 of 10 | 0 |" in finished.stdout
    assert (tmp_path / "trees.png").stat().st_size > 0
    assert (tmp_path / "bounds/report.md").exists()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```pycon" in page.read_text(encoding="utf-8")], ids=lambda page: page.stem
)
def test_a_worked_example_prints_what_its_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```pycon\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page.name, str(page), 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert (failed, tried > 0) == (0, True)


def test_the_citation_names_this_release():
    assert f"\nversion: {lotbound.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def test_every_link_and_every_named_source_file_exists():
    missing = []
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        missing += [
            link for link in re.findall(r"\]\(([\w./-]+)(?:#.*?)?\)", text) if not (page.parent / link).exists()
        ]
        missing += [name for name in re.findall(r"`(\w+/[\w/]+\.py)`", text) if not (ROOT / name).exists()]
    assert len(PAGES) > 10
    assert not missing


def test_the_manual_is_searched_from_its_folder_with_nothing_from_outside(browser, tmp_path):
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "--strict", "-q", "-d", tmp_path], cwd=ROOT, check=True)
    page, requests = browser.new_page(viewport={"width": 1400, "height": 900}), []
    page.on("request", lambda request: requests.append(request.url))
    for query, target in (
        ("lotbound.solve", "#lotbound.solve"),
        ("bnb.Search", "#bnb.Search"),
        ("--tree", "#the-record"),
    ):
        page.goto((tmp_path / "models/plant.html").as_uri())
        page.click("[data-md-component=search-query]")
        page.keyboard.type(query)
        page.wait_for_selector(f".md-search-result__link[href$='{target}']", state="attached", timeout=120_000)
    assert {url.partition(":")[0] for url in requests} <= {"file", "blob", "data"}
