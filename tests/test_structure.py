"""The package's own names and imports."""

import re
from collections import Counter
from graphlib import TopologicalSorter

import grimp

from wdmsim.locations import PACKAGE


def test_no_class_name_is_defined_twice():
    texts = (path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
    found = (re.findall(r"^ *class _?(\w+)[(:\[]", text, re.MULTILINE) for text in texts)
    counts = Counter(name for names in found for name in names)
    assert "NetworkState" in counts
    assert [name for name, count in counts.items() if count > 1] == []


def test_no_module_imports_itself_through_others():
    """Imports inside functions, and those for type checking, count too."""
    graph = grimp.build_graph("wdmsim", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    order = list(TopologicalSorter(imports).static_order())  # raises CycleError, naming the circle
    assert order.index("wdmsim.errors") < order.index("wdmsim.api")
