"""What a review comes to: where most is to gain, and how two groups of runs differ."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.model.line import SpeedLimit
from engine.model.result import MODES
from engine.recorded.model import RecordedRun, Reviewed
from engine.recorded.samples import counted
from engine.recorded.segments import RecordedSegment, all_recorded_segments, drawn_kwh, model_error
from engine.wording import number, share

# A difference is taken as real beyond this many standard errors.
_SURE = 2


def ranked(
    segments: Sequence[RecordedSegment], trips_a_year: float | Callable[[RecordedSegment], float]
) -> list[tuple[RecordedSegment, float]]:
    """Rank segments by the kWh that each could save in a year, given the trips over it.

    Where some trips call at a station and others pass it, they are shared as the logs have them.
    """

    def part(recorded: RecordedSegment) -> float:
        same_way = (s for s in segments if s.reference.reverse == recorded.reference.reverse)
        covering = (s for s in same_way if 0 <= recorded.number - s.number <= s.reference.skipped)
        return recorded.runs / sum(s.runs for s in covering)

    trips = trips_a_year if callable(trips_a_year) else lambda _: trips_a_year
    yearly = [(each, each.gain_kwh * part(each) * trips(each)) for each in segments]
    return sorted(yearly, key=lambda pair: -pair[1])


def headline(runs: Sequence[RecordedRun]) -> str:
    free = [run for run in runs if not run.held]
    if not runs:
        return "No run between stations could be judged"
    if not free:
        return "Every run was held at a signal, so none says how it is driven"
    used, gain = sum(run.model_kwh for run in free), sum(run.gain_kwh for run in free)
    if gain <= 0:
        return "These runs use no more than the drivable plan at the same times"
    saved = share(gain, used, drawn_kwh(free))
    return f"Driving to the plan would save {saved} on these runs, at the same running times"


def basis(runs: Sequence[RecordedRun]) -> str:
    free, error = [run for run in runs if not run.held], model_error(runs)
    said = (
        f"By the model, {counted(len(free), 'run')} took "
        f"{number(sum(run.model_kwh for run in free), 1)} kWh in motion, where the "
        f"drivable plan takes {number(sum(run.plan_kwh for run in free), 1)} kWh "
        f"and the ideal optimum {number(sum(run.optimum_kwh for run in free), 1)} kWh."
    )
    if held := len(runs) - len(free):
        said += f" This leaves out {counted(held, 'run')} that a signal held."
    if error:
        said += f" Against the meter, the model's error is {error}."
    return said


def awaiting_limits(reviewed: Reviewed) -> str:
    """A headline for runs that are all their own plans for want of limits, and else nothing."""
    segments = all_recorded_segments(reviewed)
    if segments and all(each.reference.bound and not each.gain_kwh for each in segments):
        return "These runs show no gain until their speed limits are known"
    return ""


def bounding(reviewed: Reviewed) -> str:
    """What holds the plans back where limits are not given, and what would free them."""
    bounded = [each for each in all_recorded_segments(reviewed) if each.reference.bound]
    if not bounded:
        return ""
    said = (
        f"Speed limits are not given for {counted(len(bounded), 'logged segment')}, so no plan "
        "there is faster at any place than the runs were"
    )
    said += "." if reviewed.full_braking else ", or brakes harder than they usually do."
    if not reviewed.full_braking and 2 * sum(each.runs == 1 for each in bounded) > len(bounded):
        said += " A single run is then its own plan, and gains about nothing."
        if len(reviewed.references) < 2 * (len(reviewed.scenario.line.stations) - 1):
            said += " The year's saving also counts the segments without runs, taken as cruised."
    return f"{said} To see more of the gain, add runs, give the limits, or confirm inferred ones."


def limit_rows(reviewed: Reviewed) -> list[tuple[SpeedLimit, str]]:
    """The inferred limits, each with its kind. The restrictions come first."""
    speeds = [(row, "Line speed") for row in reviewed.limits if row not in reviewed.restrictions]
    rows = [(row, "Restriction") for row in reviewed.restrictions] + speeds
    return [(row, kind + row.way_text) for row, kind in rows]


@dataclass(frozen=True)
class Change:
    """How a second group of runs differs from a first, over one run of each segment in both.

    `driving_kwh` is the part of the change in energy that the other running times do not explain.
    Its standard error needs two runs of a segment in a group.
    """

    segments: int
    first_kwh: float
    second_kwh: float
    time_s: float
    driving_kwh: float
    standard_error_kwh: float | None

    def in_words(self, second: str, first: str) -> str:
        change = self.second_kwh - self.first_kwh
        does = "costs" if self.driving_kwh > 0 else "saves"
        said = (
            f"Over the {counted(self.segments, 'segment')} that both have, {second} took "
            f"{number(abs(change), 1)} kWh {'more' if change > 0 else 'less'} than {first} "
            f"({number(self.second_kwh, 1)} against {number(self.first_kwh, 1)} kWh), and "
            f"{number(abs(self.time_s))} s {'more' if self.time_s > 0 else 'less'}. With the "
            f"running times allowed for, the driving {does} "
            f"{number(abs(self.driving_kwh), 1)} kWh"
        )
        if self.standard_error_kwh is None:
            return f"{said}. There are too few runs to tell this from chance."
        doubt = _SURE * self.standard_error_kwh
        chance = ", which may be chance" if abs(self.driving_kwh) < doubt else ""
        return f"{said}, give or take {number(doubt, 1)} kWh{chance}."


def compare(
    reviewed: Reviewed, first: Sequence[RecordedRun], second: Sequence[RecordedRun]
) -> Change:
    earlier = {each.reference.key: each for each in all_recorded_segments(reviewed, first)}
    later = {each.reference.key: each for each in all_recorded_segments(reviewed, second)}
    pairs = [(earlier[key], later[key]) for key in earlier if key in later]
    if not pairs:
        raise InputError(
            "The two groups have no segment in common, so they cannot be compared. Choose groups "
            "that ran between the same stations, in the same direction."
        )
    gains = [np.array([run.gain_kwh for run in each.free]) for pair in pairs for each in pair]
    # The variance is pooled, since a segment seldom has runs enough for its own.
    freedom = sum(len(values) - 1 for values in gains)
    squares = sum(len(values) * values.var() for values in gains)
    error = np.sqrt(squares / freedom * sum(1 / len(v) for v in gains)) if freedom else None
    return Change(
        segments=len(pairs),
        first_kwh=sum(a.energy_kwh for a, _ in pairs),
        second_kwh=sum(b.energy_kwh for _, b in pairs),
        time_s=sum(b.time_s - a.time_s for a, b in pairs),
        driving_kwh=sum(b.gain_kwh - a.gain_kwh for a, b in pairs),
        standard_error_kwh=None if error is None else float(error),
    )


def groups(reviewed: Reviewed) -> dict[str, dict[str, list[RecordedRun]]]:
    """Group the runs by log and by each kind of label, except a kind that gives only one group."""
    found: dict[str, dict[str, list[RecordedRun]]] = {}
    for run in reviewed.runs:
        for kind, label in {"log": reviewed.logs[run.log].name, **run.labels}.items():
            found.setdefault(kind, {}).setdefault(label, []).append(run)
    return {kind: labels for kind, labels in found.items() if len(labels) > 1}


def entry(reviewed: Reviewed, run: RecordedRun, drivers: bool = False) -> dict[str, Any]:
    """A run's figures by name, leaving out the unknown ones. Its driver is named only if asked."""
    figures = {
        "number": run.number,
        "name": reviewed.reference(run).name,
        "reverse": run.reverse,
        "skipped_stations": run.skipped,
        "log": reviewed.logs[run.log].name,
        "began": run.began,
        "time_s": run.time_s,
        "energy_kwh": run.energy_kwh,
        "optimum_energy_kwh": run.optimum_kwh,
        "plan_energy_kwh": run.plan_kwh,
        "model_energy_kwh": run.model_kwh,
        "metered_energy_kwh": run.metered_kwh,
        "held": run.held,
        "held_s": run.held_s,
        "dwell_s": run.dwell_s,
    } | {f"{mode}_share": share for mode, share in zip(MODES, run.manner.shares, strict=True)}
    labels = {name: label for name, label in run.labels.items() if drivers or name != "driver"}
    return {name: value for name, value in figures.items() if value is not None} | labels
