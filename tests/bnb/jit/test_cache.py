import importlib.util
import sys

import numba
import pytest

from bnb.jit import cache

SOURCE = """
from typing import NamedTuple
from bnb.jit import kernel, step

NOTHING = 0

@step
def scaled(number):
    return 3 * number + NOTHING

@kernel
def triple(number):
    "Three times the number."
    return scaled(number)

class Shape(NamedTuple):
    side: int

@step
def area(shape):
    return shape.side**2

@kernel
def first_area(shapes):
    return area(shapes[0])

def multiplier(factor):
    return kernel(lambda number: factor * number)
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Import the source afresh, as a new process would. The user's cache folder is under `home`."""
    (tmp_path / "tripling.py").write_text(SOURCE)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(cache, "user_cache_dir", lambda *_: tmp_path / "home/cache")
    monkeypatch.setattr(cache, "failures", [])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def load():
        spec = importlib.util.spec_from_file_location("tripling", tmp_path / "tripling.py")
        monkeypatch.setitem(sys.modules, "tripling", module := importlib.util.module_from_spec(spec))
        spec.loader.exec_module(module)
        return module

    return load


def is_cached(load):
    triple = load().triple
    assert triple(14) == 42
    return bool(triple.stats.cache_hits)


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda whole: whole[: len(whole) // 2], lambda whole: whole[:900] + bytes(40) + whole[940:]],
)
def test_a_damaged_entry_is_compiled_again_and_mended(tmp_path, load, damage):
    assert [is_cached(load), is_cached(load)] == [False, True]
    (entry,) = tmp_path.rglob("*.nbc")
    entry.write_bytes(damage(entry.read_bytes()))
    assert [is_cached(load), is_cached(load)] == [False, True]


def test_the_users_folder_serves_when_the_installs_cannot_be_written(tmp_path, load):
    (tmp_path / "__pycache__").touch()  # a file in the folder's place stops even root
    assert [is_cached(load), is_cached(load)] == [False, True]
    assert list((tmp_path / "home").rglob("*.nbc"))


def test_with_no_writable_folder_a_kernel_still_runs(tmp_path, load):
    (tmp_path / "__pycache__").touch()
    (tmp_path / "home").touch()
    assert [is_cached(load), is_cached(load)] == [False, False]
    assert "__pycache__" in cache.failures[0]


def test_an_entry_serves_only_its_own_source_types_and_closure(tmp_path, load):
    assert [load().multiplier(factor)(2) for factor in (2, 5, 2)] == [4, 10, 4]
    assert [load().triple(number) for number in (1, 0.5, 1)] == [3, 1.5, 3]
    (tmp_path / "tripling.py").write_text(SOURCE.replace("3 *", "4 *"))
    assert load().triple(1) == 4


def test_an_edit_to_a_constant_or_to_a_step_that_a_type_chooses_compiles_again(tmp_path, load):
    def answers():
        module = load()
        return module.triple(1), module.first_area((module.Shape(2),))

    assert answers() == (3, 4)
    (tmp_path / "tripling.py").write_text(SOURCE.replace("NOTHING = 0", "NOTHING = 1").replace("**2", "**3"))
    assert answers() == (4, 8)


@pytest.mark.parametrize(
    ("before", "use"),
    [
        ("import enum\nclass Size(enum.IntEnum):\n    ONE = 1", "number * Size.ONE.value"),
        ("PART = slice(0, 1)", "number * PART.stop"),
        (
            "from types import ModuleType as M\nouter = M('a')\nouter.inner = M('b')\nouter.inner.ONE = 1",
            "number * outer.inner.ONE",
        ),
        ("import numba\n@numba.vectorize\ndef times(x):\n    return x * 1", "times(number)"),
    ],
    ids=["enum", "slice", "nested module", "unknown kind"],
)
def test_no_kind_of_constant_can_change_unseen(tmp_path, load, before, use):
    for factor in (1, 2):
        source = f"from bnb.jit import kernel\n{before.replace('1', str(factor))}\n"
        source += f"@kernel\ndef scale(number):\n    return {use}"
        (tmp_path / "tripling.py").write_text(source)
        assert load().scale(5) == 5 * factor


def test_an_edit_to_words_or_to_other_code_compiles_nothing(tmp_path, load):
    assert not is_cached(load)
    (tmp_path / "tripling.py").write_text("# A remark.\n" + SOURCE.replace("Three times", "Thrice").replace("**2", ""))
    assert is_cached(load)
