"""What people keep of an ATO's gain, and how long their advice and their account take."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.cases import SHARED
from benchmarks.timing import Rows, seconds
from engine import Scenario, load_line, load_train
from engine.driving.advice import Adviser, advised
from engine.driving.ato import Ato
from engine.driving.crew import DRIVES, Crew
from engine.driving.cues import chosen
from engine.driving.person import people
from engine.model.driver import WhoDrives
from engine.physics.course import courses_of
from engine.physics.stepping import standing_at
from engine.planning.optimization import Optimization
from engine.savings import Assumptions, Railway
from engine.savings.memory import forgetting
from engine.savings.per_trip import trip_account

_WAYS = {
    "live advice": (advised, 80),
    "the card": (chosen, 60),
}
_TRACKS = {
    "CN_Songjiazhuang_Yizhuang": "CN_Beijing_Subway",
    "CH_StGallen_Wil": "CH_Stadler_FLIRT_TPF",
    "00_var_speed_limit_100": "CH_Stadler_FLIRT_TPF",
}


def _scenarios() -> Iterator[Scenario]:
    yield from (Scenario(line=load_line(name)) for name in ("milan", "ankaray", "eskisehir"))
    if (folder := SHARED / "data" / "ttobench").exists():
        for track, train in _TRACKS.items():
            line = load_line(str(folder / "tracks" / f"{track}.json"))
            yield Scenario(line=line, train=load_train(str(folder / "trains" / f"{train}.json")))


def _kept(scenario: Scenario) -> Rows:
    """By 200 other people than the plan was made with, against a steady speed in their time."""
    run = Optimization(scenario.timed(supplement_pct=10, drivable=True))
    for way, (choose, target) in _WAYS.items():
        by_ato, gain, delays = 0.0, 0.0, list[float]()
        for course, time_s in zip(run.courses, run.schedule, strict=True):
            ato, others = Ato(course), Crew(course, WhoDrives(driver="card"), 200, seed=1)
            by_ato += ato.cruising(time_s).energy_kwh - ato.optimal(time_s).energy_kwh
            told = choose(others.manual, time_s, people(DRIVES)).told
            times, energies, _ = others.manual.drives(told, others.people)
            gain += others.cruising(times.mean()).energy_kwh - energies.mean()
            delays += abs(times - time_s).tolist()
        yield (
            f"{scenario.line.name}, {way}: of the ATO's gain; 95% of arrivals",
            f"{100 * gain / by_ato:.0f}%; {np.quantile(delays, 0.95):.1f} s",
            f"{target}%; 5 s",
        )


def measure() -> Rows:
    milan = load_line("milan")
    course = max(courses_of(Scenario(line=milan, train=milan.train)), key=lambda c: c.length)
    adviser, state = Adviser(course, 1.2 * course.flat_out_time), standing_at(course.positions[0])
    taken = seconds(lambda: adviser.advice(state), 101)
    yield "One piece of advice, with its countdown", f"{1e3 * taken:.3f} ms", "1 ms"
    for driver in ("advice", "card"):
        railway = Railway(line=milan, assumptions=Assumptions(driver=driver))
        with forgetting():
            taken = seconds(partial(trip_account, railway), 3)
        yield f"Milan's account with the {driver}", f"{taken:.2f} s", "3 s"
    for scenario in _scenarios():
        yield from _kept(scenario)
