"""The compiler's shortcuts change no result."""

import numba
import numpy as np

from wdmsim.compiled.jit import inline
from wdmsim.compiled.merged import KernelCompiler


def weighted(table, count):
    total = 0
    for row in range(count):
        total = 3 * total + table[row, -1] + table[row - 1, row]
        if row == 1:
            row = -2
        total += table[row, 0]
    for row in range(-count, 0):
        total = 3 * total + table[row, 1]
    return total


def test_an_index_that_may_be_negative_still_counts_from_the_end():
    table = np.arange(100).reshape(25, 4)[10:14]
    assert numba.njit(weighted, pipeline_class=KernelCompiler)(table, 3) == weighted(table, 3)


def test_a_step_is_compiled_once_for_all_signed_integers():
    step = inline(lambda number: number * 2**33)
    caller = numba.njit(lambda narrow: step(narrow) + step(2) + step(-7))
    assert caller(np.int16(9)) == 4 * 2**33
    assert step.signatures == [(numba.int64,)]
