"""Where edits start from: a name that wdmsim knows, or uploaded files."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any

from wdmsim.editing.as_written import as_written, with_orders
from wdmsim.editing.checking import draft_of
from wdmsim.editing.edits import Edits
from wdmsim.editing.rows import BANDS, KINDS, LINKS, MATRIX, MODES, SERVICES, SITES, Kind, Row
from wdmsim.editing.spectrum import with_table
from wdmsim.errors import InputError
from wdmsim.formats.folders import Uploads
from wdmsim.formats.layers import lay_over
from wdmsim.formats.mistakes import Mistake, Mistakes, Question, mistakes_in
from wdmsim.formats.order_book import is_dated
from wdmsim.formats.scenario_reader import Draft, Opened, read_scenario, resolve
from wdmsim.formats.scenario_writer import to_document
from wdmsim.formats.settings import nest
from wdmsim.formats.uploads import open_uploads
from wdmsim.formats.validation import validate
from wdmsim.loading import finish
from wdmsim.model.scenario import Scenario

_NOT_UPLOADED = "was not uploaded"


@dataclass(frozen=True)
class Opening:
    """Without `edits`, the questions must be answered or the mistakes mended in the files."""

    edits: Edits | None = None
    questions: tuple[Question, ...] = ()
    mistakes: tuple[Mistake, ...] = ()
    gives: tuple[Kind, ...] = ()  # the tables of files that hold no scenario, and may join another
    dated: bool = False  # whether their services may be orders for another's

    @property
    def lacks_files(self) -> bool:
        """Whether more files would complete these: their links, or those that they name."""
        if self.edits is None:
            return any(_NOT_UPLOADED in mistake.message for mistake in self.mistakes)
        return bool(self.gives) and LINKS not in self.gives


def open_named(name: str) -> Opening:
    """Open an example, a built-in topology or a generator, and never a file of the server's."""
    return Opening(Edits.of(finish(read_scenario(name, folder=Uploads()))))


def open_files(files: Mapping[str, bytes], answers: Mapping[str, Any]) -> Opening:
    """Open whatever can be parsed, with its mistakes left in it, to be mended in place."""
    try:
        draft = resolve(opened := open_uploads(files, answers))
    except InputError as error:
        try:
            return _with_mistakes(files, answers)
        except (InputError, TypeError, AttributeError):  # a reader may trip over a wrong value
            return _held_up(mistakes_in(error))
    edits = as_written(opened)
    gives = _gives(edits, opened)
    if not (edits.tables[SITES] or "format" in opened.document.model_fields_set):
        # Listed, they can be renamed and placed. A file of ours stays as it was saved.
        sites = tuple(Row(SITES, {"name": name}) for name in draft.scenario.network.site_names)
        edits = replace(edits, tables={**edits.tables, SITES: sites})
    return Opening(
        _faithful(edits, draft) or Edits.of(finish(draft)),
        draft.questions,
        (),
        gives,
        _is_dated(opened),
    )


def open_beside(
    files: Mapping[str, bytes], answers: Mapping[str, Any], earlier: Mapping[str, bytes]
) -> Opening:
    """Open files. Those with no links may use names that only the `earlier` ones explain."""
    alone = open_files(files, answers)
    if not (alone.edits and alone.lacks_files and earlier) or alone.dated:
        return alone
    together = open_files({**earlier, **files}, answers)
    if together.edits is None or together.edits.strays:
        return alone
    tables = {kind: together.edits.tables[kind] for kind in alone.gives if kind is not SITES}
    edits = replace(alone.edits, tables={**alone.edits.tables, **tables})
    return replace(alone, edits=edits, questions=together.questions)


def _with_mistakes(files: Mapping[str, bytes], answers: Mapping[str, Any]) -> Opening:
    opened = open_uploads(files, answers, lenient=True)
    edits, left = as_written(opened), tuple(opened.library.mistakes.found)
    held = _held_up(left)
    if held.questions or held.lacks_files or not any(edits.tables.values()):
        return held if left else Opening(edits)
    from_a_file = not isinstance(opened.document.network.links, list)
    edits = replace(edits, strays=_strays(left), unpaired=from_a_file and bool(edits.tables[LINKS]))
    return Opening(
        edits.with_directions_paired(), gives=_gives(edits, opened), dated=_is_dated(opened)
    )


def joined(edits: Edits, other: Edits, kinds: tuple[Kind, ...]) -> Edits:
    """Return the edits with these tables of another's, and the settings that came with them."""
    for kind in (kind for kind in (BANDS, MODES) if kind in kinds):
        edits = with_table(edits, kind, other.tables[kind])
    tables = {**edits.tables, **{kind: other.tables[kind] for kind in kinds}}
    if SERVICES in kinds:
        tables[SERVICES] += sales_kept(edits, other)
    if LINKS in kinds and SITES not in kinds and not has_own(edits, SITES):
        tables[SITES] = other.tables[SITES]
    own = {"name"} if edits.tables[LINKS] else set()
    if MATRIX not in kinds:
        own.add("traffic.matrix")
    settings = {key: value for key, value in other.settings.items() if key not in own}
    return replace(
        edits,
        settings={**edits.settings, **settings},
        tables=tables,
        notes=tuple(dict.fromkeys(edits.notes + other.notes)),
        files={**edits.files, **other.files},
        strays=edits.strays + other.strays,
        unpaired=(other if LINKS in kinds else edits).unpaired,
    )


