from numba.core import event

import lotbound
from instances import MODELS
from lotbound.compiling import SAMPLES, compile_model
from lotbound.plugins import BOUNDINGS
from lotbound.presets import PRESETS
from tests.irregular import irregular
from tests.support import ROOT, command


def test_every_model_has_its_samples():
    assert {model: {sample.model for sample in make()} for model, make in SAMPLES.items()} == {m: {m} for m in MODELS}


def test_after_compiling_a_new_process_compiles_nothing():
    assert "clsp: ready" in command("compile", "clsp").stdout
    assert "compiling" not in command("solve", ROOT / "examples/bakery.json").stderr


def test_the_samples_reach_the_kernels_of_other_instances():
    compile_model("clsp")
    with event.install_recorder("numba:compile") as recorder:
        for seed in range(10):
            for choice in (*({"preset": name} for name in PRESETS), *({"bounding": name} for name in BOUNDINGS)):
                lotbound.solve(irregular("clsp", seed), **choice)
    assert not recorder.buffer


def test_an_unknown_model_is_refused():
    finished = command("compile", "clps")
    assert (finished.returncode, "did you mean 'clsp'" in finished.stderr) == (2, True)
