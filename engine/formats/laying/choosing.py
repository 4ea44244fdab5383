"""Find the track of a map that a line runs on: a route relation, or else a way along the tracks."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from engine.errors import InputError, located
from engine.formats import maps
from engine.formats.gtfs.distances import apart
from engine.formats.laying.fitting import FARTHEST_M, Fit, fit_of, has_way_back, places_of
from engine.formats.laying.track import laid
from engine.formats.reading import Reading
from engine.model.line import Line
from engine.physics.records import Floats

_TRACKS, _NONE = "tracks", "none"
_MOST_TRIED, _MOST_DOUBTS = 12, 3


class _Candidate:
    """`said` has what the map's reader told of this track, which counts only if it is chosen."""

    def __init__(self, key: str, label: str, fit: Fit, said: Reading, is_named: bool) -> None:
        self.key, self.label, self.fit, self.said, self.is_named = key, label, fit, said, is_named
        self.doubts = list(islice(fit.doubts(may_wind=is_named and not fit.passed), _MOST_DOUBTS))

    @property
    def rank(self) -> tuple[object, ...]:
        is_mirrored, gap_m = not has_way_back(self.fit.track), float(self.fit.gaps_m.mean())
        return bool(self.doubts), not self.is_named, self.fit.passed, is_mirrored, gap_m


def _is_near(places: Floats, route: maps.Route) -> bool:
    """Whether it stops at the termini, and at half of all stations. The rest may be signals."""
    if not route.stops:
        return False
    gaps = apart(places[:, None], np.array([stop[1:] for stop in route.stops])[None])
    is_near = gaps.min(axis=1) <= FARTHEST_M
    goes_along = np.sign(np.diff(gaps.argmin(axis=1)[is_near])).sum() >= 0
    return bool(is_near[0] and is_near[-1] and is_near.mean() >= 0.5 and goes_along)


def _is_named(line: Line, route: maps.Route) -> bool:
    return bool(route.ref) and route.ref.casefold() in re.split(r"[\s:,()]+", line.name.casefold())


def _relations(line: Line, railmap: maps.RailMap, reading: Reading) -> Iterator[_Candidate]:
    places = places_of(line)
    near = [r for r in railmap.routes if _is_near(places[~np.isnan(places[:, 0])], r)]
    asked_for = reading.answers.values()
    near.sort(key=lambda r: (r.id not in asked_for, not _is_named(line, r), len(r.stops)))
    for route in near[:_MOST_TRIED]:
        said = Reading(reading.answers, heard=reading.heard)
        try:
            track = maps.route_line(railmap, route.id, said)
        except InputError:
            # The tracks may still join the line's own stations, and else they give the refusal.
            continue
        if fit := fit_of(line, track):
            yield _Candidate(route.id, route.label, fit, said, _is_named(line, route))


def _along_the_tracks(line: Line, railmap: maps.RailMap, reading: Reading) -> _Candidate:
    said = Reading(reading.answers, heard=reading.heard)
    placed = [station for station in line.stations if station.latitude is not None]
    if not (fit := fit_of(line, maps.line_through(railmap, placed, said))):
        raise InputError(f"no track passes its stations in their order, within {FARTHEST_M} m")
    return _Candidate(_TRACKS, "The shortest way along the tracks", fit, said, False)


def _candidates(line: Line, railmap: maps.RailMap, reading: Reading) -> list[_Candidate]:
    """The best comes first."""
    found = sorted(_relations(line, railmap, reading), key=lambda each: each.rank)
    is_sure = found and not found[0].doubts and (found[0].is_named or not found[0].fit.passed)
    if not is_sure or _TRACKS in reading.answers.values():
        try:
            with located(f"The map does not describe {line.name}"):
                found.append(_along_the_tracks(line, railmap, reading))
        except InputError:
            if not found:
                raise
    return sorted(found, key=lambda each: bool(each.doubts))


def _why_unclear(found: list[_Candidate]) -> str:
    best, *others = found
    if best.doubts:
        return f"The map fits the line badly: {'; '.join(best.doubts)}."
    # A metro under a street passes the stops of the tram above it.
    if not best.is_named and best.fit.passed > len(best.fit.posts) / 2:
        return f"{best.label} passes the line's stations, but stops at many more."
    rivals = (each for each in others if not each.doubts and each.is_named == best.is_named)
    return "Several tracks fit the line." * any(best.fit.differs_from(r.fit) for r in rivals)


def on_its_track(line: Line, railmap: maps.RailMap, reading: Reading, key: str) -> Line:
    """The line on the map's track. Where that is unclear, the question has this `key`."""
    found = _candidates(line, railmap, reading)
    options = {each.key: f"{each.label} ({each.fit.figures})" for each in found}
    options[_NONE] = "None: leave the map out"
    question = "Which of the map's tracks does the line run on?"
    if unclear := _why_unclear(found):
        listed = "; ".join(f"{answer}, {meaning}" for answer, meaning in options.items())
        question = f"{unclear} {question} The answers are {listed}."
    answer = reading.ask(key, question, options, None if unclear else found[0].key)
    if answer == _NONE:
        reading.notices.append("The map was left out.")
        return line
    chosen = next(each for each in found if each.key == answer)
    reading.understood += [*chosen.said.understood, f"Laid on: {options[answer]}"]
    reading.notices += chosen.said.notices
    reading.notices += (f"Check the map: {doubt}." for doubt in chosen.doubts)
    if (beyond := chosen.fit.track.length_m - np.ptp(chosen.fit.posts)) > FARTHEST_M:
        reading.notices.append(
            f"The map's route runs on for {beyond:,.0f} m beyond the line. That part is left out, "
            "though what is said of the route includes it."
        )
    how = f"Taken from the map, along relation {answer}."
    if answer == _TRACKS:
        how = "Taken from the map, by the shortest way along its tracks."
        reading.notices.append(
            "The line was laid on the shortest way along the map's tracks from station to "
            "station, and not on one of its routes. Check that trains go this way."
        )
    return laid(chosen.fit, how, reading)
