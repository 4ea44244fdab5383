"""Each method on its own line, warm, with the scoring of its result."""

from functools import partial

from benchmarks.timing import Rows, seconds
from engine import Scenario, load_line, optimize
from engine.optimization import warm_up

CASES = (("optimal", "milan", "0.25 s"), ("coast-ga", "milan", "1 s"))


def measure() -> Rows:
    warm_up()
    for method, line, target in CASES:
        taken = seconds(partial(optimize, Scenario(line=load_line(line), method=method)))
        yield f"`{method}` on `{line}`", f"{taken:.2f} s", target
