"""Drivable plans: how long they take to make, and what they cost over the ideal optimum."""

from benchmarks.timing import Rows, seconds
from engine import Scenario, load_line, optimize
from engine.operation.card import cards

# Half of what the plain regulator costs when only its deadline is bisected.
_EXCESS_PCT = {"milan": 3.1, "ankaray": 5.8, "eskisehir": 9.3}


def measure() -> Rows:
    milan = Scenario(line=load_line("milan"), drivable=True)
    taken = seconds(lambda: optimize(milan))
    yield "A drivable Milan, with its ridden baselines", f"{taken:.2f} s", "0.5 s"
    yield "Milan's driver's card", f"{seconds(lambda: cards(milan), 3):.2f} s", "2 s"
    for name, target in _EXCESS_PCT.items():
        ideal = optimize(Scenario(line=load_line(name), supplement_pct=15))
        scenario = ideal.scenario.timed(run_time_s=ideal.total.scheduled_time_s, drivable=True)
        excess = 100 * (optimize(scenario).total.energy_kwh / ideal.total.energy_kwh - 1)
        measured = f"{ideal.scenario.line.name}: drivable over ideal, at 115% of the ideal flat-out"
        yield measured, f"{excess:.1f}%", f"{target}%"
