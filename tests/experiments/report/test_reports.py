"""What the reports say, and that they keep users' text as text."""

import csv
import re
import shutil
import subprocess
from dataclasses import replace

import pytest

from experiments import Comparison
from experiments.bench import bench_table
from experiments.display import warn
from experiments.report.latex import latex_text
from experiments.report.tables import Table
from experiments.report.tidy import write_csv
from tests.experiments.bench.test_bench import row

LATIN_AND_GREEK = [*range(0x20, 0x250), *range(0x300, 0x400), *range(0x1E00, 0x2030), 0x20AC, 0x2122, 0x2264, 0x1F600]


def run_of(version, model, strategy, **figures):
    return replace(row(model, strategy, seconds=1, nodes=1, versions={"lotbound": version}, **figures), model=model)


def test_only_our_safety_stock_runs_of_the_first_release_are_flagged(tmp_path, capsys):
    runs = [
        run_of("0.1.0", "safety-stock", "old"),
        run_of("0.2.0", "safety-stock", "new"),
        run_of("0.1.0", "safety-stock", "highs", settings={"solver": "HiGHS"}),
        run_of("0.1.0", "clsp", "old"),
    ]
    Comparison(runs).save(tmp_path)
    warn(runs)
    terminal = " ".join(capsys.readouterr().err.split())
    for text in (terminal, str(Comparison(runs)), *((tmp_path / f"report.{end}").read_text() for end in ("md", "tex"))):
        assert re.findall(r"([a-z-]+), (\w+), seed 0: [^;]*0\.1\.0[^;]*; run it again", text) == [
            ("safety-stock", "old")
        ]
    with (tmp_path / "runs.csv").open() as file:
        assert ["run it again" in line["warning"] for line in csv.DictReader(file)] == [True, False, False, False]
    assert "1 of the 3 runs" in bench_table(runs[:3]).notes[-1]
    assert "WARNING" not in str(Comparison(runs[1:]))


@pytest.mark.parametrize("label", ["a\r=1+1", "a;=1+1", "=1+1", "a\n@x", "a\t+1"])
def test_no_cell_of_a_csv_begins_a_formula_however_it_is_cut(tmp_path, label):
    write_csv([row(label, label, message=label, settings={"rule": label})], tmp_path / "runs.csv")
    Table("t", [label, label], [[label, label]]).save(tmp_path / "table")
    for name in ("runs.csv", "table.csv"):
        pieces = re.split(r"[,;\t\r\n]", (tmp_path / name).read_bytes().decode())
        assert [piece for piece in pieces if piece.lstrip('" ').startswith(("=", "+", "@"))] == []


def test_a_tables_numbers_stay_numbers():
    assert Table("t", ["name", "a", "b"], [["-1", "-1.50", "-"]]).csv() == "name,a,b\n'-1,-1.50,-\n"


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("Moré", r"Mor\'{e}"),
        ("More\u0301", r"Mor\'{e}"),
        ("São Íçaí", r"S\~{a}o \'{I}\c{c}a\'{\i}"),
        ("Łódź", r"\L{}\'{o}d\'{z}"),
        ("Δά", r"\ensuremath{\Delta}\ensuremath{\acute{\alpha}}"),
        ("--x", "-{}-x"),
        ("ж", "{[}U+0436{]}"),
    ],
)
def test_letters_are_spelt_with_latexs_own_commands(text, latex):
    assert latex_text(text) == latex


def test_latex_is_ascii_with_balanced_braces_and_spells_out_all_of_modern_greek():
    for code in LATIN_AND_GREEK:
        latex = re.sub(r"\\[{}]", "", latex_text(chr(code)))
        assert latex.isascii(), code
        assert latex.count("{") == latex.count("}"), code
    assert "U+" not in latex_text("".join(chr(code) for code in range(0x38E, 0x3CF) if code != 0x3A2))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_a_report_and_a_table_without_packages_compile_whatever_their_labels(tmp_path):
    everything = "".join(map(chr, LATIN_AND_GREEK))
    labels = [everything[start : start + 25] for start in range(0, len(everything), 25)]
    table = Table("Ελλάδα, Wałęsa «þ» ș", ["name", "n"], [[label, "1"] for label in labels])
    (tmp_path / "table.tex").write_text(
        r"\documentclass{article}\begin{document}\listoftables" + table.latex() + r"\end{document}"
    )
    Comparison([row("Ωμέγα", label, seconds=1, nodes=1) for label in ("λ=½ ą", "Đặng ð")]).save(tmp_path)
    for name in ("table.tex", "table.tex", "report.tex"):  # the second pass reads the caption back
        words = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "-draftmode", name]
        finished = subprocess.run(words, cwd=tmp_path, capture_output=True, check=False, timeout=300)
        assert finished.returncode == 0, finished.stdout[-1500:].decode(errors="replace")
        assert b"Missing character" not in (tmp_path / name).with_suffix(".log").read_bytes()
