"""The whole account for Milan, in both directions, and each report of it."""

from functools import partial
from itertools import count

from benchmarks.timing import Rows, seconds
from engine import load_line
from engine.reports import REPORTS, report
from engine.savings import Assumptions, Railway, account
from engine.savings.network import NetworkAccount, NetworkLine


def measure() -> Rows:
    milan, serial = load_line("milan"), count(1)
    # Under another name it is another railway, of which nothing is cached.
    whole = seconds(lambda: account(Railway(line=milan.changed(name=f"{next(serial)}"))).saving)
    yield "Milan's whole account, both directions", f"{whole:.2f} s", "0.6 s"
    found = account(Railway(line=milan))
    ranges = [account(Railway(line=milan.changed(name=f"{next(serial)}"))) for _ in range(4)]
    first, later = (seconds(lambda: ranges.pop().cases, repeats) for repeats in (1, 3))
    yield "Its range: the first in a process, and later", f"{first:.1f} s, {later:.1f} s", "3 s"
    found.summary()
    priced = seconds(
        lambda: account(Railway(line=milan, assumptions=Assumptions(tariff=next(serial)))).summary()
    )
    yield "Both, once only a price has changed", f"{priced:.3f} s", "0.05 s"
    for kind, label in REPORTS.items():
        taken = seconds(partial(report, found, kind), 1)
        yield f"{label}, first in its process", f"{taken:.1f} s", "5 s"
    network = NetworkAccount("Forty", tuple(NetworkLine(f"{n}", found) for n in range(40)))
    for kind, label in REPORTS.items():
        taken = seconds(partial(report, network, kind), 1)
        yield f"{label} of 40 such lines, once their ranges are known", f"{taken:.1f} s", "10 s"
