"""What a class's progress at the simulator would be worth in a year. It never enters the saving."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from engine.model.scenario import Scenario
from engine.operation.classroom import by_trainee
from engine.operation.entries import HandedIn
from engine.operation.exercise import Attempt, Exercise
from engine.operation.training import OFF_THE_PLATFORM_M, lessons_of
from engine.planning.optimization import with_train
from engine.savings.measures.base import Measure
from engine.savings.memory import remembered
from engine.savings.railway import Railway
from engine.savings.year import account
from engine.units import JOULES_PER_KWH


@dataclass(frozen=True)
class Progress:
    """Energy in motion over the optimum, as a mean over the trainees who can be compared."""

    trainees: int
    first_kwh_per_km: float
    latest_kwh_per_km: float


@dataclass(frozen=True)
class Worth:
    """In a year. `ceiling_kwh` is what the railway's account gives for driving to the plan."""

    simulated_kwh: float
    ceiling_kwh: float

    @property
    def kwh(self) -> float:
        """A first try at a simulator is far worse than real driving, so a gain is capped."""
        return min(self.simulated_kwh, max(self.ceiling_kwh, 0))


def is_on(railway: Railway, exercise: Exercise) -> bool:
    """Whether it has the railway's stations and train. It may add a load or a restriction."""

    def named(scenario: Scenario) -> tuple[object, ...]:
        train = with_train(scenario, []).train
        return train and train.name, [(stop.name, stop.post_m) for stop in scenario.line.stations]

    return named(exercise.scenario) == named(railway.scenario)


def _made_the_run(attempt: Attempt) -> bool:
    return all(
        abs(score.stop_error_m) <= OFF_THE_PLATFORM_M[0] and not score.emergency_brakes
        for score in attempt.scores
    )


def _pairs(own: Sequence[HandedIn]) -> Iterator[tuple[HandedIn, HandedIn]]:
    """A trainee's first and latest attempt at each exercise, both with advice or both without."""
    alike: dict[tuple[str, bool], list[HandedIn]] = {}
    for each in own:
        if each.counts and _made_the_run(each.attempt):
            alike.setdefault((each.exercise, each.attempt.advice), []).append(each)
    return ((tries[0], tries[-1]) for tries in alike.values() if len(tries) > 1)


@remembered(32)
def _on_schedule(exercise: Exercise) -> tuple[float, list[float]]:
    """An exercise's length in km, and each segment's optimum on schedule in kWh."""
    plan = lessons_of(exercise)
    joules = (each.course.totals(np.array(each.ghost.speed_m_s))[1] for each in plan)
    return sum(each.course.length for each in plan) / 1e3, [j / JOULES_PER_KWH for j in joules]


def _excess_kwh(attempt: Attempt, on_schedule_kwh: Sequence[float]) -> float:
    """Over the optimum at the drive's own time, so that arriving late is no saving.

    An early drive is held to the schedule's optimum, or else running flat-out would be faultless.
    """
    return sum(
        score.energy_kwh - (scheduled if score.delay_s < 0 else score.optimum_kwh)
        for score, scheduled in zip(attempt.scores, on_schedule_kwh, strict=True)
    )


def progress(attempts: Iterable[HandedIn], exercises: Mapping[str, Exercise]) -> Progress | None:
    """Over these exercises. None until someone has two attempts that can be compared."""
    rates = []
    for own in by_trainee(each for each in attempts if each.exercise in exercises).values():
        driven = []
        for pair in _pairs(own):
            km, optimum = _on_schedule(exercises[pair[0].exercise])
            driven.append([km, *(_excess_kwh(each.attempt, optimum) for each in pair)])
        if driven:
            km, first, latest = map(sum, zip(*driven, strict=True))
            rates.append((first / km, latest / km))
    return Progress(len(rates), *map(fmean, zip(*rates, strict=True))) if rates else None


def worth(made: Progress, railway: Railway) -> Worth:
    """As if every driver gained as much on every km, on the trips that are driven as planned."""
    found = account(railway.driving_alone())
    trip_km = fmean(sum(s.length_m for s in trip.segments) for trip in found.trip.plans) / 1e3
    gain = Measure("Training", "", (made.first_kwh_per_km - made.latest_kwh_per_km) * trip_km)
    return Worth(found.yearly(gain).kwh, found.yearly(found.measure("driving")).kwh)
