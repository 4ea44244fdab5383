"""Small railways, with and without logs, a timetable and a supply."""

from functools import cache

import numpy as np

from engine import Scenario
from engine.driving.ato import Ato
from engine.model.timetable import Timetable, Timings
from engine.physics.course import courses_of
from engine.physics.stepping import POSITION, SPEED, TIME
from engine.recorded.example import example_logs
from engine.recorded.logbook import Log, Logbook, Review
from engine.recorded.review import review_logs
from engine.savings import Assumptions, Railway
from engine.supply.model import assumed_supply
from engine.supply.power import Addition, Power
from tests.losses import rough, table
from tests.support import line, metro


def judged(scenario, logs):
    return review_logs(Review(scenario=scenario, logbook=Logbook(logs=logs)))


def ridden_logs(scenario, supplements_pct):
    """Exact logs of trips out and back, each driven to the plan for its own time."""
    logs = []
    for pct in supplements_pct:
        rows, so_far = [np.zeros((1, 3))], np.zeros(3)
        for reverse in (False, True):
            for ato in map(Ato, courses_of(scenario.changed(reverse=reverse))):
                ride = ato.optimal(ato.flat_out.time_s * (1 + pct / 100))
                trace = ride.trace[:, [TIME, POSITION, SPEED]]
                rows.append(trace - trace[0] + so_far + (25, 0, 0))
                so_far = rows[-1][-1] * (1, 1, 0)
        time, *columns = np.concatenate(rows).T
        seconds = np.arange(0, time[-1] + 20, 0.5)
        table = zip(seconds, *(np.interp(seconds, time, c) for c in columns), strict=True)
        text = "".join(f"{t},{m:.3f},{v:.4f}\n" for t, m, v in table)
        logs.append(Log.of(f"{pct}.csv", f"Time (s),Odometer (m),Speed (m/s)\n{text}".encode()))
    return logs


@cache
def random_railway(seed, logs=False, timetable=False, supply=False, driver="ato", losses=False):
    random = np.random.default_rng(seed)
    lengths = random.permutation([700, 1150, 1600, 2100])[:3] + random.integers(0, 100, 3)
    slope = [(0, int(lengths[0]), random.uniform(-12, 12))]
    train = metro(payload_kg=random.uniform(0, 30e3), auxiliary_power_w=random.uniform(1e4, 8e4))
    train = train.changed(losses=table(rough(seed)) if losses else None)
    track = line(
        *lengths.tolist(),
        limits=[(0, 9000, 80)],
        gradients=slope,
        train=train,
        receptivity=random.uniform(0.6, 1),
    )
    if timetable:
        out, back = (
            Timings(
                running_s=np.round((metres / 20 + 32) * random.uniform(1.05, 1.3, 3)).tolist(),
                dwell_s=random.integers(15, 50, 2).tolist(),
                trips_a_day=int(random.integers(80, 300)),
            )
            for metres in (lengths, lengths[::-1])
        )
        track = track.changed(timetable=Timetable(forward=out, reverse=back, mark="published"))
    power = Power(
        supply=assumed_supply(track),
        synchronize_s=[None, 0][seed % 2],
        planned=[Addition(post_m=0, kind="inverter"), Addition(post_m=9e3, kind="storage")],
    )
    scenario = Scenario(line=track, train=train)
    assumed = Assumptions(
        driver=driver,
        adherence_pct=random.uniform(40, 95),
        tariff=random.uniform(0.1, 0.3),
        demand_charge=random.uniform(0, 10),
        programme_cost=random.uniform(1e4, 1e5),
        retiming_cost=random.uniform(1e3, 1e4),
    )
    return Railway(
        line=track,
        assumptions=assumed,
        recorded=judged(scenario, example_logs(scenario, seed)) if logs else None,
        power=power if supply else None,
    )
