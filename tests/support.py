"""The shared reference material, and what tests assert about a result."""

import csv
import os
import signal
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

import instances
from instances import generators
from tests.oracle import optimum

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
RELEASES = {"0.1.0": ROOT / "tests/stored/version-1", "0.2.0": ROOT / "tests/stored/0.2.0"}
"""What each release offered and wrote."""

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir() and not os.environ.get("CI"), reason="the reference material is not in ../shared"
)


def references(folder):
    """Each instance of a shared folder, with the bounds on its optimum; both are None if it is infeasible."""
    with (SHARED / folder / "reference.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        (path,) = (SHARED / folder).glob(row["name"] + ".*")
        lower = float(row["lower"]) if row["lower"] else None
        yield instances.read(path), lower, float(row["upper"] or "inf") if row["lower"] else None


def trigeiro(name):
    return instances.read(SHARED / "trigeiro" / f"{name}.DAT")


def assert_consistent(result, lower, upper, rounding=1e-4):
    """The result does not contradict an optimum between `lower` and `upper`, and its plan is what it says."""
    name = result.instance.name
    if lower is None:
        assert result.plan is None, name
        return
    assert result.status != "infeasible", name
    assert result.bound <= upper + 1e-6 * abs(upper) + rounding, name
    if result.plan is not None:
        audit = instances.check_plan(result.instance, result.plan)
        assert audit.feasible, name
        assert audit.cost == result.objective, name
        assert result.objective >= lower - 1e-6 * abs(lower) - rounding, name


def assert_optimal(result, optimum, rounding=1e-7):
    """The result proves `optimum`, or that there is none."""
    assert result.status == ("infeasible" if optimum is None else "optimal"), result.instance.name
    assert_consistent(result, optimum, optimum, rounding)
    if optimum is not None:
        assert result.gap <= result.settings["gap"]
        assert result.objective == pytest.approx(optimum, rel=1e-6 + result.settings["gap"], abs=rounding), (
            result.instance.name
        )


class Turns(Counter):
    """An observer that counts the searches in which each technique ran."""

    def finish(self, search):
        self.update(search.turns.keys())


def near(expected, rel, abs=0.0):
    """`pytest.approx`, where None stands for infeasible."""
    return None if expected is None else pytest.approx(expected, rel=rel, abs=abs)


def command(*arguments, module="lotbound", **options):
    """Run a command as a user would."""
    words = _words(module, arguments)
    return subprocess.run(words, capture_output=True, encoding="utf-8", timeout=600, check=False, **options)


def interruptible(*arguments, **options):
    """Start a command that heeds Ctrl-C. Under a shell's `&` it would inherit an order to ignore it."""
    options |= {"stdout": subprocess.DEVNULL, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    return subprocess.Popen(_words("lotbound", arguments), encoding="utf-8", **options)


def _words(module, arguments):
    return [sys.executable, "-P", "-m", module, *map(str, arguments)]


@cache
def branching_case(model):
    """A small instance whose root leaves a gap, and its optimum by the MIP solver."""
    instance = {
        "clsp": lambda: generators.trigeiro_like(4, 8, load=0.95, seed=3),
        "parallel": lambda: generators.toledo_armentano_2007(4, 2, 4, capacity="tight", setup_cost="high", seed=2),
        "safety-stock": lambda: generators.absi_kedad_sidhoum(generators.trigeiro_like(4, 7, load=0.8)),
        "transport": lambda: generators.molina(4, 6),
        "piecewise": lambda: generators.rizk(4, 8, fleet="public", holding="high").replace(setup_cost=15),
        "plant": lambda: generators.plant(4, 2, 6, load=0.95),
    }[model]()
    return instance, optimum(instance)
