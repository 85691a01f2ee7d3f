"""Where edits start from: a name that wdmsim knows, or uploaded files."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from wdmsim.editing.edits import Edits
from wdmsim.errors import InputError
from wdmsim.formats.contents import Contents, Rows
from wdmsim.formats.folders import Uploads
from wdmsim.formats.mistakes import Mistake, Question, mistakes_in
from wdmsim.formats.scenario_reader import Opened, read_scenario
from wdmsim.formats.uploads import open_uploads, read_uploads
from wdmsim.loading import finish
from wdmsim.model.fields import ScenarioTable

_LISTS = ("matrix", "services", "trace")


@dataclass(frozen=True)
class Opening:
    """Without `edits`, the questions must be answered or the mistakes mended in the files."""

    edits: Edits | None = None
    questions: tuple[Question, ...] = ()
    mistakes: tuple[Mistake, ...] = ()


def open_named(name: str) -> Opening:
    """An example, a built-in topology or a generator, and never a file of the server's."""
    return Opening(Edits.of(finish(read_scenario(name, folder=Uploads()))))


def open_files(files: Mapping[str, bytes], answers: Mapping[str, Any]) -> Opening:
    """Tables that can be read open even if they disagree, so that they can be mended in place."""
    try:
        draft = read_uploads(files, answers)
        return Opening(Edits.of(finish(draft)), draft.questions)
    except InputError as error:
        mistakes = mistakes_in(error)
    questions = {m.question.text: m.question for m in mistakes if m.question and m.question.answers}
    if not questions and (edits := _as_written(files, answers)):
        return Opening(edits)
    others = (m for m in mistakes if not (m.question and m.question.answers))
    return Opening(None, tuple(questions.values()), tuple(others))


def _as_written(files: Mapping[str, bytes], answers: Mapping[str, Any]) -> Edits | None:
    """The files' own rows, unless something would be lost on the way, such as a wrong cell."""
    try:
        opened = open_uploads(files, answers)
    except InputError:
        return None
    contents, mistakes = opened.bare, opened.library.mistakes
    if contents is None or mistakes.found or not _fits_the_tables(contents, opened):
        return None
    document: dict[str, Any] = {"name": opened.name, "traffic": {}, **_stated(opened.document)}
    network, traffic = document["network"], document["traffic"]
    del network["topology"]
    network["sites"] = [_stated(site) for site in contents.sites]
    network["links"] = [_stated(link) for link in contents.links]
    for key in _LISTS:
        if traffic.get(key) == "network":
            traffic[key] = _entries(getattr(contents, key), traffic.get("demand_unit_gbps"))
    return replace(Edits.of_document(document), notes=tuple(mistakes.warnings))


def _fits_the_tables(contents: Contents, opened: Opened) -> bool:
    document, traffic = opened.document, opened.document.traffic
    own = all(getattr(contents, key) for key in _LISTS if getattr(traffic, key) == "network")
    elsewhere = any(getattr(traffic, key) in opened.library for key in _LISTS)
    loaded = traffic.model_fields_set & {"services", "erlangs", "arrivals_per_day", "trace"}
    return bool(contents.links and own) and not (
        elsewhere
        or contents.aliases
        or document.base
        or document.network.changes
        or (contents.matrix and not loaded)  # its demands would have to become services
        or (contents.trace and contents.trace.dated)
    )


def _stated(table: ScenarioTable) -> dict[str, Any]:
    return table.model_dump(mode="json", exclude_unset=True, exclude_none=True, warnings=False)


def _entries(rows: Rows, unit_gbps: float | None) -> list[dict[str, Any]]:
    columns = dict(rows.columns)
    if "gbps" in columns:
        unit = rows.unit_gbps or unit_gbps or 1.0
        columns["gbps"] = [amount and amount * unit for amount in columns["gbps"]]
    if "weight" in columns:
        columns["weight"] = [weight or 0.0 for weight in columns["weight"]]
    entries = [
        {key: cell for key, cell in zip(columns, cells, strict=True) if cell is not None}
        for cells in zip(*columns.values(), strict=True)
    ]
    return [entry for entry in entries if "weight" not in entry or entry["a"] != entry["z"]]
