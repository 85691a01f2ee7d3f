"""How quickly large tables load, and how quickly hostile files are refused.

Run `python -m benchmarks.file_reading`. Each case has a process of its own, for its peak memory.
"""

import csv
import json
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from itertools import product
from pathlib import Path

import numpy as np

from wdmsim.errors import InputError
from wdmsim.formats.scenario_reader import read_scenario

SITES = 500
_TABLES = {"services": "Services", "orders": "Clients with dates and promises", "trace": "Trace"}


def _write_table(path: Path, key: str, rows: int) -> None:
    rng = np.random.default_rng(1)
    a = rng.integers(SITES, size=rows)
    z = (a + rng.integers(1, SITES, size=rows)) % SITES
    columns = {"A end": (a + 1).tolist(), "Z end": (z + 1).tolist()}
    if key == "services":
        columns |= {"Name": (f"S{row}" for row in range(rows)), "Gb/s": rng.choice([10, 100], rows)}
    elif key == "orders":
        days = np.datetime64("2020-01-01") + rng.integers(3_000, size=rows)
        columns |= {
            "Circuit ID": (f"C{row}" for row in range(rows)),
            "Rate": rng.choice(["10GE", "100GE", "OTU4", "STM-64"], rows),
            "Status": rng.choice(["In service"] * 8 + ["Ordered", "Ceased"], rows),
            "RFS date": days,
            "Cease date": np.where(rng.random(rows) < 0.1, (days + 900).astype(str), ""),
            "Protection": rng.choice(["none", "restored", "1+1"], rows),
            "Max latency (ms)": rng.choice([""] * 9 + ["150"], rows),
            "Availability": rng.choice(["", "99.9%", "99.99%"], rows),
        }
    else:
        arrival, holding = rng.exponential([[0.01], [30]], (2, rows)).round(5) + 0.001
        columns |= {"Arrival": arrival.cumsum().round(5), "Holding": holding.round(5)}
    with path.open("w", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(columns)
        writer.writerows(zip(*columns.values(), strict=True))


def _oversized(path: Path) -> None:
    with path.open("wb") as stream:
        stream.truncate(1 << 30)


def _zip_bomb(path: Path) -> None:
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(1024):
            part.write(bytes(1 << 20))


_HOSTILE: dict[str, Callable[[Path], object]] = {
    "A file of 1 GB": _oversized,
    "A workbook that unpacks to 1 GB": _zip_bomb,
    "XML entities": lambda path: path.write_text('<!DOCTYPE g [<!ENTITY e "x">]><graphml/>'),
    "XML, 1,000,000 levels deep": lambda path: path.write_text("<graphml>" * 1_000_000),
    "JSON, 1,000,000 levels deep": lambda path: path.write_text('{"nodes":' + "[" * 1_000_000),
}


def _measure(key: str, path: str) -> dict[str, float]:
    read_scenario("ring:3")  # builds the validators
    start, refused = time.process_time(), False
    try:
        read_scenario(f"ring:{SITES}", {key: path})
    except InputError:
        refused = True
    seconds = time.process_time() - start
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    start = time.process_time()
    if not refused:
        with Path(path).open(newline="") as stream:
            for _ in csv.reader(stream):
                pass
    scan = time.process_time() - start
    return {"seconds": seconds, "peak_mb": peak_mb, "scan": scan, "refused": refused}


def _in_own_process(key: str, path: Path) -> dict[str, float]:
    command = [sys.executable, "-m", "benchmarks.file_reading", key, str(path)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def main() -> None:
    print(
        "| File | CPU seconds | Against a tenth of the rows | Against a bare CSV scan | Peak MB |"
    )
    print("|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input"
        for name, write in _HOSTILE.items():
            write(path)
            run = _in_own_process("network.topology", path)
            outcome = "refused" if run["refused"] else "NOT REFUSED"
            print(f"| {name}: {outcome} | {run['seconds']:.2f} | | | {run['peak_mb']:,.0f} |")
        before: dict[str, float] = {}
        # Small cases come first, since a child's peak memory starts at its parent's.
        for rows, key in product((10_000, 100_000, 1_000_000), _TABLES):
            _write_table(path, key, rows)
            run = _in_own_process(f"traffic.{key}", path)
            seconds = run["seconds"]
            growth = f"{seconds / before[key]:.1f}×" if key in before else ""
            before[key] = seconds
            print(
                f"| {_TABLES[key]}, {rows:,} rows of CSV | {seconds:.2f} | {growth} "
                f"| {seconds / run['scan']:.0f}× | {run['peak_mb']:,.0f} |"
            )


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(_measure(*sys.argv[1:])))
    else:
        main()
