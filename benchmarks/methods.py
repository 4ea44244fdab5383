"""Each method on its own line, warm, with the scoring of its result."""

from functools import partial

from benchmarks.timing import Rows, seconds
from engine import Scenario, load_line, optimize
from engine.optimization import warm_up

CASES = (
    ("optimal", "milan", "0.25 s"),
    ("coast-ga", "milan", "1 s"),
    *((method, "ankaray", "3 s") for method in ("force-ga", "force-abc")),
    *((method, "eskisehir", "3 s") for method in ("gsa", "firefly", "bb-bc", "scipy-de")),
    *((method, "voyager", "10 s") for method in ("nsga2", "mopso")),
)


def measure() -> Rows:
    warm_up()
    for method, line, target in CASES:
        taken = seconds(partial(optimize, Scenario(line=load_line(line), method=method)))
        yield f"`{method}` on `{line}`", f"{taken:.2f} s", target
