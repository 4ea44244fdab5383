"""Metered logs of a train that differs from the one on paper."""

import numpy as np

from engine import Scenario
from engine.model.generic_trains import GENERIC_TRAINS
from engine.recorded.logbook import Log, Logbook, Review
from engine.recorded.review import review_logs
from engine.savings import Railway, account
from tests.engine.recorded.rides import LINE, TRAIN, file_of
from tests.engine.recorded.simulator import drive, recorder
from tests.support import line as line_of

STYLES = ("holder", "coaster", "sawtooth")
_STREET = line_of(
    *(450, 620, 380, 800, 520, 700),
    limits=[(0, 3470, 50)],
    gradients=[(200, 700, 15), (1500, 2100, -20), (2800, 3200, 8)],
)
_MAIN_LINE = line_of(
    *(3200, 2400, 4500, 2800, 3700, 5200),
    limits=[(0, 21800, 120)],
    gradients=[(1000, 4000, 6), (8000, 12000, -8), (15000, 17000, 5)],
)
RAILWAYS = {
    "tram": (_STREET, GENERIC_TRAINS["tram"]),
    "metro": (LINE, TRAIN),
    "suburban": (_MAIN_LINE, GENERIC_TRAINS["suburban"]),
}


def worse(train, resistance=2.0, regeneration=0.5, **values):
    davis = {f: resistance * getattr(train, f) for f in ("davis_a", "davis_b", "davis_c")}
    return train.changed(**davis, regen_efficiency=regeneration * train.regen_efficiency, **values)


def meter(kind, made, times, seed=0):
    """A column, by its heading. Each step of energy has noise of 3%, and each power of 5%."""
    random, clock = np.random.default_rng(seed), made.rows[:, 0]
    steps = np.diff(made.rows[:, 4], prepend=0) / 3.6e6
    if kind == "power":
        kilowatts = np.interp(times, clock[:-1], steps[1:] * 3600 / np.diff(clock))
        return {"Power (kW)": kilowatts * random.normal(1, 0.05, len(times))}
    at = {"late": times - 3, "stale": times // 10 * 10}.get(kind, times)
    kwh = np.interp(at, clock, np.cumsum(steps.clip(0) if kind == "drawn" else steps))
    kwh = np.cumsum(np.diff(kwh, prepend=0) * random.normal(1, 0.03, len(times)))
    kwh += random.uniform(500, 600)
    return {"Energy (kWh)": np.floor(kwh) if kind == "whole" else kwh.round(2)}


def trips(line, train, runs, seed=0, styles=STYLES, one_way=False):
    """Journeys out and back, with this many runs in all."""
    count, made = len(line.stations) - 1, []
    for number, first in enumerate(range(0, runs, count)):
        calls = range(count + 1)[:: -1 if number % 2 and not one_way else 1][: runs - first + 1]
        style = styles[(seed + number) % len(styles)]
        made.append(drive(line, train, calls, style, 100 * seed + number, jerk=0.8))
    return made


def files(journeys, kind="fine", sensor=recorder, seed=0):
    logs = [(made, sensor(made)) for made in journeys]
    return [
        file_of(log, **meter(kind, made, log.time_s, 100 * seed + number))
        for number, (made, log) in enumerate(logs)
    ]


def asked(line, train, data):
    logs = [Log.of(f"log{number}.csv", each) for number, each in enumerate(data, 1)]
    scenario = Scenario(line=line, train=train, point_mass=True)
    return Review(scenario=scenario, logbook=Logbook(logs=logs), reverse=False)


def judged(line, train, journeys, sensor=recorder):
    """On logs without a meter: the error of the energy as a share, and the saving by driving."""
    reviewed = review_logs(asked(line, train, [file_of(sensor(made)) for made in journeys]))
    truth = [row[3] for made in journeys for row in made.truth]
    assert len(reviewed.runs) == len(truth)
    railway = Railway(line=line, train=train, recorded=reviewed, point_mass=True)
    saving = account(railway.driving_alone()).saving.kwh
    return sum(run.model_kwh for run in reviewed.runs) / sum(truth) - 1, saving
