"""Run a scenario: the one path that the page, the command line and the tests share."""

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import starmap

from engine.driving.ato import ON_TIME_S as RIDDEN_ON_TIME_S
from engine.driving.ato import Ato
from engine.driving.ride import AtoRide
from engine.errors import CannotRunError
from engine.library import DEFAULT_TRAIN, load_train
from engine.model.result import History, Result, SegmentResult
from engine.model.scenario import DEFAULT_SUPPLEMENT_PCT, Scenario
from engine.physics.cores import in_slices
from engine.physics.course import Course, courses_of
from engine.physics.cruising import cruising
from engine.physics.records import Floats
from engine.planning import scoring
from engine.planning.schedule import (
    is_tight,
    schedule_of,
    shared_schedule,
    shared_slack,
    tight_notice,
)
from engine.planning.windows import journey
from engine.planning.windows.plan import WindowPlan
from engine.search import heuristic, published
from engine.search.history import Recorder
from engine.search.methods import Recipe, resolve
from engine.search.objectives import Target
from engine.search.progress import Leg, Progress
from engine.search.strategies import AtoTable
from engine.solver import optimal
from engine.units import JOULES_PER_KWH

# Closer to the schedule than this is on time.
ON_TIME_S = 0.05
# Roughly, with the tries that it takes to be on time.
_STEPS_IN_A_RIDE = 4000
RIDDEN = "Ridden by ATO"
_BEHIND = "The ride passes each post a second or two after the plan, and may so miss a window."


def with_train(scenario: Scenario, notices: list[str]) -> Scenario:
    """Set the scenario's train: its own, else its line's, else the default one, with a notice."""
    if not (train := scenario.train or scenario.line.train):
        train = load_train(DEFAULT_TRAIN)
        notices.append(f"{scenario.line.name} has no train, so the {train.name} is used.")
    return scenario.changed(train=train)


def _untimed(scenario: Scenario) -> dict[str, object]:
    return dict(scenario) | dict.fromkeys(("supplement_pct", "run_time_s", "segment_times_s"))


def _leg(course: Course, speeds: Floats) -> Leg:
    seconds, energy = course.totals(speeds)
    return Leg(speeds, seconds, energy, Target.of([course], seconds).fitness(energy))


def _ride(ato: Ato, method: str, seconds: float, plan: Floats | None = None) -> AtoRide:
    """A method's drivable plan. Only a search needs to bring the plan that it found."""
    if method == "flat-out":
        return ato.flat_out
    if method == "cruising":
        return ato.cruising(seconds)
    if method == "optimal" or plan is None:
        return ato.optimal(seconds)
    return ato.on_time(plan, seconds)


def _rides(atos: Sequence[Ato], method: str, times: Sequence[float]) -> list[AtoRide]:
    """Each segment's ride. They do not depend on each other, so the cores share them."""
    found = {}

    def ride_some(part: slice) -> None:
        for index in range(len(atos))[part]:
            found[index] = _ride(atos[index], method, times[index])

    in_slices(ride_some, len(atos), _STEPS_IN_A_RIDE)
    return [found[index] for index in range(len(atos))]


