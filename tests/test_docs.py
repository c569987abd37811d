import re
import subprocess
import sys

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
    assert (tmp_path / "trees.png").stat().st_size > 0
    assert (tmp_path / "bounds/report.md").exists()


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
