import re

import highspy
import pyscipopt
import pytest

from instances import read, write
from tests.irregular import MODELS, irregular
from tests.oracle import optimum
from tests.support import ROOT, command, near, needs_shared, references


def highs_optimum(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


@needs_shared
def test_a_round_trip_through_a_workbook_changes_no_small_case(tmp_path):
    for instance, _, _ in references("cases/small"):
        write(instance, tmp_path / "case.xlsx")
        assert read(tmp_path / "case.xlsx") == instance


@needs_shared
@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("facility_location", [False, True])
def test_highs_reaches_every_small_reference_from_our_files(tmp_path, suffix, facility_location):
    for instance, _, best in references("cases/small"):
        write(instance, tmp_path / f"case{suffix}", facility_location=facility_location)
        assert highs_optimum(tmp_path / f"case{suffix}") == near(best, rel=1e-6, abs=1e-4), instance.name


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_scip_reads_our_files_whatever_the_labels(tmp_path, model, suffix):
    for seed in range(5):
        instance = irregular(model, seed, most_items=2, most_periods=3)
        labels = [f"End\n\\ + {item} <=" for item in range(instance.shape[0])]
        write(instance.replace(name="a\nENDATA\nEnd", items=labels), tmp_path / f"case{suffix}")
        scip = pyscipopt.Model()
        scip.hideOutput()
        scip.readProblem(str(tmp_path / f"case{suffix}"))
        scip.optimize()
        assert (scip.getObjVal() if scip.getNSols() else None) == near(optimum(instance), rel=1e-6, abs=1e-6)


def test_convert_goes_through_every_format_and_back(tmp_path):
    source = bakery = ROOT / "examples/bakery.json"
    for suffix in (".xlsx", ".csv", ".json"):
        assert command("convert", source, tmp_path / f"bakery{suffix}").returncode == 0
        source = tmp_path / f"bakery{suffix}"
    assert read(source) == read(bakery).replace(name="bakery")
    assert command("convert", source, source).returncode == 2
    assert "unknown suffix" in command("convert", source, tmp_path / "bakery.doc").stderr


@pytest.mark.parametrize("model", MODELS)
def test_no_name_in_an_lp_file_could_be_taken_for_an_exponent(tmp_path, model):
    for seed in range(10):
        write(irregular(model, seed), tmp_path / "case.lp", facility_location=seed % 2 == 0)
        names = re.findall(r"\b[a-z]\w*_\d+\b", (tmp_path / "case.lp").read_text())
        assert names
        assert [name for name in names if name.startswith("e")] == []