class Optimization:
    """A scenario, checked and ready. Iterate over it for progress, then ask for the result.

    Building one raises InputError for a run that cannot be made. To cancel, stop iterating.
    If it is `watched`, a drivable optimum shows the solver's iterations before its ride.
    `courses` stand in for the scenario's own, as where recorded runs bound them.
    An earlier run that this is `like` lends its courses and flat-out rides, if they are the same.
    Each step has a leg for each segment, with its time in s and its energy in J.

    >>> from coastline import Optimization, Scenario, load_line
    >>> run = Optimization(Scenario(line=load_line("ankaray"), segments=[1, 2], method="coast-ga"))
    >>> len(next(run).legs), len(run.result().segments)
    (2, 2)
    """

    def __init__(
        self,
        scenario: Scenario,
        watched: bool = False,
        courses: Sequence[Course] = (),
        like: "Optimization | None" = None,
    ) -> None:
        started, self._watched = time.perf_counter(), watched
        self.notices: list[str] = []
        scenario = journey.settled(with_train(scenario, self.notices), self.notices)
        if scenario.supplement_pct is None and not (
            scenario.run_time_s or scenario.segment_times_s or scenario.keep_timetable
        ):
            scenario = scenario.changed(supplement_pct=DEFAULT_SUPPLEMENT_PCT)
        if scenario.line.tunnels and (train := scenario.train) and not train.tunnel_drag:
            self.notices.append(f"{train.name} has no tunnel data, so air drag doubles in tunnels.")
        self.scenario, self._recipe = resolve(scenario)
        self.courses: list[Course]
        self._atos: list[Ato]
        if like and _untimed(like.scenario) == _untimed(self.scenario):
            self.courses, self._atos = like.courses, like._atos
        else:
            self.courses = list(courses) or courses_of(scenario)
            self._atos = [Ato(course) for course in self.courses if scenario.drivable]
        # A ride is slower than its plan, so a drivable run's least times are the ridden ones.
        self.least = [ato.flat_out.time_s for ato in self._atos] or [
            course.flat_out_time for course in self.courses
        ]
        self.schedule = schedule_of(scenario, self.courses, self.least)
        self._tight = self._tight_segments()
        self._shares = scenario.share_slack and not self._tight
        if self._recipe:
            # A kept timetable holds at every station, unless its slack is shared.
            held = self._tight or (scenario.keep_timetable and not self._shares)
            self._one_deadline = self._recipe.objective.whole_trip and not held
        else:
            self._one_deadline = self._shares and scenario.method == "optimal" and not self._atos
        self.strategy = self._recipe.strategy if self._recipe else None
        self._windows = None
        if scenario.windows:
            shared = self._shares or self._one_deadline
            times = self._allowed(), self._deadlines()
            self._windows = WindowPlan(scenario, self.courses, *times, shared)
        self._optima: list[optimal.Iterate] = []
        self._rides: list[AtoRide] = []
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

    def flat_out(self) -> list[Floats]:
        """The flat-out speeds at each course's nodes, as they are ridden if the run is drivable."""
        ridden = [ato.flat_out.speeds_at(ato.course.positions) for ato in self._atos]
        return ridden or [course.flat_out for course in self.courses]

    def history(self) -> History:
        """The generations so far."""
        return self._recorder.history()

    def result(self) -> Result:
        """Finish what is left, and score the run against its baselines."""
        for _ in self:
            pass
        started = time.perf_counter()
        times = [leg.time for leg in self._legs]
        if self._one_deadline and not self._rides:
            self._share(times)
        best = self._optima or [optimal.optimum(*group) for group in self._apart(times)]
        segments = tuple(
            map(scoring.ridden_result, self._atos, self._rides, self.schedule, best)
            if self._rides
            else map(scoring.segment_result, self.courses, self._legs, self.schedule, best)
        )
        total = scoring.total(segments)
        if not self._optima and (self._one_deadline or self._shares):
            # A method that may move time between segments is held to an optimum that may too.
            total = total.changed(optimum_energy_kwh=scoring.optimum_kwh(self.courses, sum(times)))
        departures = published.notices(self.scenario, self._problems(), self._legs)
        result = Result(
            scenario=self.scenario,
            segments=segments,
            total=total,
            history=self.history(),
            notices=(*self.notices, *departures, *self._punctuality(segments)),
            elapsed_s=self._elapsed + time.perf_counter() - started,
        )
        return self._windows.scored(result) if self._windows else result

    def _apart(self, times: list[float]) -> list[tuple[Sequence[Course], float]]:
        return [([c], max(t, c.flat_out_time)) for c, t in zip(self.courses, times, strict=True)]

    def _problems(self) -> list[tuple[Sequence[Course], float]]:
        """The groups of courses that are planned together, each with its deadline."""
        times = self._deadlines()
        return [(self.courses, sum(times))] if self._one_deadline else self._apart(times)

    def _tight_segments(self) -> set[int]:
        """Find the indexes of the segments that have too little time, and add a notice of it."""
        total, least = sum(self.schedule), sum(self.least)
        if self.scenario.share_slack:
            if not is_tight(total, least):
                return set()
            self.notices.append(tight_notice("The whole trip", total, least))
            return set(range(len(self.courses)))
        tight = [i for i, seconds in enumerate(self.schedule) if is_tight(seconds, self.least[i])]
        for i in tight:
            place = f"Segment {self.courses[i].number} ({self.courses[i].name})"
            self.notices.append(tight_notice(place, self.schedule[i], self.least[i]))
        return set(tight)

    def _allowed(self) -> list[float]:
        """The schedule, with flat-out's time where that is too tight."""
        return [self.least[i] if i in self._tight else t for i, t in enumerate(self.schedule)]

    def _deadlines(self) -> list[float]:
        """The times to plan for: the schedule, less what a ride adds to a plan."""
        times = self._allowed()
        if not self._atos or isinstance(self.strategy, AtoTable):
            return times
        return [seconds - ato.lost_s for seconds, ato in zip(times, self._atos, strict=True)]

    def _share(self, times: list[float]) -> None:
        """Move the schedule's time between segments, to where a plan takes it."""
        if self._atos:
            slack = [t - c.flat_out_time for t, c in zip(times, self.courses, strict=True)]
            self.schedule = shared_slack(slack, self.least, sum(self.schedule))
        else:
            self.schedule = shared_schedule(times, sum(self.schedule))

    def _work(self) -> Iterator[Progress]:
        method, count = self.scenario.method, len(self.courses)
        if method == "optimal" and not self._atos:
            yield from self._iterations()
            return
        if self._shares and not self._one_deadline and self._windows:
            self._share(self._windows.times)
        elif self._shares and not self._one_deadline:
            best = optimal.optimum(self.courses, sum(self._deadlines()))
            self._share([_leg(*run).time for run in zip(self.courses, best.speeds, strict=True)])
        if self._recipe:
            yield from self._generations(self._recipe)
        elif self._atos and self._windows and method == "optimal":
            legs = self._ridden(self._windows.ridden(self._atos))
            if self._shares:
                self.schedule = shared_schedule([leg.time for leg in legs], sum(self.schedule))
            yield Progress(1, 1, count, legs)
        elif self._atos:
            last = Progress(1, 1, count, [])
            for step in self._iterations() if self._watched and method == "optimal" else ():
                yield replace(step, expected=step.expected + 1)
                last = Progress(step.number + 1, step.expected + 1, step.evaluations, [], RIDDEN)
            # Those optima were for the plan's time, and the ride is scored against its own.
            self._optima = []
            yield replace(last, legs=self._ridden(_rides(self._atos, method, self._allowed())))
        elif method == "cruising":
            speeds = map(cruising, self.courses, self._deadlines())
            yield Progress(1, 1, count, list(map(_leg, self.courses, speeds)))
        else:
            yield Progress(1, 1, count, [_leg(c, c.flat_out) for c in self.courses])

    def _ridden(self, rides: Iterable[AtoRide]) -> list[Leg]:
        self._rides = list(rides)
        legs = []
        for course, run in zip(self.courses, self._rides, strict=True):
            energy = run.energy_kwh * JOULES_PER_KWH
            fitness = Target.of([course], run.time_s).fitness(energy)
            legs.append(Leg(run.speeds_at(course.positions), run.time_s, energy, fitness))
        return legs

    def _generations(self, recipe: Recipe) -> Iterator[Progress]:
        groups = self._problems()
        free = [group for i, group in enumerate(groups) if i not in self._tight]
        plain = recipe.strategy.without_comfort()
        if plain != recipe.strategy and not heuristic.keeps_time(free, recipe.strategy):
            self.notices.append("The comfort factors are left out: with them no run is on time.")
            recipe = replace(recipe, strategy=plain)
        self.strategy = recipe.strategy
        flat_out = {i: _leg(self.courses[i], self.courses[i].flat_out) for i in self._tight}
        flat_out = {i: replace(leg, mean_fitness=leg.fitness) for i, leg in flat_out.items()}
        penalty = self._windows.penalty if self._windows else None
        for progress in heuristic.search(groups, recipe, self.scenario.seed, penalty):
            legs = [flat_out.get(i, leg) for i, leg in enumerate(progress.legs)]
            yield replace(progress, legs=legs)
        if self._atos:
            if self._one_deadline:
                self._share([leg.time for leg in legs])
            rides = map(Ato.on_time, self._atos, (leg.speeds for leg in legs), self._allowed())
            last = progress.number + 1
            yield Progress(last, last, progress.evaluations, self._ridden(rides), RIDDEN)

    def _iterations(self) -> Iterator[Progress]:
        groups = self._problems()
        solvers = self._windows.iterates() if self._windows else starmap(optimal.iterates, groups)
        for number, iterates in enumerate(zip(*solvers, strict=True), start=1):
            self._optima = [replace(it, speeds=[run]) for it in iterates for run in it.speeds]
            speeds = (iterate.speeds[0] for iterate in self._optima)
            steps = sum(iterate.steps for iterate in self._optima)
            yield Progress(number, optimal.ROUNDS, steps, list(map(_leg, self.courses, speeds)))

    def _punctuality(self, segments: Sequence[SegmentResult]) -> Iterator[str]:
        near = RIDDEN_ON_TIME_S if self._atos else ON_TIME_S
        free = [segment for i, segment in enumerate(segments) if i not in self._tight]
        # With windows, the plan itself says why it is early.
        early = 0 if self._windows else sum(segment.delay_s < -near for segment in free)
        arrives = f"The train arrives early on {early} of {len(segments)} segments"
        if early and self._atos and self.scenario.method != "flat-out":
            yield f"{arrives}: it cannot safely be driven any slower there."
        elif early and self.scenario.method == "optimal":
            yield f"{arrives}: driving any slower there would save no energy."
        # A search ends near its schedule and not on it, and no timetable shows under a second.
        if late := [segment for segment in free if segment.delay_s > RIDDEN_ON_TIME_S]:
            worst = max(late, key=lambda segment: segment.delay_s)
            yield (
                f"The train is late on {len(late)} of {len(segments)} segments, most on "
                f"{worst.name}: {worst.delay_s:.1f} s, or "
                f"{worst.delay_s / worst.scheduled_time_s:.1%} of its schedule."
            )


