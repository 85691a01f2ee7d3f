"""Runs a command, and then prints its wall seconds and peak megabytes on a line of their own.

A child's peak memory starts at its parent's, so the parent must be as small as this one.
"""

import resource
import subprocess
import sys
import time

began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(time.perf_counter() - began, peak / (2**20 if sys.platform == "darwin" else 2**10))
