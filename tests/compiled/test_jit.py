import os
import shutil
import subprocess
import sys

import pytest

from wdmsim.locations import PACKAGE

CALLER = """
from wdmsim.callee import answer
from wdmsim.compiled.jit import kernel

@kernel
def ask():
    return answer()
"""
CALLEE = """
from wdmsim.compiled.jit import inline

@inline
def answer():
    return {}
"""


@pytest.fixture
def package(tmp_path):
    """A package with only the decorators, and a kernel that calls into another file."""
    folder = tmp_path / "wdmsim"
    shutil.copytree(PACKAGE / "compiled", folder / "compiled")
    shutil.copy(PACKAGE / "locations.py", folder)
    (folder / "__init__.py").touch()
    (folder / "caller.py").write_text(CALLER)
    (folder / "callee.py").write_text(CALLEE.format(1))
    return folder


def ask(package, home):
    environment = {**os.environ, "WDMSIM_HOME": str(home), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-B", "-c", "from wdmsim.caller import ask; print(ask())"]
    done = subprocess.run(
        command, cwd=package.parent, env=environment, capture_output=True, text=True, check=True
    )
    return int(done.stdout), "Compiling" in done.stderr


@pytest.mark.slow
def test_only_the_first_run_compiles_until_a_callee_is_edited(package, tmp_path):
    assert ask(package, tmp_path / "home") == (1, True)
    package = shutil.copytree(package, tmp_path / "installed again" / "wdmsim")
    assert ask(package, tmp_path / "home") == (1, False)
    (package / "callee.py").write_text(CALLEE.format(2))
    assert ask(package, tmp_path / "home") == (2, True)


def test_a_home_that_cannot_be_written_only_costs_the_cache(package, tmp_path):
    (tmp_path / "file").touch()
    assert ask(package, tmp_path / "file" / "home") == (1, True)