def optimize(scenario: Scenario) -> Result:
    """Find the plan for a scenario, and score it against flat-out, cruising and the optimum.

    The default method minimizes the energy in motion, which is what traction and auxiliaries draw
    less what braking returns, within every limit and on time. docs/solver.md gives the method.
    A run that the train cannot make raises CannotRunError.

    Without resistance, 100 t at 1 m/s² cover 1,000 m in 100 s at v = 11.27 m/s, since
    1000 / v + v = 100. That takes m v² / 2 = 1.76 kWh:

    >>> from coastline import Line, Scenario, Station, Train, optimize
    >>> rates = {"max_acceleration_m_s2": 1, "max_deceleration_m_s2": 1}
    >>> train = Train(name="Ideal", mass_kg=100_000, max_speed_kmh=80, davis_a=0, **rates)
    >>> stations = [Station(name="A", post_m=0), Station(name="B", post_m=1000)]
    >>> scenario = Scenario(line=Line(name="Level", stations=stations), train=train, run_time_s=100)
    >>> round(optimize(scenario).total.energy_kwh, 2)
    1.76
    """
    return Optimization(scenario).result()


def drivable_rides(
    result: Result, segments: Sequence[SegmentResult] = ()
) -> list[tuple[Ato, AtoRide]]:
    """Some or all of a result's plans, each made to be ridden in its scheduled time."""
    chosen = segments or result.segments
    courses = courses_of(result.scenario, tuple(segment.number for segment in chosen))
    rides, method = [], result.scenario.method
    for course, segment in zip(courses, chosen, strict=True):
        ato, plan = Ato(course), scoring.speeds_on(course, segment)
        if result.scenario.windows:
            # Solving again would forget the windows, so the plan itself is ridden.
            lost = 0.0 if result.scenario.drivable else ato.lost_s
            rides.append((ato, ato.on_time(plan, segment.time_s + lost)))
        else:
            rides.append((ato, _ride(ato, method, segment.scheduled_time_s, plan)))
    return rides


