"""A hilly line, and journeys on it as files."""

from functools import cache

import numpy as np

from engine import Scenario
from engine.recorded.logbook import Log, Logbook, Review
from engine.recorded.review import review_logs
from engine.recorded.samples import Samples
from tests.engine.recorded import simulator
from tests.support import line, metro

LINE = line(
    *(1400, 900, 2100, 1150, 700, 1700),
    limits=[(0, 7950, 72), (0, 150, 45), (3000, 3400, 50)],
    gradients=[(300, 1000, 12), (2500, 3600, -18), (4500, 5200, 9), (6400, 7300, -6)],
)
TRAIN = metro()
OUT = tuple(range(7))
BACK = OUT[::-1]


@cache
def journey(calls=OUT, style="holder", seed=0, halt=None):
    return simulator.drive(LINE, TRAIN, calls, style, seed, {halt: 0.6} if halt else {})


def table(headings, *columns, delimiter=","):
    rows = (delimiter.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([headings, *rows, ""]).encode()


def file_of(samples, **more):
    """Samples as a table with plain headings."""
    columns = {
        "Time (s)": samples.time_s,
        "Speed (m/s)": samples.speed_m_s,
        "Odometer (m)": samples.odometer_m,
        "Latitude": samples.latitude,
        "Longitude": samples.longitude,
    } | more
    columns = {name: values for name, values in columns.items() if values is not None}
    texts = (
        [f"{value:.7f}" for value in values] if isinstance(values, np.ndarray) else values
        for values in columns.values()
    )
    return table(",".join(columns), *texts)


def ride(*slow, top=28.0, rate=0.7):
    """7 km, with one rate for power and braking, keeping to each (from, to, m/s)."""
    metres = np.linspace(0, 7000, 70_001)
    squares = np.full(len(metres), top**2)
    for start, end, speed in [(0, 0, 0), (7000, 7000, 0), *slow]:
        away = np.maximum(start - metres, metres - end).clip(0)
        squares = np.minimum(squares, speed**2 + 2 * rate * away)
    speeds = np.sqrt(squares)
    times = 20 + np.append(0, np.cumsum(0.2 / (speeds[1:] + speeds[:-1])))
    seconds = np.arange(times[-1] + 20)
    return file_of(Samples(seconds, np.interp(seconds, times, speeds)))


def review(*files, on=LINE, answers=None, reverse=None, train=TRAIN, removed=(), **options):
    logs = [Log.of(f"log{n}.csv", data, answers=answers or {}) for n, data in enumerate(files, 1)]
    scenario = Scenario(line=on, train=train, point_mass=not train.length_m)
    logbook = Logbook(logs=logs, removed=removed)
    return review_logs(Review(scenario=scenario, logbook=logbook, reverse=reverse, **options))


def calls_of(reviewed):
    """Each run's two stations, by their index on the line."""
    last = len(reviewed.scenario.line.stations) - 1
    ends = [(run.reverse, run.number - 1, run.number + run.skipped) for run in reviewed.runs]
    return [(last - a, last - b) if reverse else (a, b) for reverse, a, b in ends]
