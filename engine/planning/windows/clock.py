"""Where a run's windows lie, and when and how fast a run passes them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.errors import InputError, located
from engine.model.scenario import Scenario
from engine.model.window import Window
from engine.physics.course import Course
from engine.physics.records import UNLIMITED, Floats
from engine.units import KMH_PER_M_S

TIME, SPEED = LOW, HIGH = 0, 1
UNITS = ("s", "km/h")
NO_BOUNDS = (-UNLIMITED, UNLIMITED)
# A window is kept to within this many seconds, or km/h.
KEPT = 0.05

# Positions, and a row of speeds at them for each run over one course.
Profiles = tuple[Floats, Floats]


@dataclass(frozen=True)
class Place:
    """A window's course, by its index in the run, and its node. A departure is at node 0."""

    course: int
    node: int
    position: float
    arrives: bool
    name: str


def _place(window: Window, number: int, courses: Sequence[Course]) -> Place:
    track, ends = courses[0].track, [course.positions[-1] for course in courses]
    position, start = track.position(window.post_m), courses[0].positions[0]
    station = dict(zip(track.stops, track.stations, strict=True)).get(position)
    leaves = window.departure or position == start
    what = f"{'leaving' if leaves else 'arriving at'} {station.name}, " if station else ""
    name = f"{number} ({what}post {window.post_m:,.10g} m)"
    with located(f"Window {name}"):
        if not start <= position <= ends[-1]:
            raise InputError(
                f"lies outside the run, which goes from post {track.post(start):,.10g} m to "
                f"{track.post(ends[-1]):,.10g} m"
            )
        if leaves and (not station or position == ends[-1]):
            raise InputError("is a departure, but the train does not leave a stop there")
        if station and window.least_kmh:
            raise InputError(f"asks for {window.least_kmh:g} km/h where the train stops")
        if not station and window.greatest_kmh == 0:
            raise InputError(
                "asks for a stop where the line has no station; add one, or run the windows as a "
                "journey"
            )
    index = int(np.searchsorted(ends, position, "right" if leaves else "left"))
    node = int(courses[index].positions.searchsorted(position))
    return Place(index, node, position, bool(station) and not leaves, name)


def _bounds(window: Window) -> list[list[float]]:
    pairs = (window.earliest_s, window.latest_s), (window.least_kmh, window.greatest_kmh)
    return [[low or -UNLIMITED, UNLIMITED if high is None else high] for low, high in pairs]


def misses(bounds: Floats, values: Floats) -> Floats:
    """How far values lie above their bounds, or below them as a negative number."""
    return values - np.clip(values, bounds[..., LOW], bounds[..., HIGH])


class Clock:
    """Times a run at its windows. `bounds[window, TIME or SPEED, LOW or HIGH]` is in s or km/h."""

    def __init__(self, scenario: Scenario, courses: Sequence[Course]) -> None:
        if any(b.number != a.number + 1 for a, b in pairwise(courses)):
            raise InputError("Timing windows need segments that follow one another.")
        self.places = [_place(w, n, courses) for n, w in enumerate(scenario.windows, start=1)]
        self.bounds = np.array([_bounds(window) for window in scenario.windows])
        timetable = scenario.line.timetable
        dwells = timetable.timings(scenario.reverse).dwell_s if timetable else ()
        # The least dwell before each course: the timetable's, unless windows bound both its ends.
        self.dwells = np.zeros(len(courses))
        for i in range(1, len(courses) if dwells else 0):
            if not (self.leaving(i) and any(p.arrives and p.course == i - 1 for p in self.places)):
                self.dwells[i] = dwells[courses[i].number - 2]

    def leaving(self, course: int) -> list[int]:
        """The windows on the departure of a course."""
        return [w for w, p in enumerate(self.places) if (p.course, p.node) == (course, 0)]

    def read(
        self, profiles: Sequence[Profiles], not_before: Floats, first: int = 0
    ) -> tuple[Floats, Floats]:
        """Return `values[run, window, TIME or SPEED]` and `departures[course, run]`.

        The profiles are those of the courses from `first` on; other windows get NaN. A train
        leaves a stop after its dwell, and not before the time given for that course.
        """
        ready = np.zeros(len(profiles[0][1]))
        values, departures = np.full((len(ready), len(self.places), 2), np.nan), []
        for i, (positions, speeds) in enumerate(profiles, start=first):
            departures.append(np.maximum(ready + self.dwells[i], not_before[i]))
            durations = 2 * np.diff(positions) / np.maximum(speeds[:, :-1] + speeds[:, 1:], 1e-9)
            times = np.cumsum(np.column_stack((departures[-1], durations)), axis=1)
            ready = times[:, -1]
            for w, place in enumerate(self.places):
                if place.course == i:
                    # A ride has nodes of its own, and may halt a little off the mark.
                    at = np.inf if place.arrives else place.position if place.node else -np.inf
                    node = np.interp(at, positions, np.arange(len(positions)))
                    near, share = [int(node), int(np.ceil(node))], [1 - node % 1, node % 1]
                    values[:, w, TIME] = times[:, near] @ share
                    values[:, w, SPEED] = speeds[:, near] @ share * KMH_PER_M_S
        return values, np.array(departures)
