"""Driver training: the plan that a trainee is shown, and the official score of a drive."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.driving.ato import Ato
from engine.driving.ride import AtoRide
from engine.errors import CannotRunError, InputError
from engine.model.result import Trajectory
from engine.model.scenario import Scenario
from engine.operation.drives import Drive, Score
from engine.operation.exercise import Attempt, Exercise
from engine.operation.riding import Ride, guard_of
from engine.physics import stepping
from engine.physics.course import Course
from engine.physics.records import Floats
from engine.physics.stepping import STEP_S, replay, response_record, standing_at
from engine.planning import scoring
from engine.planning.optimization import Optimization
from engine.solver.optimal import optimum
from engine.units import JOULES_PER_KWH, KMH_PER_M_S
from engine.wording import number, seconds, signed

_OVERSPEED_M_S = 0.3
_SAME_PLACE_M = 10
_TRACTION_DONE = 0.95
# Between these distances from the mark, all points fade away.
OFF_THE_PLATFORM_M = 30, 60


def _points(value: float, full_up_to: float, none_from: float) -> float:
    return float(np.interp(value, (full_up_to, none_from), (100, 0)))


@dataclass(frozen=True)
class Lesson:
    """One segment of an exercise."""

    course: Course
    schedule: float

    @cached_property
    def ghost(self) -> Trajectory:
        """The optimum on schedule for a train without delays, which the cab shows as a ring."""
        return scoring.trajectory(self.course, optimum([self.course], self.schedule).speeds[0])

    @cached_property
    def _best(self) -> AtoRide:
        """The drivable optimum, which `optimize` also gives for a drivable scenario."""
        ato = Ato(self.course)
        try:
            return ato.optimal(self.schedule)
        except CannotRunError:
            # An exercise that ATO cannot finish must still open, for its attempts' debriefs.
            return ato.ride(np.array(self.ghost.speed_m_s))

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
        track = course.vehicle, course.intervals, course.positions, guard_of(course)
        trace = replay(*track, response_record(course.train), state, drive.commands())
        return Ride(course, trace, int(state["trips"]))

    def _against_optimum(self, ridden: Ride) -> tuple[float, float]:
        """The optimum at the ride's own time, in kWh, and the ride's excess over it in percent."""
        course = self.course
        best = optimum([course], max(ridden.time_s, course.flat_out_time)).speeds[0]
        kwh = course.totals(best)[1] / JOULES_PER_KWH
        # Net energy may be near zero on a descent, and is then no base for a percentage.
        base = max(abs(kwh), 0.25 * course.energy_scale / JOULES_PER_KWH)
        return kwh, 100 * (ridden.energy_kwh - kwh) / base

    def score(self, ridden: Ride) -> Score:
        course, delay, error = self.course, ridden.time_s - self.schedule, ridden.stop_error_m
        optimum_kwh, excess = self._against_optimum(ridden)
        # No drive with delays and a jerk limit reaches the optimum; the advised one sets the mark.
        unavoidable = self._against_optimum(self.model_ride)[1]
        overspeed = STEP_S * int((ridden.over_the_limit > _OVERSPEED_M_S).sum())
        roughness = np.abs(ridden.jerks).sum() / max(np.abs(self.model_ride.jerks).sum(), 1e-9)
        points = {
            "energy": _points(excess - unavoidable, 2, 40),
            "punctuality": _points(abs(delay), 2, max(12, 0.1 * self.schedule)),
            "stop": _points(abs(error), 0.5, 10),
            "overspeed": 0 if ridden.emergency_brakes else _points(overspeed, 0, 10),
            "comfort": 0 if ridden.emergency_brakes else _points(roughness, 1.5, 5),
        }
        # A train that is left far from its platform has not made the run, however thriftily.
        made = _points(abs(error), *OFF_THE_PLATFORM_M) / 100
        return Score(
            name=course.name,
            points={key: value * made for key, value in points.items()},
            time_s=ridden.time_s,
            delay_s=delay,
            energy_kwh=ridden.energy_kwh,
            optimum_kwh=optimum_kwh,
            stop_error_m=error,
            overspeed_s=overspeed,
            emergency_brakes=ridden.emergency_brakes,
        )

    def _spending(self, ridden: Ride, place: float) -> Floats:
        """In kWh: traction before and after a place, what was not returned, and auxiliaries."""
        drawn = ridden.trace[:, stepping.TRACTION_ENERGY]
        before = float(np.interp(place, ridden.positions, drawn))
        auxiliaries = self.course.train.auxiliary_power_w * ridden.time_s
        rest = ridden.trace[-1, stepping.ENERGY] - drawn[-1] - auxiliaries
        return np.array([before, drawn[-1] - before, rest, auxiliaries]) / JOULES_PER_KWH

    def _trip(self, ridden: Ride) -> tuple[int, float] | None:
        """The step at which ATP first took over, and the speed that was permitted there."""
        if not ridden.emergency_brakes:
            return None
        squares = np.square(guard_of(self.course))
        permitted = np.sqrt(np.interp(ridden.positions, self.course.positions, squares))
        excess = ridden.speeds - permitted
        row = int((excess >= min(stepping.ATP_MARGIN_M_S, excess.max())).argmax())
        return row, float(permitted[row])

    def emergency(self, ridden: Ride) -> str:
        """Why ATP braked, and what to do instead. Empty where it did not."""
        if not (trip := self._trip(ridden)):
            return ""
        (row, permitted), start = trip, self.course.positions[0]
        limit = ridden.speeds[row] - ridden.over_the_limit[row]
        remedy = (
            "Brake sooner, and stay under the dashed braking curve"
            if permitted < limit - _OVERSPEED_M_S
            else "Ease off before you reach the limit"
        )
        return (
            f"ATP applied the emergency brake at {ridden.positions[row] - start:,.0f} m: you ran "
            f"at {ridden.speeds[row] * KMH_PER_M_S:.0f} km/h where "
            f"{permitted * KMH_PER_M_S:.0f} km/h was permitted. {remedy}."
        )

    def _interruption(self, ridden: Ride, cut_off: int) -> tuple[str, float] | None:
        """What interrupted a drive, and where, so that restarting is not called late coasting."""
        start = self.course.positions[0]
        if trip := self._trip(ridden):
            place = float(ridden.positions[trip[0]])
            return f"Emergency brake at {place - start:,.0f} m, with the power around it", place
        halts = (ridden.speeds == 0) & (ridden.positions > start + _SAME_PLACE_M)
        if halts[:cut_off].any():
            place = float(ridden.positions[halts.argmax()])
            return f"Stopped at {place - start:,.0f} m and started again", place
        return None

    def findings(self, ridden: Ride) -> list[tuple[str, float]]:
        """Where energy went, against the advised drive. The amounts add up to the difference."""
        start = self.course.positions[0]
        # Coasting begins where nearly all traction is done: a last dab of power does not count.
        drawn = [run.trace[:, stepping.TRACTION_ENERGY] for run in (self.model_ride, ridden)]
        rows = [joules.searchsorted(_TRACTION_DONE * joules[-1]) for joules in drawn]
        cut_offs = [float(self.model_ride.positions[rows[0]]), float(ridden.positions[rows[1]])]
        advised, own = cut_offs
        coasted = (
            f"Coasted {abs(own - advised):,.0f} m {'late' if own > advised else 'early'}"
            if abs(own - advised) > _SAME_PLACE_M
            else "Power around the coasting point"
        )
        cause, own = self._interruption(ridden, int(rows[1])) or (coasted, own)
        place = min(advised, own)
        before, after, regenerated, auxiliaries = (
            self._spending(ridden, place) - self._spending(self.model_ride, place)
        ).tolist()
        found = [
            (cause, after),
            (
                f"Used {'more' if before > 0 else 'less'} power over the first "
                f"{place - start:,.0f} m",
                before,
            ),
            (f"Braking returned {'less' if regenerated > 0 else 'more'} to the line", regenerated),
            (
                f"Auxiliaries ran {seconds(abs(ridden.time_s - self.model_ride.time_s))} "
                f"{'longer' if auxiliaries > 0 else 'less'}",
                auxiliaries,
            ),
        ]
        return sorted(found, key=lambda finding: -abs(finding[1]))


def in_words(findings: list[tuple[str, float]]) -> list[str]:
    said = [
        f"{what}: {signed(kwh, 1 if abs(kwh) >= 1 else 2)} kWh"
        for what, kwh in findings
        if abs(kwh) >= 0.01
    ]
    total = sum(kwh for _, kwh in findings)
    difference = f"{number(abs(total), 2)} kWh {'more' if total > 0 else 'less'} than"
    return [*said, f"In all, {difference if round(total, 2) else 'the same as'} the advised drive."]


def judged(
    plan: Sequence[Lesson], drives: Sequence[Drive], trainee: str, advice: bool
) -> tuple[Attempt, list[Ride]]:
    """Replay and score the segments that have been driven so far."""
    if len(drives) > len(plan):
        raise InputError("The segments changed during the drive. Start again.")
    rides = list(map(Lesson.replay, plan, drives))
    scores = tuple(map(Lesson.score, plan, rides))
    return Attempt(trainee=trainee, advice=advice, drives=tuple(drives), scores=scores), rides


def lessons(scenario: Scenario) -> list[Lesson]:
    run = Optimization(scenario)
    if scenario.drivable and scenario.share_slack:
        # Each segment's share of the time is known only once the run is solved.
        run.result()
    return list(map(Lesson, run.courses, run.schedule))


def lessons_of(exercise: Exercise) -> list[Lesson]:
    return lessons(exercise.scenario)
