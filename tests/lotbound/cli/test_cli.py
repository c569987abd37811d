import json
import os
import signal
import subprocess

import pytest

import lotbound
from instances.generators import toledo_armentano_2006
from tests.oracle import optimum
from tests.support import ROOT, command, interruptible

BAKERY = ROOT / "examples/bakery.json"


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    path = tmp_path_factory.mktemp("solved") / "result.json"
    return command("solve", BAKERY, "--json", "--out", path), path


def test_json_is_alone_on_standard_output(solved):
    finished, path = solved
    result = json.loads(finished.stdout)
    assert result == json.loads(path.read_text())
    assert result["objective"] == pytest.approx(optimum(lotbound.read(BAKERY)), rel=1e-4)
    assert all(word in finished.stderr for word in ("nodes", "incumbent", "bound", "gap"))


def test_a_person_gets_the_plan_with_its_labels():
    finished = command(
        "solve", BAKERY, "--statistics", "--branching", "custom_branching:EarliestPeriod", cwd=BAKERY.parent
    )
    assert finished.returncode == 0
    assert all(word in finished.stdout for word in ("optimal", "brioche", "W8", "holding", "EarliestPeriod"))


def test_check_accepts_a_true_plan_and_rejects_false_ones(solved, tmp_path):
    assert command("check", BAKERY, solved[1]).returncode == 0
    cheap, short = json.loads(solved[1].read_text()), json.loads(solved[1].read_text())
    cheap["objective"] -= 1
    short["plan"]["production"][0][0] -= 1
    for result, cause in ((cheap, "objective"), (short, "item rye")):
        (tmp_path / "false.json").write_text(json.dumps(result))
        finished = command("check", BAKERY, tmp_path / "false.json")
        assert (finished.returncode, cause in finished.stdout) == (1, True)


def test_generate_writes_the_seeded_instance(tmp_path):
    command(
        "generate",
        "toledo-armentano-2006",
        "--items",
        5,
        "--setup-cost",
        "high",
        "--seed",
        7,
        "--out",
        tmp_path / "a.json",
    )
    assert lotbound.read(tmp_path / "a.json") == toledo_armentano_2006(5, setup_cost="high", seed=7)


def test_an_infeasible_instance_ends_well_and_names_its_period(tmp_path):
    lotbound.write(lotbound.Clsp(demand=[[1, 50]], holding_cost=1, capacity=10), tmp_path / "a.json")
    finished = command("solve", tmp_path / "a.json")
    assert (finished.returncode, "period 2 is overloaded" in finished.stdout) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.json"], "absent.json: cannot be read"),
        (["solve", BAKERY, "--selection", "plunj"], "did you mean 'plunge'"),
        (["solve", BAKERY, "--gap", "-1"], "gap"),
        (["solve", BAKERY, "--out", "no/such/folder.json"], "cannot be written"),
        (["solve", BAKERY, "--out", BAKERY], "named twice"),
        (["check", BAKERY, BAKERY], "format: expected 'lotbound-result'"),
        (["generate", "toledo-armentano-2007", "--items", "0"], "items"),
    ],
)
def test_bad_input_gets_status_2_and_no_traceback(arguments, message, tmp_path):
    finished = command(*arguments, cwd=tmp_path)
    assert (finished.returncode, finished.stdout) == (2, "")
    assert message in finished.stderr
    assert "Traceback" not in finished.stderr


def test_labels_cannot_command_the_terminal(tmp_path):
    instance = lotbound.Clsp(demand=[[1]], holding_cost=1, items=["[/bold]\x1b[2J"], periods=["é:smile:"], name="a\nb")
    lotbound.write(instance, tmp_path / "a.json")
    shown = command("solve", tmp_path / "a.json", env=os.environ | {"PYTHONIOENCODING": "ascii"}).stdout
    assert "\x1b" not in shown
    assert all(text in shown for text in (r"[/bold]\x1b[2J", ":smile:", r"a\nb"))


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_ctrl_c_writes_the_best_plan_and_gives_status_130(tmp_path):
    instance = toledo_armentano_2006(12, 4, 12, setup_cost="high")
    lotbound.write(instance, tmp_path / "hard.json")
    words = ["solve", "hard.json", "--out", "best.json", "--time-limit", "120"]
    with interruptible(*words, cwd=tmp_path, stderr=subprocess.PIPE) as process:
        next(line for line in process.stderr if "incumbent" in line and "incumbent -" not in line)
        process.send_signal(signal.SIGINT)
        process.communicate()
    assert process.returncode == 130
    assert json.loads((tmp_path / "best.json").read_text())["status"] == "interrupted"
    assert command("check", "hard.json", "best.json", cwd=tmp_path).returncode == 0
