"""What a user knows of a true railway. Each part is hidden or not by its own throw."""

import numpy as np
from numpy.random import Generator

from benchmarks.blind.truth import Truth
from engine import Line, Scenario, Timetable, Timings, Train
from engine.model.base import Provenance
from engine.model.generic_trains import GENERIC_TRAINS, completed
from engine.physics.stepping import POSITION, SPEED, TIME
from engine.recorded.limits import with_limits
from engine.recorded.logbook import Log, Logbook, Review
from engine.recorded.review import review_logs
from engine.savings import Railway

# Each part's states, from the best known, with their chances.
_KNOWN = {
    "train": {"whole": 0.25, "brochure": 0.4, "generic": 0.35},
    "limits": {"given": 0.55, "hidden": 0.45},
    "gradients": {"given": 0.5, "hidden": 0.5},
    "times": {"seconds": 0.55, "no dwell": 0.1, "minutes": 0.2, "none": 0.15},
    "driving": {"logs": 0.3, "hidden": 0.7},
}
_IN_A_BROCHURE = (
    *("length_m", "mass_kg", "max_speed_kmh", "max_traction_power_w", "max_traction_force_n"),
    *("max_acceleration_m_s2", "max_deceleration_m_s2"),
)
_ASSUMED_DWELL_S = 20


def _train(truth: Truth, known: str) -> Train:
    published = Provenance(mark="published")
    if known == "whole":
        return truth.train.changed(provenance=dict.fromkeys(Train.model_fields, published))
    if known == "generic":
        return GENERIC_TRAINS[truth.kind]
    figures = {name: value for name in _IN_A_BROCHURE if (value := getattr(truth.train, name))}
    return completed(truth.kind, "From a brochure", figures, dict.fromkeys(figures, published))


def _timings(times_s: list[int], dwell_s: int, known: str, random: Generator) -> Timings:
    """A feed of minutes or without dwell has the usual dwell taken out, as its reader does."""
    between = len(times_s) - 1
    if known == "seconds":
        return Timings(
            running_s=times_s, dwell_s=[dwell_s] * between, precision=["exact"] * len(times_s)
        )
    legs = np.add(times_s, [*[dwell_s] * between, 0])
    if known == "minutes":
        legs = np.diff(np.round((np.cumsum([0, *legs]) + random.uniform(0, 60)) / 60) * 60)
    running = np.maximum(legs - [*[_ASSUMED_DWELL_S] * between, 0], 1)
    precision = ["hidden dwell"] * len(times_s) * (known == "no dwell")
    return Timings(
        running_s=running.tolist(), dwell_s=[_ASSUMED_DWELL_S] * between, precision=precision
    )


def _logs(truth: Truth, random: Generator) -> list[Log]:
    """Some trips out and back, by a recorder that reads whole km/h from a worn wheel."""
    logs = []
    for number in range(random.integers(2, 9)):
        driver, rows, so_far = (
            random.integers(len(truth.rides[0][0])),
            [np.zeros((1, 3))],
            np.zeros(3),
        )
        for ride in (rides[driver] for way in truth.rides for rides in way):
            trace = ride.trace[:, [TIME, POSITION, SPEED]]
            rows.append(trace - trace[0] + so_far + (truth.dwell_s, 0, 0))
            so_far = rows[-1][-1] * (1, 1, 0)
        time, _, speed = np.concatenate(rows).T
        seconds = np.arange(random.random(), time[-1] + 20)
        kmh = np.round(np.interp(seconds, time, speed) * 3.6 * random.uniform(0.98, 1.02))
        text = "".join(f"{t:.2f},{v:.0f}\n" for t, v in zip(seconds, kmh, strict=True))
        logs.append(Log.of(f"{number}.csv", f"Time (s),Speed (km/h)\n{text}".encode()))
    return logs


def as_known(truth: Truth, seed: int, informed: bool = False) -> tuple[Railway, dict[str, str]]:
    """The railway that a user would enter, and the state of each part.

    An `informed` user has every part, and the receptivity too. Nobody knows the future adherence.
    """
    random = np.random.default_rng((seed, 2))
    known = {part: str(random.choice(list(p), p=list(p.values()))) for part, p in _KNOWN.items()}
    known = {part: next(iter(states)) for part, states in _KNOWN.items()} if informed else known
    receptivity = {"receptivity": Provenance(mark="inferred")} if informed else {}
    line = Line(
        receptivity=truth.line.receptivity if informed else 1,
        provenance=receptivity,
        name="As known",
        stations=truth.line.stations,
        speed_limits=truth.line.speed_limits if known["limits"] == "given" else (),
        gradients=truth.line.gradients if known["gradients"] == "given" else (),
        train=_train(truth, known["train"]),
    )
    if known["times"] != "none":
        out, back = (_timings(way, truth.dwell_s, known["times"], random) for way in truth.times_s)
        line = line.changed(timetable=Timetable(forward=out, reverse=back, mark="published"))
    if known["driving"] == "hidden":
        return Railway(line=line), known
    review = Review(scenario=Scenario(line=line), logbook=Logbook(logs=_logs(truth, random)))
    reviewed = review_logs(review)
    # Every other user confirms the limits that the logs suggest.
    if reviewed.limits and random.random() < 0.5:
        line = with_limits(line, reviewed.limits, confirmed=reviewed.limits)
        reviewed = review_logs(review.changed(scenario=Scenario(line=line)))
    return Railway(line=line, recorded=reviewed), known
