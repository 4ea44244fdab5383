"""Run a scenario: the one path that the page, the command line and the tests share."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine import heuristic, optimal, scoring
from engine.history import Recorder
from engine.library import DEFAULT_TRAIN, load_train
from engine.methods import Recipe, resolve
from engine.model.result import History, Result, SegmentResult
from engine.model.scenario import DEFAULT_SUPPLEMENT_PCT, Scenario
from engine.objectives import Target
from engine.physics.course import Course, courses_of
from engine.physics.cruising import cruising
from engine.physics.records import Floats
from engine.progress import Leg, Progress
from engine.timetable import schedule_of, shared_schedule, tight_segments
from engine.units import JOULES_PER_KWH

# Closer to the schedule than this is on time.
ON_TIME_S = 0.05


def _leg(course: Course, speeds: Floats) -> Leg:
    seconds, energy = course.totals(speeds)
    return Leg(speeds, seconds, energy, Target.of([course], seconds).fitness(energy))


class Optimization:
    """A scenario, checked and ready. Iterate over it for progress, then ask for the result.

    Building one raises InputError for a run that cannot be made. To cancel, stop iterating.
    """

    def __init__(self, scenario: Scenario) -> None:
        started = time.perf_counter()
        self.notices: list[str] = []
        train = scenario.train or scenario.line.train
        if train is None:
            train = load_train(DEFAULT_TRAIN)
            self.notices.append(f"{scenario.line.name} has no train, so the {train.name} is used.")
        scenario = scenario.changed(train=train)
        if scenario.supplement_pct is None and not (
            scenario.run_time_s or scenario.segment_times_s or scenario.keep_timetable
        ):
            scenario = scenario.changed(supplement_pct=DEFAULT_SUPPLEMENT_PCT)
        if scenario.line.tunnels and not train.tunnel_drag:
            self.notices.append(f"{train.name} has no tunnel data, so air drag doubles in tunnels.")
        self.scenario, self._recipe = resolve(scenario)
        self.courses = courses_of(scenario)
        self.schedule = schedule_of(scenario, self.courses)
        self.notices += tight_segments(scenario, self.courses)
        self._one_deadline = (
            self._recipe.objective.whole_trip
            if self._recipe
            else scenario.share_slack and scenario.method == "optimal"
        )
        self.strategy = self._recipe.strategy if self._recipe else None
        self._optima: list[optimal.Iterate] = []
        self._recorder = Recorder(self.courses)
        self._steps = self._work()
        self._legs: list[Leg] = []
        self._elapsed = time.perf_counter() - started

    def __iter__(self) -> "Optimization":
        return self

    def __next__(self) -> Progress:
        started = time.perf_counter()
        progress = next(self._steps)
        self._recorder.add(progress)
        self._legs = progress.legs
        self._elapsed += time.perf_counter() - started
        return progress

    def history(self) -> History:
        """The generations so far."""
        return self._recorder.history()

    def result(self) -> Result:
        """Finish what is left, and score the run against its baselines."""
        for _ in self:
            pass
        started = time.perf_counter()
        times = [leg.time for leg in self._legs]
        if self._one_deadline:
            self.schedule = shared_schedule(times, sum(self.schedule))
        best = self._optima or [optimal.optimum(*group) for group in self._groups(times, False)]
        segments = tuple(map(scoring.segment_result, self.courses, self._legs, self.schedule, best))
        total = scoring.total(segments)
        if not self._optima and (self._one_deadline or self.scenario.share_slack):
            # A method that may move time between segments is held to an optimum that may too.
            shared = zip(
                self.courses, optimal.optimum(self.courses, sum(times)).speeds, strict=True
            )
            joules = sum(course.totals(run)[1] for course, run in shared)
            total = total.changed(optimum_energy_kwh=joules / JOULES_PER_KWH)
        return Result(
            scenario=self.scenario,
            segments=segments,
            total=total,
            history=self.history(),
            notices=(*self.notices, *self._punctuality(segments)),
            elapsed_s=self._elapsed + time.perf_counter() - started,
        )

    def _groups(self, times: list[float], shared: bool) -> list[tuple[Sequence[Course], float]]:
        """Courses with the deadline that they share."""
        if shared:
            return [(self.courses, sum(times))]
        return [([c], max(t, c.flat_out_time)) for c, t in zip(self.courses, times, strict=True)]

    def _work(self) -> Iterator[Progress]:
        scenario = self.scenario
        if scenario.method == "optimal":
            yield from self._iterations()
            return
        if scenario.share_slack and not self._one_deadline:
            best = optimal.optimum(self.courses, sum(self.schedule))
            times = [_leg(*run).time for run in zip(self.courses, best.speeds, strict=True)]
            self.schedule = shared_schedule(times, sum(self.schedule))
        if self._recipe:
            yield from self._generations(self._recipe)
        elif scenario.method == "cruising":
            speeds = map(cruising, self.courses, self.schedule)
            yield Progress(1, 1, len(self.courses), list(map(_leg, self.courses, speeds)))
        else:
            yield Progress(1, 1, len(self.courses), [_leg(c, c.flat_out) for c in self.courses])

    def _generations(self, recipe: Recipe) -> Iterator[Progress]:
        groups = self._groups(self.schedule, self._one_deadline)
        plain = recipe.strategy.without_comfort()
        if plain != recipe.strategy and not heuristic.keeps_time(groups, recipe.strategy):
            self.notices.append("The comfort factors are left out: with them no run is on time.")
            recipe = replace(recipe, strategy=plain)
        self.strategy = recipe.strategy
        yield from heuristic.search(groups, recipe, self.scenario.seed)

    def _iterations(self) -> Iterator[Progress]:
        groups = self._groups(self.schedule, self._one_deadline)
        solvers = [optimal.iterates(*group) for group in groups]
        for number, iterates in enumerate(zip(*solvers, strict=True), start=1):
            self._optima = [replace(it, speeds=[run]) for it in iterates for run in it.speeds]
            speeds = (iterate.speeds[0] for iterate in self._optima)
            steps = sum(iterate.steps for iterate in self._optima)
            yield Progress(number, optimal.ROUNDS, steps, list(map(_leg, self.courses, speeds)))

    def _punctuality(self, segments: Sequence[SegmentResult]) -> Iterator[str]:
        early = sum(segment.delay_s < -ON_TIME_S for segment in segments)
        if early and self.scenario.method == "optimal":
            yield (
                f"The train arrives early on {early} of {len(segments)} segments: "
                "driving any slower there would save no energy."
            )
        late = [segment for segment in segments if segment.delay_s > ON_TIME_S]
        if late:
            worst = max(late, key=lambda segment: segment.delay_s)
            yield (
                f"The train is late on {len(late)} of {len(segments)} segments, most on "
                f"{worst.name}: {worst.delay_s:.1f} s, or "
                f"{worst.delay_s / worst.scheduled_time_s:.1%} of its schedule."
            )


def optimize(scenario: Scenario) -> Result:
    """Run a scenario to its end."""
    return Optimization(scenario).result()