def sales_kept(edits: Edits, other: Edits) -> tuple[Row, ...]:
    """Return the rows of a sales forecast, which outlast new services that bring none."""
    old, new = ([r for r in e.tables[SERVICES] if r.keys.get("by_year")] for e in (edits, other))
    return () if new else tuple(old)


def orders_lacking(edits: Edits, other: Edits) -> tuple[Row, ...]:
    """Return the open orders that newer services do not have: later starts, and later ceases."""
    today, new = _today(edits), {row.keys.get("name"): row for row in other.tables[SERVICES]}
    unnamed = [row for row in other.tables[SERVICES] if "name" not in row.keys]
    unnamed = [row for row in unnamed if _is_after(row, "start", today)]

    def lacks(row: Row) -> bool:
        if "name" in row.keys and (twin := new.get(row.keys["name"])):
            return _is_after(row, "end", today) and "end" not in twin.keys
        return _is_after(row, "start", today) and row not in unnamed

    return tuple(row for row in edits.tables[SERVICES] if "by_year" not in row.keys and lacks(row))


def has_orders(edits: Edits) -> bool:
    """Return whether any service is still to start, as in an inventory that lists its orders."""
    today = _today(edits)
    return any(_is_after(row, "start", today) for row in edits.tables[SERVICES])


def with_orders_kept(edits: Edits, orders: Sequence[Row]) -> Edits:
    """Return the edits with these orders. One that names a circuit of theirs only ceases it."""
    ends = {row.keys.get("name"): row.keys.get("end") for row in orders}
    rows, known = [], set()
    for row in edits.tables[SERVICES]:
        if name := row.keys.get("name"):
            known.add(name)
        ceases = name and ends.get(name) and "end" not in row.keys
        rows.append(Row(SERVICES, {**row.keys, "end": ends[name]}) if ceases else row)
    rows += (row for row in orders if row.keys.get("name") not in known)
    return replace(edits, tables={**edits.tables, SERVICES: tuple(rows)})


def _today(edits: Edits) -> str:
    return str(edits.settings.get("run.start") or date.today())


def _is_after(row: Row, key: str, day: str) -> bool:
    """A date may be one or its ISO text, and both sort alike as text."""
    return str(row.keys.get(key, "")) > day


def is_new_version(edits: Edits, other: Edits) -> bool:
    """Return whether most of the other's rows list, without ceasing them, circuits of the edits."""
    known = {row.keys.get("name") for row in edits.tables[SERVICES]} - {None}
    rows = [row.keys for row in other.tables[SERVICES]]
    return 2 * sum(keys.get("name") in known and not keys.get("end") for keys in rows) > len(rows)


def with_orders_added(
    edits: Edits, files: Mapping[str, bytes], answers: Mapping[str, Any]
) -> Edits:
    """Return the edits with the services of these files after their own, and the ceases made."""
    opened = open_uploads(files, answers, lenient=True)
    document, mistakes = opened.document, opened.library.mistakes
    if draft := draft_of(edits):  # which rates are clients goes by the equipment
        modes = list(map(asdict, draft.scenario.network.modes)) or None
        keys = {
            "equipment.modes": modes,
            "traffic.line_rate_gbps": draft.scenario.traffic.line_rate_gbps,
        }
        document = lay_over(document, validate(nest(keys), "", Mistakes("")))
    own = [dict(row.keys) for row in edits.tables[SERVICES]]
    entries = with_orders(
        own, opened.bare.service_tables if opened.bare else [], document, mistakes
    )
    return replace(
        edits.with_rows(SERVICES, (Row(SERVICES, keys) for keys in entries)),
        notes=tuple(dict.fromkeys((*edits.notes, *mistakes.warnings))),
        files={**edits.files, **files},
        strays=edits.strays + _strays(mistakes.found),
    )


def _strays(left: Iterable[Mistake]) -> tuple[str, ...]:
    return tuple(f"{m.place}: {m.message}" if str(m.place) else m.message for m in left)


def _is_dated(opened: Opened) -> bool:
    return any(map(is_dated, opened.bare.service_tables if opened.bare else ()))


def has_own(edits: Edits, kind: Kind) -> bool:
    """Return whether a table has rows, other than sites that are only the ends of the links."""
    return any(len(row.keys) > (kind is SITES) for row in edits.tables[kind])


def _held_up(mistakes: tuple[Mistake, ...]) -> Opening:
    questions = {m.question.text: m.question for m in mistakes if m.question and m.question.answers}
    others = (m for m in mistakes if not (m.question and m.question.answers))
    return Opening(None, tuple(questions.values()), tuple(others))


def _faithful(edits: Edits, draft: Draft) -> Edits | None:
    """Return the edits with all the warnings of the draft, if they make the very same scenario."""
    anew = draft_of(replace(edits, notes=()))
    if anew is None or anew.links_to_fit != draft.links_to_fit:
        return None
    notes = tuple(w for w in draft.scenario.warnings if w not in anew.scenario.warnings)
    return (
        replace(edits, notes=notes) if _essence(anew.scenario) == _essence(draft.scenario) else None
    )


def _essence(scenario: Scenario) -> object:
    """Return what two scenarios are compared by. Services are many, and compare as they are."""
    rest = replace(scenario, traffic=replace(scenario.traffic, services=()))
    return scenario.traffic.services, to_document(rest)


def _gives(edits: Edits, opened: Opened) -> tuple[Kind, ...]:
    return tuple(kind for kind in KINDS if edits.tables[kind]) if opened.bare else ()
