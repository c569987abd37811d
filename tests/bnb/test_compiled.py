import numpy as np
from numba import njit

from bnb.jit import OPTIONS


def test_a_kernel_indexes_as_python_does_with_literals_from_the_end():
    def pick(table, row, column):
        table[row, column] += table[-1, column] + table[row][-2] + table[row, 1:][column - 1]
        return table[row, column]

    expected = pick(np.arange(12.0).reshape(3, 4), 1, 2)
    assert njit(**OPTIONS)(pick)(np.arange(12.0).reshape(3, 4), np.int32(1), 2) == expected
