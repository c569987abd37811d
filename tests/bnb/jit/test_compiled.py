import subprocess
import sys

import numpy as np
from numba import njit

from bnb.jit import OPTIONS, step, unsigned


def test_a_kernel_indexes_as_python_does_with_literals_from_the_end():
    def pick(table, row, column):
        table[row, column] += table[-1, column] + table[row][-2] + table[row, 1:][column - 1]
        return table[row, column]

    expected = pick(np.arange(12.0).reshape(3, 4), 1, 2)
    assert njit(**OPTIONS)(pick)(np.arange(12.0).reshape(3, 4), np.int32(1), 2) == expected


@step
def _twice(numbers, index):
    return 2 * numbers[index]


def _sum_of_doubles(numbers):
    total = 0.0
    for index in range(len(numbers)):
        total += _twice(numbers, index)
    return total


def test_where_our_pass_fails_the_plain_pipeline_compiles(monkeypatch):
    failures = []

    def fail(self, state):
        failures.append(state.func_id.func_name)
        raise AttributeError("another Numba")

    monkeypatch.setattr(unsigned._UnsignedIndices, "run_pass", fail)
    assert njit(**OPTIONS)(_sum_of_doubles)(np.arange(4.0)) == 12
    assert "_sum_of_doubles" in failures


def test_where_numbas_internals_cannot_be_imported_the_plain_pipeline_compiles():
    program = (
        "import numba.core.typed_passes as passes; del passes.NoPythonSupportedFeatureValidation\n"
        "from bnb.jit import OPTIONS, kernel\n"
        "print('pipeline_class' in OPTIONS, kernel(lambda number: 2 * number)(21))"
    )
    finished = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert finished.stdout == "False 42\n", finished.stderr
