"""What a run as published has to say: where its paper is undefined, or cannot be on time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from engine.model.scenario import Scenario
from engine.physics.course import Course
from engine.physics.tracking import ARRIVED_M
from engine.search.heuristic import Encoding, Groups
from engine.search.methods import AS_PUBLISHED, REGISTRIES, Recipe, method, resolve
from engine.search.objectives import Exponential, Stepped
from engine.search.progress import Leg
from engine.search.strategies import Strategy

# No timetable shows less than a second.
_ON_TIME_S = 0.5
# The notices for parts that cannot be run wholly as published, by the part's name.
_STAYS = {
    "force-shares": "The study does not give the range of its forces, so that stays ours.",
    "zone-speeds": (
        "The paper's braking formula is undefined at a stop, so the train still brakes with a "
        "share of its brakes."
    ),
    "nsga2": "The paper's crossover formula has lost a reciprocal, so standard SBX stands in.",
    "ato-table": (
        "The paper leaves its weights and its control of the stop undefined, so those stay ours."
    ),
    "differential": "Differential evolution comes from no paper: only the driving is as published.",
    "quadratic": "The quadratic penalty comes from no paper, and is unchanged.",
}


@dataclass(frozen=True)
class _Stretch:
    """Courses that share a deadline, with the run that was found on each."""

    courses: Sequence[Course]
    deadline: float
    legs: Sequence[Leg]

    @property
    def delay(self) -> float:
        return sum(leg.time for leg in self.legs) - self.deadline

    def least_delay(self, strategy: Strategy) -> float:
        runs = (Encoding([c], strategy).totals(strategy.fastest(c)) for c in self.courses)
        return sum(float(totals[0].min()) for totals in runs) - self.deadline


def _where(stretches: Sequence[_Stretch]) -> str:
    first = stretches[0].courses
    if len(first) > 1:
        return "over the whole trip"
    others = len(stretches) - 1
    more = f" and {others} more segment{'s' * (others > 1)}" if others else ""
    return f"on {first[0].name}{more}"


def _settings(scenario: Scenario, recipe: Recipe) -> Iterator[str]:
    for role in REGISTRIES:
        name, chosen = getattr(scenario, role).name, getattr(recipe, role)
        if name in _STAYS:
            yield _STAYS[name]
        for key, value in AS_PUBLISHED.get(name, {}).items():
            if getattr(chosen, key) != value:
                title = type(chosen).model_fields[key].title
                yield f"“{title}” is as you set it, and not as published."


def _lateness(stretches: Sequence[_Stretch], recipe: Recipe, ridden: bool) -> Iterator[str]:
    least = [stretch.least_delay(recipe.strategy) for stretch in stretches]
    pairs = sorted(zip(least, stretches, strict=True), key=lambda pair: -pair[0])
    if hopeless := [stretch for delay, stretch in pairs if delay > _ON_TIME_S]:
        yield (
            f"As published, this driving cannot be on time {_where(hopeless)}: even its fastest "
            f"run is {'up to ' * (len(hopeless) > 1)}{max(least):,.1f} s late."
        )
    if ridden:
        yield "No paper makes its plan drivable: our ATO changes the plan to keep the time."
        return
    objective = recipe.objective
    rest = [stretch for delay, stretch in pairs if delay <= _ON_TIME_S]
    rest.sort(key=lambda stretch: -abs(stretch.delay))
    late = [stretch for stretch in rest if stretch.delay > _ON_TIME_S]
    if isinstance(objective, Exponential):
        band = objective.band_pct
        if outside := [s for s in rest if abs(s.delay) > s.deadline * band / 100]:
            yield (
                f"The run is still outside the {band:g}% band {_where(outside)}. The paper does "
                "not say what follows a second search."
            )
    elif late and objective.binding:
        yield f"The search found no run that is on time {_where(late)}. The paper has no remedy."
    elif late and isinstance(objective, Stepped):
        yield (
            "As published, the penalty does not bound lateness, so the search ignores the "
            "schedule, and buys energy with time."
        )


def _undefined(stretches: Sequence[_Stretch], recipe: Recipe) -> Iterator[str]:
    gaining = [s for s in stretches if sum(leg.energy for leg in s.legs) <= 0]
    if gaining and not recipe.objective.binding:
        yield f"The published fitness is undefined {_where(gaining)}: net energy is not positive."
    for course, leg in (pair for s in stretches for pair in zip(s.courses, s.legs, strict=True)):
        if leg.conduct and leg.conduct.emergency_brakes[0]:
            yield f"As published, protection acts too late on {course.name}, and ATP brakes."
        elif leg.conduct and (error := abs(leg.conduct.stop_error[0])) > ARRIVED_M:
            yield f"As published, the train misses its stop on {course.name} by {error:,.1f} m."


def notices(scenario: Scenario, groups: Groups, legs: Sequence[Leg]) -> Iterator[str]:
    """What the user should know of a run as published. `legs` has a run for each course."""
    if not scenario.as_published:
        return
    scenario, recipe = resolve(scenario)
    if recipe is None:
        yield f"{method(scenario.method).label} follows no paper, so there is nothing to undo."
        return
    found = iter(legs)
    stretches = [_Stretch(some, time, [next(found) for _ in some]) for some, time in groups]
    # A stretch without spare time is not searched, or has a notice already.
    free = [s for s in stretches if s.deadline > sum(c.flat_out_time for c in s.courses)]
    yield from _lateness(free, recipe, scenario.drivable)
    yield from _undefined(free, recipe)
    yield from _settings(scenario, recipe)
