"""A record as the files of format 1, and back. docs/runs.md describes them.

Whatever a release has stored must open in every later one. A change here either leaves the runs
in tests/store/format-1 readable as they are, or raises FORMAT and migrates them.
"""

import io
import json
from dataclasses import replace
from datetime import datetime
from importlib.metadata import version
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from wdmsim.errors import InputError
from wdmsim.formats.folders import Uploads
from wdmsim.formats.scenario_reader import read_scenario
from wdmsim.formats.writers import scenario_json
from wdmsim.model.scenario import Caveat, Scenario
from wdmsim.store.manifest import FORMAT, MANIFEST, DamagedRunError, Manifest, Seal
from wdmsim.store.record import Record, SavedRun

_SCENARIO, _SUMMARY = "scenario.json", "summary.json"
_VARIANT, _LIST, _PARQUET = "variant-", "summary.", ".parquet"
_PLAN_LISTS = "lightpaths", "classes"


def encode(record: Record, saved: datetime) -> dict[str, bytes]:
    """Each file's name and content."""
    lists = {key: record.summary[key] for key in record.long_lists if record.summary.get(key)}
    summary = {
        "format": FORMAT,
        "summary": {**record.summary, **dict.fromkeys(lists)},
        "scenario_warnings": record.scenario.warnings,
        "scenario_caveats": [w for s in (record.scenario, *record.variants) for w in s.caveats],
        "variant_warnings": [variant.warnings for variant in record.variants],
    }
    files = {
        _SCENARIO: scenario_json.write(record.scenario),
        _SUMMARY: json.dumps(summary, indent=1, allow_nan=False).encode(),
    }
    for number, variant in enumerate(record.variants, start=1):
        files[f"{_VARIANT}{number}.json"] = scenario_json.write(variant)
    for key, entries in lists.items():
        files[f"{_LIST}{key}{_PARQUET}"] = _parquet(pa.Table.from_pylist(entries))
    for name, frame in record.tables.items():
        files[f"{name}{_PARQUET}"] = _parquet(pa.Table.from_pandas(frame, preserve_index=False))
    manifest = Manifest(
        format=FORMAT,
        wdmsim=version("wdmsim"),
        kind=record.kind,
        name=record.name,
        saved=saved,
        answer=record.answer,
        arguments=dict(record.arguments),
        files={name: Seal.of(data) for name, data in files.items()},
    )
    return files | {MANIFEST: manifest.model_dump_json(indent=1).encode()}


def decode(run_id: str, manifest: Manifest, files: dict[str, bytes]) -> SavedRun:
    try:
        return _decode(run_id, manifest, files)
    except KeyError as error:
        raise DamagedRunError(f"it lacks {error.args[0]}") from None
    except InputError as error:
        raise InputError(f"Run {run_id} cannot be opened: {error}") from None
    except (ValueError, TypeError, pa.ArrowException):
        raise DamagedRunError("one of its files is garbled") from None


def _decode(run_id: str, manifest: Manifest, files: dict[str, bytes]) -> SavedRun:
    stored = json.loads(files[_SUMMARY])
    tables = {
        name.removesuffix(_PARQUET): pq.ParquetFile(pa.BufferReader(data)).read()
        for name, data in files.items()
        if name.endswith(_PARQUET)
    }
    lists = {
        name.removeprefix(_LIST): tables.pop(name).to_pylist()
        for name in list(tables)
        if name.startswith(_LIST)
    }
    caveats, others = stored.get("scenario_caveats", ()), iter(stored.get("variant_warnings", ()))

    def scenario(name: str, warnings: list[str]) -> Scenario:
        marked = tuple(Caveat(w) if w in caveats else w for w in warnings)
        return replace(_scenario(files[name]), warnings=marked)

    for key in _PLAN_LISTS if manifest.kind == "plan" else ():
        if stored["summary"].get(key, ()) is None and key not in lists:
            raise DamagedRunError(f"it lacks {_LIST}{key}{_PARQUET}")
    return SavedRun(
        id=run_id,
        saved=manifest.saved,
        version=manifest.wdmsim,
        kind=manifest.kind,
        name=manifest.name,
        scenario=scenario(_SCENARIO, stored["scenario_warnings"]),
        variants=tuple(
            scenario(name, next(others, [])) for name in files if name.startswith(_VARIANT)
        ),
        arguments=manifest.arguments,
        answer=manifest.answer,
        summary=stored["summary"] | lists,
        tables={name: _frame(table) for name, table in tables.items()},
        long_lists=tuple(lists),
    )


def _frame(table: Any) -> Any:
    """Return a stored table as a DataFrame. Its lists stay lists, which Arrow would make arrays."""
    frame = table.to_pandas()
    for field in table.schema:
        if pa.types.is_list(field.type):
            frame[field.name] = table[field.name].to_pylist()
    return frame


def _parquet(table: Any) -> bytes:
    stream = io.BytesIO()
    metadata = {**(table.schema.metadata or {}), "wdmsim.format": str(FORMAT)}
    pq.write_table(table.replace_schema_metadata(metadata), stream, compression="zstd")
    return stream.getvalue()


def _scenario(data: bytes) -> Scenario:
    """It can name no file. Policies go unchecked, so that a run made with a user's own opens."""
    return read_scenario(dict(json.loads(data)), folder=Uploads()).scenario
