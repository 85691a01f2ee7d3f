import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
DECLARED = [
    Requirement(line)
    for line in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["cluster"]
]
IMPORT = re.compile(
    r"^ *(?:from (\w+)[\w.]* import |import (\w+)[\w.]*(?: as \w+)?$)", re.MULTILINE
)


def test_every_library_that_is_imported_is_declared():
    sources = [ROOT / "app.py", *ROOT.glob("pages/*.py"), *ROOT.glob("wdmsim/**/*.py")]
    imported = {a or b for path in sources for a, b in IMPORT.findall(path.read_text("utf-8"))}
    imported -= {*sys.stdlib_module_names, "wdmsim", "pydantic_core"}  # pydantic pins its core
    providers = packages_distributions()
    needed = {canonicalize_name(providers[module][0]) for module in imported}
    assert needed <= {canonicalize_name(library.name) for library in DECLARED}


def test_the_pinned_versions_are_among_those_declared():
    pins = dict(re.findall(r"^([\w-]+)==(\S+)", (ROOT / "requirements.txt").read_text(), re.M))
    assert not [it for it in DECLARED if pins[canonicalize_name(it.name)] not in it.specifier]
