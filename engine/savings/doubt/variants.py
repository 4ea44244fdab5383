"""What a variant's saving adds to the range."""

from collections.abc import Callable
from statistics import fmean

import numpy as np

from engine.physics.records import Floats
from engine.planning.efficiencies import efficiencies
from engine.savings.per_trip import TripAccount
from engine.studies.variants import Variant
from engine.units import JOULES_PER_KWH

# The figure of a train that a lever sets.
_FIGURES = {"regeneration": "regen_efficiency", "auxiliaries": "auxiliary_power_w"}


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
    now, scenario = trip.working, trip.today[0].scenario
    assert now and scenario.train
    old, new = scenario.train, variant.train or scenario.train
    seconds = fmean(way.time_s for way in now.trips) + fmean(map(sum, now.service.dwells_s))
    auxiliary_kwh = old.auxiliary_power_w * seconds / JOULES_PER_KWH
    traction_kwh = abs(now.on_the_train_kwh - auxiliary_kwh)
    returned_kwh = trip.drawn_kwh - now.in_motion_kwh

    def more(name: str, share: float = 0) -> Floats:
        """How much greater the true figure is. One that is a `share` never passes 1."""
        return np.minimum(factor(f"{name}_swing_pct"), 1 / share if share else np.inf) - 1

    was, will_be = (dict(train) | efficiencies(train)._asdict() for train in (old, new))
    errors = {
        "mass_kg": traction_kwh * more("mass"),
        "traction_efficiency": -traction_kwh * more("efficiency", was["traction_efficiency"]),
        "regen_efficiency": -returned_kwh * more("regeneration", was["regen_efficiency"]),
        "auxiliary_power_w": auxiliary_kwh * more("auxiliaries"),
    }
    levered = {_FIGURES.get(name) for name in variant.levers}
    replaced = [n for n in errors if n in levered or was[n] != will_be[n]]
    error = sum(errors[name] for name in replaced)
    if "receptivity" in variant.levers:
        return error - returned_kwh * more("receptivity", scenario.line.receptivity)
    return error
