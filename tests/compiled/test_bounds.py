"""`make test-bounds` is worth its time only if an index outside an array is caught."""

import os
import subprocess
import sys

SCRIPT = """
import numpy as np
from wdmsim.compiled import hot

@hot.inline
def read(array, index):
    return array[index]

@hot.lean
def outer(array, index):
    return read(array, index)

for index in (3, -1):
    try:
        outer(np.zeros(3), index)
    except IndexError:
        print("caught")
"""


def test_checked_kernels_catch_an_index_past_the_end_and_a_negative_one(tmp_path):
    (script := tmp_path / "kernel.py").write_text(SCRIPT)
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, script], env=environment, text=True)
    assert printed.split() == ["caught", "caught"]
