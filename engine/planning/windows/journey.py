"""Turn a journey into an ordinary scenario: its stops, its segments and its running time."""

import math

from engine.errors import InputError
from engine.model.line import SHORTEST_SEGMENT_M, Line, Station
from engine.model.scenario import GREATEST_SUPPLEMENT_PCT, Scenario
from engine.model.window import Window
from engine.physics.course import courses_of
from engine.planning.windows.plan import WindowPlan
from engine.wording import some_of

_MOST_NAMED = 5


def _station_at(line: Line, reverse: bool, post: float) -> Station:
    """The line's station there, or a new one that carries on the passengers of the one before."""
    stations = line.stops(reverse)
    nearest = min(stations, key=lambda station: abs(station.post_m - post))
    if abs(nearest.post_m - post) < SHORTEST_SEGMENT_M:
        return nearest
    first = line.stations[0].post_m
    before = [s for s in line.stations if abs(s.post_m - first) < abs(post - first)]
    riders = before[-1].passengers if before else 0
    return Station(name=f"Halt at km {post / 1e3:g}", post_m=post, passengers=riders)


def _with_stops(scenario: Scenario, notices: list[str]) -> Scenario:
    line, stations = scenario.line, scenario.line.stops(scenario.reverse)
    start, end = stations[0].post_m, stations[-1].post_m

    def along(place: Station | Window) -> float:
        return (place.post_m - start) * (1 if end > start else -1)

    windows, stops = list(scenario.windows), set()
    ends = min(map(along, windows), default=0), max(map(along, windows), default=0)
    for i, window in enumerate(windows):
        if not -SHORTEST_SEGMENT_M < along(window) < abs(end - start) + SHORTEST_SEGMENT_M:
            raise InputError(
                f"Window {i + 1} (post {window.post_m:,.10g} m) lies outside the line, which goes "
                f"from post {start:,.10g} m to {end:,.10g} m."
            )
        if window.greatest_kmh == 0 or window.departure or along(window) in ends:
            stops.add(stop := _station_at(line, scenario.reverse, window.post_m))
            windows[i] = window.changed(post_m=stop.post_m)
    if len(stops) < 2:
        raise InputError("A journey needs a window where it starts, and one where it ends.")
    first, last = min(stops, key=along), max(stops, key=along)
    passed = [s for s in stations if along(first) < along(s) < along(last) and s not in stops]
    served = sorted({*stations, *stops} - {*passed}, key=along)
    if passed:
        names = some_of((station.name for station in passed), _MOST_NAMED)
        notices.append(f"The journey does not stop at {names}.")
    if tuple(served) != stations:
        if scenario.keep_timetable or scenario.segment_times_s:
            raise InputError("This journey has stops of its own, which segment times do not fit.")
        line = line.changed(
            stations=served[:: -1 if scenario.reverse else 1], timetable=None, service=None
        )
    segments = tuple(range(served.index(first) + 1, served.index(last) + 1))
    if scenario.segments not in ((), segments):
        raise InputError("A journey sets where the run starts and ends, so choose no segments.")
    whole = len(segments) == len(served) - 1
    return scenario.changed(line=line, windows=windows, segments=() if whole else segments)


def settled(scenario: Scenario, notices: list[str]) -> Scenario:
    """The scenario, whose train is set, with the stops and the deadline of its journey.

    The train stops where the greatest speed is 0, and at both ends. Its running time is the last
    latest time less the dwells, unless the scenario has a time of its own.
    """
    if not scenario.journey:
        return scenario
    scenario = _with_stops(scenario, notices)
    if scenario.keep_timetable or scenario.segment_times_s:
        return scenario.changed(journey=False)
    end = scenario.line.stops(scenario.reverse)[scenario.segment_numbers[-1]].post_m
    due = [w.latest_s for w in scenario.windows if w.post_m == end and w.latest_s is not None]
    if due and scenario.supplement_pct is None and not scenario.run_time_s:
        courses = courses_of(scenario)
        longest = [(1 + GREATEST_SUPPLEMENT_PCT / 100) * c.flat_out_time for c in courses]
        plan = WindowPlan(scenario, courses, longest, longest, shared=True)
        seconds = math.ceil(100 * (sum(plan.times) + min(due) - plan.arrival_s) - 1e-6) / 100
        scenario = scenario.changed(run_time_s=max(seconds, sum(c.flat_out_time for c in courses)))
    return scenario.changed(journey=False, share_slack=len(scenario.segment_numbers) > 1)
