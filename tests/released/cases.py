"""The commands whose JSON was recorded from the release of format 1.

`python -m tests.released.cases` records what is missing, with the wdmsim that it imports. A record
stands for what users' scripts rely on, so it is made from a release and never made anew.
"""

import contextlib
import io
import json
import lzma
import shlex
from itertools import product
from pathlib import Path

from wdmsim.cli.main import commands

HERE = Path(__file__).parent
RECORDS = HERE / "format-1.json.xz"
EXAMPLES = sorted(path.stem for path in (HERE / "scenarios").glob("*.toml"))
WITH_SERVICES = ["europe", "shared-duct"]

_SHORT = "--set run.requests=2000 --set run.replications=1 --set run.start=2027-01-01"
_CUTS = "--set failures.cuts_per_1000_km_year=30 --set failures.repair_time=3"
_MESHES = [
    "nobel-us --set traffic.erlangs=70 --set network.wavelengths=12",
    "nobel-us --set traffic.erlangs=70 --set network.wavelengths=12 --set policy.metric=hops "
    "--set network.reach_km=3500 --set policy.k=2",
    "grid:4 --set traffic.erlangs=75 --set network.wavelengths=4 --set network.fibers=3 "
    "--set policy.k=2",
    "grid:3 --set traffic.erlangs=750 --set network.wavelengths=70 --set policy.k=1 "
    "--set network.lightpaths=simplex",
]
_POLICIES = [
    "",
    "--set policy.routing=least-loaded --set policy.wavelength=most-used",
    "--set policy.routing=adaptive --set policy.wavelength=random",
    f"--set policy.routing=adaptive --set policy.rearrange=3 {_CUTS}",
    f"--set traffic.protected_share=0.3 --set engine.actions=[repack,size] {_CUTS}",
    "--set engine.actions=[retune,admit,expand] --set engine.every=30 --set run.stepping=event",
]

# With no standing services and no restoration, a seed gives the same figures in every release.
EXACT = [
    f"simulate {name} {_SHORT} --set policy.restoration=none"
    for name in EXAMPLES
    if name not in WITH_SERVICES
] + [f"simulate {mesh} {policy} {_SHORT}" for mesh, policy in product(_MESHES, _POLICIES)]

# These keep their keys and the types of their values.
SHAPED = [
    *(f"simulate {name} {_SHORT} {_CUTS}" for name in ["germany", *WITH_SERVICES]),
    *(f"failures {name} --no-extra-fibers" for name in EXAMPLES),
    *(f"forecast {name} --years 1" for name in EXAMPLES),
    *(f"inspect {name}" for name in EXAMPLES),
    *(f"algorithms {name}" for name in ("sago", "europe")),
    *(
        f"plan {name} --objective {objective} --time-limit 0.2"
        for name in WITH_SERVICES
        for objective in ("min-wavelengths", "min-fibers", "min-added-fibers", "max-accepted")
    ),
    "plan shared-duct --objective min-uniform-fibers --routes shortest --time-limit 0.2",
    "plan shared-duct --objective fractional --time-limit 1",
    "plan shared-duct --objective max-accepted --time-limit 0.2 --set network.wavelengths=20",
    "failures shared-duct",
    "failures shared-duct --set network.wavelengths=20",
    "forecast shared-duct --years 3 --set traffic.growth=0.9",
    "fits europe London Milan --gbps 400",
    "fits europe London Milan --count 60",
    "fits nsfnet Seattle Princeton --count 8",
    "fits shared-duct Zürich Lugano --count 12 --protected",
    "compare poland poland-new-link poland-more-fibers --workers 1 --set run.requests=2000",
    "compare poland poland-new-link --years 1",
    "sweep poland --vary traffic.erlangs=100,200 --workers 1 --set run.requests=2000",
    "capacity poland --blocking 0.05 --workers 1",
    "dimension poland --blocking 0.01 --workers 1",
]


def json_of(command):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        commands([*shlex.split(command), "--json"], standalone_mode=False)
    return json.loads(printed.getvalue())


def records():
    return json.loads(lzma.decompress(RECORDS.read_bytes())) if RECORDS.exists() else {}


if __name__ == "__main__":
    known = records()
    known |= {command: json_of(command) for command in EXACT + SHAPED if command not in known}
    RECORDS.write_bytes(lzma.compress(json.dumps(known, ensure_ascii=False).encode()))
