"""Logs bound the plan. Where limits are not given, no plan is faster at a place than some run was.

Nor does it brake harder than the runs usually do, unless the user says that it may.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from engine.driving.ato import EARLY_S, Ato
from engine.model.line import SpeedLimit, Stretch
from engine.model.scenario import Scenario
from engine.physics.course import Course, courses_of
from engine.physics.forces import passages
from engine.planning.optimization import with_train
from engine.recorded.envelope import Runs, bound_to, braked_late, braking_at, passable, speeds_at
from engine.recorded.limits import limits_given, overlap_m, with_limits
from engine.recorded.model import PLACES, Bound, Key, RecordedRun, Reference, Reviewed
from engine.recorded.reference import course_of, reference
from engine.recorded.restrictions import inferred_limits, without
from engine.units import JOULES_PER_KWH, KMH_PER_M_S


class Planner:
    """Holds runs against their plans. `limits` are inferred from the runs of both directions."""

    def __init__(
        self,
        scenario: Scenario,
        groups: Sequence[Runs],
        full_braking: bool = False,
        removed: Sequence[SpeedLimit] = (),
    ) -> None:
        self._full_braking, self._removed = full_braking, removed
        self.limits = inferred_limits(scenario.line, groups, removed)
        self._limited = scenario.changed(line=with_limits(scenario.line, self.limits))

    def _bound(self, runs: Runs) -> Bound:
        speeds = without(runs, [row for row in self._removed if row.holds(runs.key[0])])
        speeds = braked_late(runs.course, speeds) if self._full_braking else speeds
        segment = Stretch(start_m=runs.ends[0], end_m=runs.ends[1])
        behind = runs.course.track.train_length
        return Bound(
            places_m=runs.places.round(3).tolist(),
            speed_kmh=(passable(runs.course, speeds) * KMH_PER_M_S).round(2).tolist(),
            braking_m_s2=None if self._full_braking else runs.usual_braking(),
            limits=[row for row in self.limits if overlap_m(row, segment) > -behind],
        )

    def reference(self, runs: Runs) -> Reference:
        """The runs' reference. Their fields gain the energies of the optimum and the plan."""
        times = np.array([fields["time_s"] for fields in runs.fields])
        free = np.array([fields["held_s"] is None for fields in runs.fields])
        course, bound = runs.course, None if runs.given else self._bound(runs)
        if bound:
            course = bound_to(course_of(self._limited, runs.key), bound)
            # Near the bound a tenth of a second is worth much, so a plan gets none that a run lost
            # between the nodes.
            times = np.where(free, np.minimum(times, runs.times_on(course)), times)
        usual_s, ato = float(np.median(times[free] if free.any() else times)), Ato(course)
        found, optima, plans = reference(course, runs.key, times, usual_s, ato if bound else None)
        if bound:
            # A plan that arrives later is no rival, so such a run is its own plan.
            own = np.array([fields["model_kwh"] for fields in runs.fields])
            plans = np.where(times <= ato.flat_out.time_s + EARLY_S, own, plans)
            optima = np.where(
                times <= course.flat_out_time + EARLY_S, own, np.minimum(optima, plans)
            )
        for fields, best, plan in zip(runs.fields, optima.round(4), plans.round(4), strict=True):
            fields |= {"optimum_kwh": best, "plan_kwh": plan}
        return found.changed(bound=bound)


@lru_cache(maxsize=4)
def _planned_again(document: str) -> Reviewed:
    reviewed = Reviewed.model_validate_json(document)
    groups: dict[Key, Runs] = {
        r.key: Runs.on(reviewed.scenario, r.key) for r in reviewed.references
    }
    measured = [dict(run) for run in reviewed.runs]
    for run, fields in zip(reviewed.runs, measured, strict=True):
        runs, course = groups[run.key], groups[run.key].course
        kept = PLACES * course.length, np.array(run.manner.speed_kmh) / KMH_PER_M_S
        runs.add(fields, *kept)
        if run.drawn_kwh is None:
            speeds = passable(course, speeds_at(runs.places, *kept))
            joules = passages(course.vehicle, course.intervals, speeds)[2].clip(0).sum()
            fields["drawn_kwh"] = round(joules / JOULES_PER_KWH, 4)
    planner = Planner(reviewed.scenario, list(groups.values()), reviewed.full_braking)
    references = [
        found if groups[found.key].given else planner.reference(groups[found.key])
        for found in reviewed.references
    ]
    again = [RecordedRun(**fields) for fields in measured]
    return reviewed.changed(runs=again, references=references, limits=planner.limits)


def bounded(reviewed: Reviewed) -> Reviewed:
    """The review itself, unless an earlier release stored it.

    Then its plans are worked out again where limits are not given, from the speeds that it kept.
    Elsewhere its figures stay, and its runs only gain the energy that they drew.
    """
    if all(run.drawn_kwh is not None for run in reviewed.runs):
        return reviewed
    return _planned_again(reviewed.model_dump_json())


def _as_slow_as_seen(reviewed: Reviewed, course: Course) -> list[SpeedLimit]:
    """The inferred limits for a way that has no runs, with nothing taken off for a train's length.

    Only runs of both ways show where a restriction ends, since that length may be assumed.
    """
    back = course.track.post(0) - course.track.post(course.track.train_length)
    return [
        row.changed(start_m=row.span[0] + min(back, 0), end_m=row.span[1] + max(back, 0))
        if row in reviewed.restrictions
        else row
        for row in reviewed.limits
    ]


def bounded_courses(scenario: Scenario, reviewed: Reviewed) -> list[Course]:
    """The scenario's courses, under the bound of the review's runs where limits are not given.

    A segment that was logged only the other way, or only by trains that pass its stations, keeps
    the inferred limits and the usual braking.
    """
    scenario, reviewed = with_train(scenario, []), bounded(reviewed)
    line, reverse = scenario.line, scenario.reverse
    courses, given = courses_of(scenario), limits_given(line, reverse)
    bounds = {found.key: found.bound for found in reviewed.references if found.bound}
    logged, unlogged = (
        scenario.changed(line=with_limits(line, limits))
        for limits in (reviewed.limits, _as_slow_as_seen(reviewed, courses[0]))
    )

    def kept(course: Course) -> Course:
        number = course.number
        if own := bounds.get((reverse, number, 0)):
            return bound_to(courses_of(logged, (number,))[0], own)
        seen = {reverse: number, not reverse: len(line.stations) - number}
        near = [b for (way, n, skipped), b in bounds.items() if 0 <= seen[way] - n <= skipped]
        rate = min(filter(None, (bound.braking_m_s2 for bound in near)), default=None)
        course = courses_of(unlogged, (number,))[0] if near else course
        return replace(course, train=braking_at(course.train, rate))

    return [course if given[course.number - 1] else kept(course) for course in courses]