def drivable_result(result: Result) -> Result:
    """A result as it is ridden on its own schedule, without a new search.

    An ATO follows the plan with the train's delays and jerk limit, so every time (s) and energy
    (kWh) becomes the ride's. See "Drivable plans" in docs/model.md.

    >>> from coastline import Scenario, drivable_result, load_line, optimize
    >>> ideal = optimize(Scenario(line=load_line("ankaray"), segments=[1]))
    >>> drivable_result(ideal).total.energy_kwh > ideal.total.energy_kwh
    True
    """
    if result.scenario.drivable:
        return result
    if result.scenario.windows and result.scenario.method == "optimal":
        # Where the ride cannot keep them, it follows the plan as it is.
        with suppress(CannotRunError):
            return optimize(result.scenario.changed(drivable=True))
    segments = tuple(
        scoring.ridden_result(
            ato, run, segment.scheduled_time_s, optimal.optimum([ato.course], run.time_s)
        )
        for (ato, run), segment in zip(drivable_rides(result), result.segments, strict=True)
    )
    times = [max(s.scheduled_time_s, s.flat_out_time_s) for s in segments]
    scenario = result.scenario.timed(segment_times_s=times, share_slack=False, drivable=True)
    return result.changed(
        scenario=scenario.without_windows(),
        segments=segments,
        total=scoring.total(segments),
        notices=[_BEHIND] if scenario.windows else [],
        timekeeping=None,
    )


def drivable_optimum_kwh(result: Result) -> list[float]:
    """Each segment's drivable optimum in the time it took, to judge a ridden search fairly."""
    pairs = zip(courses_of(result.scenario), result.segments, strict=True)
    return [Ato(course).optimal(segment.time_s).energy_kwh for course, segment in pairs]
