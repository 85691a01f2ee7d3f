"""Opens a source as a scenario document: a scenario file over its bases, or a bare network."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from wdmsim.errors import InputError, suggest
from wdmsim.formats.builtin import builtin_names, is_builtin, read_builtin
from wdmsim.formats.contents import Contents
from wdmsim.formats.folders import File, Folder, example, example_names
from wdmsim.formats.generators import is_generator
from wdmsim.formats.layers import lay_over
from wdmsim.formats.lenient_document import validate_leniently
from wdmsim.formats.library import Library
from wdmsim.formats.mistakes import Place, quoted
from wdmsim.formats.reading import Reading
from wdmsim.formats.scenario_file import is_scenario, parse
from wdmsim.formats.schema import Document, FilesTable, stated
from wdmsim.formats.settings import nest
from wdmsim.formats.validation import validate
from wdmsim.model.catalogue import STANDARD
from wdmsim.model.fields import fold

_DEEPEST_BASE = 20
_KEYWORDS = {
    ("network", "sites"): (),
    ("network", "links"): (),
    ("equipment", "modes"): (STANDARD,),
    ("traffic", "matrix"): ("uniform", "gravity", "network"),
    ("traffic", "services"): ("network",),
    ("traffic", "trace"): ("network",),
}


def is_graph(value: Any) -> bool:
    """Whether this is a NetworkX graph, without the cost of importing NetworkX."""
    return hasattr(value, "is_multigraph") and hasattr(value, "edges")


@dataclass
class Opener:
    """Makes documents whose file names are keys of one library."""

    library: Library
    options: FilesTable = field(default_factory=FilesTable)  # those stated further up
    bare: Contents | None = None  # what the lowest layer holds, if it is no scenario
    _chain: list[str] = field(default_factory=list)

    def named(self, reference: str, folder: Folder) -> tuple[Document, str]:
        """The document and the name of a file, an example, a built-in topology or a generator."""
        if not folder.has(reference):
            if shipped := example(reference):
                return self.file(shipped), shipped.stem
            if is_builtin(reference):
                builtin = read_builtin(reference, self.library.mistakes)
                return self.contents(builtin, reference, folder), reference
            if is_generator(reference):
                return self.raw({"network": {"topology": reference}}, reference, folder), reference
            if re.fullmatch(r"[\w -]*", reference):
                hint = suggest(reference, [*example_names(), *builtin_names()])
                raise InputError(f"There is no file or example named {quoted(reference)}. {hint}")
        file = folder.file(reference)
        return self.file(file), file.stem

    def file(self, file: File) -> Document:
        if file.identity in self._chain or len(self._chain) > _DEEPEST_BASE:
            raise InputError("the chain of bases never ends. Remove one of them.")
        self._chain.append(file.identity)
        mistakes = self.library.mistakes
        reading = Reading(file.name, file.read(), mistakes, self.options, sole=True)
        with mistakes.within(Place(file=file.name)):
            raw = parse(reading) if is_scenario(reading) else None
        mistakes.stop_if_any()
        if raw is None:
            return self.contents(self.library.read(reading), file.name, file.folder)
        return self.raw(raw, file.name, file.folder)

    def contents(self, contents: Contents, source: str, folder: Folder) -> Document:
        """A network file as a scenario, with whatever traffic and settings it holds."""
        self.bare = contents
        own = [key for key in ("matrix", "services", "trace") if getattr(contents, key)]
        keys = {f"traffic.{key}": "network" for key in own} | contents.settings
        if contents.links or not {"base", "network.topology", "network.links"} & set(keys):
            keys["network.topology"] = self.library.hold(contents)
        else:  # only traffic, for a network that the settings name
            keys |= {f"traffic.{key}": self.library.hold(contents) for key in own}
            self.bare = None
        return self.raw(nest(keys), source, folder)

    def graph(self, graph: Any) -> Contents:
        from wdmsim.formats.readers.networkx_graph import read_graph

        return read_graph(graph, Reading("graph", b"", self.library.mistakes, self.options))

    def raw(self, raw: Mapping[str, Any], source: str, folder: Folder) -> Document:
        """Check a raw document, look for its files in `folder` and lay it over its base."""
        document = self.anchored(self.checked(raw, source), folder)
        if document.base is None:
            return document
        self.options = lay_over(document, Document.model_construct(files=self.options)).files
        with self.library.mistakes.within(Place(file=source, path=("base",))):
            base, _ = self.named(document.base, folder)
            return lay_over(base.model_copy(update={"name": None, "description": ""}), document)
        raise self.library.mistakes.error()

    def checked(self, raw: Mapping[str, Any], source: str) -> Document:
        network = raw.get("network")
        if isinstance(network, Mapping) and is_graph(network.get("topology")):
            key = self.library.hold(self.graph(network["topology"]))
            raw = {**raw, "network": {**network, "topology": key}}
        check = validate_leniently if self.library.mistakes.lenient else validate
        return check(dict(raw), source, self.library.mistakes)

    def anchored(self, document: Document, folder: Folder) -> Document:
        def anchor(text: str) -> str:
            return text if text in self.library else self.library.register(folder.file(text))

        updates: dict[str, dict[str, Any]] = {table: {} for table, _ in _KEYWORDS}
        if (topology := document.network.topology) is not None:
            made = is_builtin(topology) or is_generator(topology)
            is_file = not made and (folder.has(topology) or re.search(r"[./\\]", topology))
            updates["network"]["topology"] = anchor(topology) if is_file else topology.strip()
        for (table, key), keywords in _KEYWORDS.items():
            if not isinstance(text := stated(getattr(document, table)).get(key), str):
                continue
            misspelt = key == "matrix" and text.strip().isalpha() and not folder.has(text)
            updates[table][key] = fold(text) if fold(text) in keywords or misspelt else anchor(text)
            self.library.named_for.setdefault(key, updates[table][key])  # upper layers come first
        if document.traffic.orders:
            updates["traffic"]["orders"] = tuple(map(anchor, document.traffic.orders))
        return document.model_copy(
            update={t: getattr(document, t).model_copy(update=keys) for t, keys in updates.items()}
        )
