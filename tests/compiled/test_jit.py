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
ASK = """
import sys
from wdmsim.caller import ask
print(ask(), "numba.np.linalg" in sys.modules)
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
    """The answer, and whether it took compiling."""
    environment = {**os.environ, "WDMSIM_HOME": str(home), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-B", "-c", ASK]
    done = subprocess.run(
        command, cwd=package.parent, env=environment, capture_output=True, text=True, check=True
    )
    answer, compiler_loaded = done.stdout.split()
    assert compiler_loaded == str("Compiling" in done.stderr)
    return int(answer), "Compiling" in done.stderr


def test_only_the_first_run_compiles_until_a_callee_is_edited(package, tmp_path):
    assert ask(package, tmp_path / "home") == (1, True)
    package = shutil.copytree(package, tmp_path / "installed again" / "wdmsim")
    assert ask(package, tmp_path / "home") == (1, False)
    (package / "callee.py").write_text(CALLEE.format(2))
    assert ask(package, tmp_path / "home") == (2, True)


def test_a_module_that_its_package_loads_by_name_counts_as_a_callee(package, tmp_path):
    (package / "listed").mkdir()
    (package / "listed" / "__init__.py").write_text("NAME = 'wdmsim.listed.one'")
    (package / "callee.py").write_text(
        "from importlib import import_module\n"
        "from wdmsim.listed import NAME\n"
        "answer = import_module(NAME).answer"
    )
    for answer in (1, 2):
        (package / "listed" / "one.py").write_text(CALLEE.format(answer))
        assert ask(package, tmp_path / "home") == (answer, True)


def test_a_home_that_cannot_be_written_only_costs_the_cache(package, tmp_path):
    (tmp_path / "file").touch()
    assert ask(package, tmp_path / "file" / "home") == (1, True)


def test_a_damaged_file_is_compiled_again_and_mended(package, tmp_path):
    home = tmp_path / "home"
    ask(package, home)
    (file,) = home.glob("cache/kernels/*/*")
    whole, middle = file.read_bytes(), file.stat().st_size // 2
    file.write_bytes(whole[:middle] + bytes(512) + whole[middle + 512 :])
    assert ask(package, home) == (1, True)
    assert ask(package, home) == (1, False)
