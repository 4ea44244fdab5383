"""Measure speed and memory: `python -m benchmarks [NAME ...] [--beside CHECKOUT]`."""

import argparse
import os
import platform
from importlib import import_module
from inspect import signature
from pathlib import Path

from benchmarks.beside import checkout

# A suite is a file here with a `measure` function. If that takes `beside`, it can compare.
SUITES = sorted(
    path.stem
    for path in Path(__file__).parent.glob("[a-z]*.py")
    if "def measure(" in path.read_text()
)

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("suites", nargs="*", metavar="NAME", help=f"of {', '.join(SUITES)}")
parser.add_argument(
    "--beside", metavar="CHECKOUT", help="a folder or a git revision to measure in turns with this"
)
args = parser.parse_args()
chosen = args.suites or SUITES
if unknown := set(chosen) - set(SUITES):
    parser.error(f"{', '.join(unknown)}: choose from {', '.join(SUITES)}")

print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
print("| Measure | Result | Target |\n|---|---|---|")
with checkout(args.beside) as beside:
    for suite in chosen:
        measure = import_module(f"benchmarks.{suite}").measure
        for row in measure(beside) if "beside" in signature(measure).parameters else measure():
            print(f"| {' | '.join(row)} |", flush=True)
