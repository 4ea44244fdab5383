"""What a variant's saving adds to the range."""

from collections.abc import Callable
from math import isclose
from statistics import fmean

from engine.physics.records import Floats
from engine.savings.per_trip import TripAccount
from engine.studies.variants import Variant
from engine.units import JOULES_PER_KWH


def saves_braking(variant: Variant) -> bool:
    """Whether its saving follows the energy that is braked away, and not the whole trip's."""
    brakes = {"regeneration", "receptivity"} & set(variant.levers)
    return not variant.train and bool(variant.lift or variant.restriction or brakes)


def replaced_kwh(
    variant: Variant, trip: TripAccount, factor: Callable[[str], Floats]
) -> Floats | float:
    """The error in a mean trip's saving that comes from the figures that a variant replaces.

    If today's train is heavier than assumed, a new one of a given mass saves all of that too.
    Errors in the figures that both trains share cancel. `factor` gives a spread's samples.
    """
    now, old = trip.working, trip.today[0].scenario.train
    assert now and old
    new = variant.train or old
    auxiliary_w = 1e3 * variant.levers.get("auxiliaries", new.auxiliary_power_w / 1e3)
    running_s, standing_s = (
        fmean(t.time_s for t in now.trips),
        fmean(map(sum, now.service.dwells_s)),
    )
    auxiliary_kwh = old.auxiliary_power_w * (running_s + standing_s) / JOULES_PER_KWH
    traction_kwh = abs(now.on_the_train_kwh - auxiliary_kwh)
    error: Floats | float = 0
    if new.mass_kg != old.mass_kg:
        error += traction_kwh * (factor("mass_swing_pct") - 1)
    if new.traction_efficiency != old.traction_efficiency:
        error += traction_kwh * (1 / factor("efficiency_swing_pct") - 1)
    if not isclose(auxiliary_w, old.auxiliary_power_w):
        error += auxiliary_kwh * (factor("auxiliaries_swing_pct") - 1)
    return error
