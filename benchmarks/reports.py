"""Each report of all of Milan, from the finished run, with the year's computation."""

from functools import partial

from benchmarks.timing import Rows, seconds
from engine import Result, Scenario, load_line, optimize
from engine.reports import REPORTS, report
from engine.studies.savings import savings


def _write(result: Result, kind: str) -> None:
    report(savings(result), kind)


def measure() -> Rows:
    result = optimize(Scenario(line=load_line("milan")))
    for kind, label in REPORTS.items():
        yield (
            f"{label}, first in its process",
            f"{seconds(partial(_write, result, kind), 1):.1f} s",
            "5 s",
        )
