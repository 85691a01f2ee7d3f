"""`make bench`: runs the benchmarks that are named, or all, each in a process of its own."""

import subprocess
import sys

BENCHMARKS = (
    "simulator",
    "engine_loop",
    "flexgrid",
    "live_pages",
    "live_load",
    "first_minute",
    "file_reading",
    "plan_fibers",
    "plan_slots",
    "plan_free_routes",
    "plan_rwa",
    "paper_algorithms",
    "fractional",
    "forecast",
    "buying",
    "clients",
    "studies",
    "failures",
    "signal_quality",
    "release",
)

if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"No benchmark is named {', '.join(unknown)}. Choose from {', '.join(BENCHMARKS)}.")
for name in sys.argv[1:] or BENCHMARKS:
    print(f"\n## {name}\n", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
