"""Run a variant of the railway, such as another train, with every time as it is."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine.driving.ato import ON_TIME_S, Ato
from engine.driving.crew import driver_of
from engine.errors import CannotRunError
from engine.model.driver import WhoDrives
from engine.model.scenario import Scenario
from engine.model.train import Train
from engine.physics.course import courses_of
from engine.planning.efficiencies import efficiencies
from engine.recorded.bounds import bounded_courses
from engine.recorded.limits import limits_given
from engine.recorded.model import Reviewed
from engine.savings.measures.base import SWITCHED_OFF, Change, Measure
from engine.savings.memory import remembered
from engine.savings.railway import Railway
from engine.savings.refitting import refitted
from engine.savings.today import fits
from engine.savings.trip import Trip
from engine.savings.working import Working
from engine.studies.variants import Variant

_SUPPLY_DECIDES = (
    "It needs its receptivity left out: the supply decides how much braking energy the line takes."
)

Atos = tuple[Ato, ...]


@remembered(16)
def _atos(scenario: Scenario, top_kmh: float, reviewed: Reviewed | None, who: WhoDrives) -> Atos:
    """Where limits are not given, no train runs faster than today's can, or than the logs show."""
    assert scenario.train
    capped = scenario.train.changed(max_speed_kmh=min(scenario.train.max_speed_kmh, top_kmh))
    held = scenario.changed(train=capped)
    unknown = bounded_courses(held, reviewed) if reviewed else courses_of(held)
    given = limits_given(scenario.line, scenario.reverse)
    pairs = zip(unknown if held == scenario else courses_of(scenario), unknown, strict=True)
    return tuple(driver_of(free if given[free.number - 1] else bound, who) for free, bound in pairs)


def _check_times(before: Working, atos: Sequence[Atos]) -> None:
    """A train that arrives late takes less energy, and that must not pass as a saving."""
    today, planned = [], []
    for trip, way, scheduled in zip(before.trips, atos, before.scheduled_s, strict=True):
        for ride, ato, scheduled_s in zip(trip.segments, way, scheduled, strict=True):
            today.append((ato.flat_out.time_s - max(scheduled_s, ride.flat_out_time_s), ride.name))
            planned.append((ato.flat_out.time_s - ride.time_s, ride.name))
    for whose, lacks, remedy in (
        ("today's", today, "It needs a slower timetable."),
        ("the plan's", planned, "It keeps today's, so switch off the measures that change them."),
    ):
        if late := [lack for lack in lacks if lack[0] > ON_TIME_S]:
            most_s, name = max(late)
            raise CannotRunError(
                f"It cannot keep {whose} time on {len(late)} of {len(lacks)} segments; {name} "
                f"lacks most, {most_s:.1f} s. {remedy}"
            )


def _check_train(variant: Variant, today: Train) -> None:
    """A train file that is silent on its losses has none, and would seem to save all of today's."""
    if not (new := variant.train):
        return
    if today.auxiliary_power_w and not (new.auxiliary_power_w or "auxiliaries" in variant.levers):
        raise CannotRunError(f"It needs the auxiliary power of “{new.name}”, which has none.")
    if efficiencies(today).traction_efficiency < efficiencies(new).traction_efficiency == 1:
        raise CannotRunError(f"It needs the traction efficiency of “{new.name}”, which is 100%.")


def _after(variant: Variant, railway: Railway, before: Working) -> Working:
    if before.power and "receptivity" in variant.levers:
        raise CannotRunError(_SUPPLY_DECIDES)
    _check_train(variant, before.trips[0].segments[0].course.train)
    recorded = railway.recorded
    reviewed = recorded if recorded and fits(recorded, railway.scenario) else None

    def atos_of(trip: Trip, scenario: Scenario) -> Atos:
        top_kmh = min(ride.ato.course.train.max_speed_kmh for ride in trip.segments)
        # The way of driving is left out of the cache's key, since the courses are the same.
        return _atos(
            scenario.changed(method="optimal"), top_kmh, reviewed, railway.assumptions.who_drives
        )

    scenarios = [variant.made_on(trip.scenario) for trip in before.trips]
    atos = list(map(atos_of, before.trips, scenarios))
    _check_times(before, atos)
    trips = map(refitted, before.trips, scenarios, atos, before.scheduled_s)
    return replace(before, trips=tuple(trips))


def _check_rivals(variant: Variant, counted: Sequence[Variant]) -> None:
    for other in counted:
        if shared := [subject for subject in variant.subjects if subject in other.subjects]:
            raise CannotRunError(
                f"It needs “{other.name}” switched off, which also changes the {shared[0]}."
            )


def changes(railway: Railway, before: Working) -> Iterator[Change]:
    """In the order of keeping, but another train first, since the others then change that one."""
    counted: list[Variant] = []
    for variant in sorted(railway.variants, key=lambda variant: not variant.train):
        measure = Measure(
            f"Variant: {variant.name}", SWITCHED_OFF, by_drivers=False, key=variant.key
        )
        if variant.key in railway.plan.off:
            yield measure, None
            continue
        try:
            _check_rivals(variant, counted)
            before = _after(variant, railway, before)
        except CannotRunError as error:
            yield replace(measure, note=str(error)), None
        else:
            counted.append(variant)
            yield replace(measure, note=f"{variant.in_words()} Running times stay."), before
