"""Driver training: an exercise's lessons, each with its advised drive, its replay and its score."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil

import numpy as np

from engine.driving.ato import Ato
from engine.driving.ride import AtoRide
from engine.errors import CannotRunError, InputError
from engine.model.result import Trajectory
from engine.model.scenario import Scenario
from engine.operation.authority import Authority
from engine.operation.drives import Drive, Replayed, Score, lateness_of
from engine.operation.exercise import Attempt, Exercise
from engine.operation.findings import Trip, energy_findings, in_words, why_atp_braked
from engine.operation.marking import OFF_THE_PLATFORM_M, marked
from engine.operation.riding import Ride, guard_of
from engine.operation.traffic import CYCLE_STEPS, Convoy, Traffic, behind_leader
from engine.physics import stepping
from engine.physics.course import Course
from engine.physics.records import Floats
from engine.physics.stepping import STEP_S, replay, response_record, standing_at
from engine.planning import scoring
from engine.planning.optimization import Optimization
from engine.solver.optimal import optimum
from engine.units import JOULES_PER_KWH, KMH_PER_M_S

__all__ = ["OFF_THE_PLATFORM_M", "Lesson", "in_words", "judged", "lessons", "lessons_of"]


@dataclass(frozen=True)
class Lesson:
    """One segment of an exercise.

    With `dwell_steps` it follows the one before on the same clock. The doors then close after
    that dwell, and not before `departure_step`.
    """

    course: Course
    schedule: float
    departure_step: int = 0
    dwell_steps: int | None = None
    authority: Authority | None = None

    @cached_property
    def ghost(self) -> Trajectory:
        """The optimum on schedule for a train without delays, which the cab shows as a ring."""
        return scoring.trajectory(self.course, optimum([self.course], self.schedule).speeds[0])

    @cached_property
    def _ato(self) -> Ato:
        return Ato(self.course)

    @cached_property
    def _best(self) -> AtoRide:
        """The drivable optimum, which `optimize` also gives for a drivable scenario."""
        try:
            return self._ato.optimal(self.schedule)
        except CannotRunError:
            # An exercise that ATO cannot finish must still open, for its attempts' debriefs.
            return self._ato.ride(np.array(self.ghost.speed_m_s))

    @cached_property
    def advised(self) -> Floats:
        """The drivable optimum's speeds at the course's nodes."""
        return self._best.speeds_at(self.course.positions)

    @cached_property
    def advice(self) -> Trajectory:
        nodes, best = self.course.positions, self._best
        within = best.course.positions.searchsorted((nodes[:-1] + nodes[1:]) / 2) - 1
        return scoring.trajectory(self.course, self.advised, best.modes[within])

    @cached_property
    def coasting(self) -> tuple[float, float] | None:
        """Where the longest advised coasting begins, in m from the stop, and its speed in km/h."""
        positions = self.course.positions
        coasts = [
            (positions[b] - positions[a], a)
            for mode, a, b in self.advice.phases()
            if mode == "coast"
        ]
        if not coasts:
            return None
        node = max(coasts)[1]
        return float(positions[node] - positions[0]), float(self.advised[node] * KMH_PER_M_S)

    @cached_property
    def model_ride(self) -> Ride:
        trace = self._best.trace.copy()
        # A result counts its energy over distance, which differs by a few Wh from the steps' sum.
        trace[-1, stepping.ENERGY] = self._best.energy_kwh * JOULES_PER_KWH
        return Ride(self.course, trace, self._best.emergency_brakes)

    def replay(self, drive: Drive) -> Ride:
        course, state = self.course, standing_at(self.course.positions[0])
        if self.authority:
            trace = self.authority.replay(state, drive.commands(), drive.late_steps)
        else:
            track = course.vehicle, course.intervals, course.positions, guard_of(course)
            trace = replay(*track, response_record(course.train), state, drive.commands())
        return Replayed(course, trace, int(state["trips"]), drive)

    def authority_m(self, ridden: Ride) -> Floats | None:
        """Where the train must be able to stop, by row of the trace. None with no train ahead.

        As in Traffic, it is shown no further than the secure section beyond the stop.
        """
        if not self.authority:
            return None
        ends = self.authority.by_row(len(ridden.trace), lateness_of(ridden)[0])
        return ends.clip(max=self.course.positions[-1] + self.authority.convoy.secure_section_m)

    @cached_property
    def _slack(self) -> float:
        return max(0.0, self.schedule - self._ato.ride(self.course.flat_out).time_s)

    def score(self, ridden: Ride) -> Score:
        return marked(ridden, self.model_ride, self.schedule, self._slack)

    def _trip(self, ridden: Ride) -> Trip | None:
        if not ridden.emergency_brakes:
            return None
        nodes, squares = self.course.positions, np.square(guard_of(self.course))
        permitted = by_track = np.sqrt(np.interp(ridden.positions, nodes, squares))
        overrun = np.zeros(len(permitted), bool)
        if self.authority:
            ends = self.authority.by_row(len(permitted), lateness_of(ridden)[0])
            permitted = np.minimum(by_track, self.authority.permitted(ridden.positions, ends))
            overrun = (ridden.positions > ends) & (ridden.speeds > 0)
        excess = ridden.speeds - permitted
        row = int((overrun | (excess >= min(stepping.ATP_MARGIN_M_S, excess.max()))).argmax())
        return Trip(row, float(permitted[row]), bool(permitted[row] < by_track[row]))

    def emergency(self, ridden: Ride) -> str:
        """Why ATP braked, and what to do instead. Empty where it did not."""
        return why_atp_braked(ridden, trip) if (trip := self._trip(ridden)) else ""

    def findings(self, ridden: Ride) -> list[tuple[str, float]]:
        """Where energy went, against the advised drive. The amounts add up to the difference."""
        return energy_findings(ridden, self.model_ride, self._trip(ridden))


def _on_one_clock(plan: Sequence[Lesson], drives: Sequence[Drive]) -> list[Drive]:
    """The drives, each with the lateness that those before it leave, whatever it claims."""
    timed, arrival = [], 0
    for lesson, drive in zip(plan, drives, strict=False):
        carried, waited = 0, 0
        if lesson.dwell_steps is not None:
            carried = max(0, arrival + lesson.dwell_steps - lesson.departure_step)
            waited = drive.waited_steps
        timed.append(drive.changed(carried_steps=carried, waited_steps=waited))
        arrival = lesson.departure_step + carried + waited + drive.steps
    return timed


def judged(
    plan: Sequence[Lesson], drives: Sequence[Drive], trainee: str, advice: bool
) -> tuple[Attempt, list[Ride]]:
    """Replay and score the segments that have been driven so far."""
    if len(drives) > len(plan):
        raise InputError("The segments changed during the drive. Start again.")
    drives = _on_one_clock(plan, drives)
    rides = list(map(Lesson.replay, plan, drives))
    scores = tuple(map(Lesson.score, plan, rides))
    return Attempt(trainee=trainee, advice=advice, drives=tuple(drives), scores=scores), rides


def lessons(scenario: Scenario) -> list[Lesson]:
    run = Optimization(scenario)
    if scenario.drivable and scenario.share_slack:
        # Each segment's share of the time is known only once the run is solved.
        run.result()
    return list(map(Lesson, run.courses, run.schedule))


def _behind(lesson: Lesson, convoy: Convoy, ends_from: Callable[[float], Floats]) -> Lesson:
    """The lesson with the earliest arrival at which the train ahead does not check its drive.

    The train leaves once it has room. It then takes up to twice its running time, and stands at
    the platform for what is needed beyond that.
    """
    ends = ends_from(convoy.headway_s + lesson.departure_step * STEP_S)
    authority = Authority.over(lesson.course, convoy, ends)
    room = lesson.course.positions[0] + convoy.secure_section_m
    held = int((authority.ends_m > room).argmax())

    def eased(seconds: int) -> Lesson:
        return replace(lesson, schedule=lesson.schedule + seconds) if seconds else lesson

    def is_clear(ridden: Ride, held: int) -> bool:
        return not authority.checks(ridden, held * CYCLE_STEPS)

    if not is_clear(lesson.model_ride, held):
        more = range(ceil(lesson.schedule))
        lesson = eased(bisect_left(more, True, key=lambda s: is_clear(eased(s).model_ride, held)))
        waits = range(len(authority.ends_m))
        held = bisect_left(waits, True, held, key=lambda s: is_clear(lesson.model_ride, s))
    return replace(
        lesson,
        departure_step=lesson.departure_step + held * CYCLE_STEPS,
        authority=replace(authority, ends_m=authority.ends_m[held:]),
    )


def lessons_of(exercise: Exercise) -> list[Lesson]:
    """An exercise's lessons, with its dwells and its train ahead.

    Time that the train ahead costs moves the rest of the timetable, and is no lateness.
    """
    plan, convoy = lessons(exercise.scenario), exercise.ahead
    if not (exercise.dwells_s or convoy):
        return plan
    dwells = exercise.dwells_s
    if convoy:
        dwells = dwells or (convoy.dwell_s,) * (len(plan) - 1)
        # A leader that drove to the plan would show it to an examination's candidates.
        traffic = Traffic(scenario=exercise.scenario, service=convoy)
        ends_from = behind_leader(traffic, flat_out=not exercise.advice)
    if len(dwells) != len(plan) - 1 or min(dwells, default=0) < 0:
        raise InputError(f"Give a dwell of 0 s or more for each stop on the way: {len(plan) - 1}.")
    run: list[Lesson] = []
    for lesson, dwell in zip(plan, (None, *dwells), strict=True):
        if dwell is not None:
            steps = round(dwell / STEP_S)
            arrival = run[-1].departure_step + round(run[-1].schedule / STEP_S)
            lesson = replace(lesson, departure_step=arrival + steps, dwell_steps=steps)
        run.append(_behind(lesson, convoy, ends_from) if convoy else lesson)
    return run
