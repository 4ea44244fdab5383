"""Measure speed and memory: `python -m benchmarks [NAME ...]`."""

import argparse
import os
import platform
from importlib import import_module
from pathlib import Path

# A suite is a file here with a `measure` function.
SUITES = sorted(
    path.stem
    for path in Path(__file__).parent.glob("[a-z]*.py")
    if "def measure(" in path.read_text()
)

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("suites", nargs="*", metavar="NAME", help=f"of {', '.join(SUITES)}")
chosen = parser.parse_args().suites or SUITES
if unknown := set(chosen) - set(SUITES):
    parser.error(f"{', '.join(unknown)}: choose from {', '.join(SUITES)}")

print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
print("| Measure | Result | Target |\n|---|---|---|")
for suite in chosen:
    for row in import_module(f"benchmarks.{suite}").measure():
        print(f"| {' | '.join(row)} |", flush=True)
