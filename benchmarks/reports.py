"""The whole ladder for Milan, in both directions, and each report of it."""

from functools import partial

from benchmarks.timing import Rows, seconds
from engine import Scenario, load_line
from engine.ladder import Case, ladder
from engine.reports import REPORTS, report


def measure() -> Rows:
    plan = Scenario(line=load_line("milan"), drivable=True)
    found = ladder(Case(plan))
    whole = seconds(lambda: ladder(Case(plan, added_time_pct=2)), 3)
    yield "The whole ladder for Milan, both directions, with added time", f"{whole:.2f} s", "2 s"
    for kind, label in REPORTS.items():
        taken = seconds(partial(report, found, kind), 1)
        yield f"{label}, first in its process", f"{taken:.1f} s", "5 s"
