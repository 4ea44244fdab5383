"""What a railway's data leaves of each spread, and the trains and tracks that lie within them."""

from collections.abc import Mapping, Sequence
from statistics import NormalDist

import numpy as np

from engine.model.base import Provenance
from engine.model.train import Train
from engine.planning.efficiencies import train_field
from engine.recorded.calibration import CALIBRATED
from engine.savings import gaps
from engine.savings.doubt.sketch import Variation
from engine.savings.railway import Railway
from engine.savings.spreads import Spreads
from engine.savings.trip import Trip
from engine.savings.working import Working

# A spread holds nine values in ten, which is this many standard deviations.
DEVIATIONS = NormalDist().inv_cdf(0.95)
# The share of a spread that is left in a value with each mark.
_LEFT = {"assumed": 1, "inferred": 0.5, "published": 0.25}
# A train that only stands in for the owner's may be of quite another size.
_STAND_IN_MASS = 5
# The default spread of the load is too wide for a tram, and is cut to this share of its mass.
_MOST_LOAD = 0.1
# Real timetables lie about this far over flat-out.
_USUAL_STRETCH = 1.04, 1.24

# The train's figures behind each spread. The least certain of those that it has decides.
_FIGURES = {
    "mass": ("mass_kg",),
    "performance": ("max_traction_force_n", "max_acceleration_m_s2", "max_deceleration_m_s2"),
    "resistance": ("davis_a", "davis_c"),
    "efficiency": ("traction_efficiency",),
    "regeneration": ("regen_efficiency",),
    "auxiliaries": ("auxiliary_power_w",),
}
VARIED = (
    *(f"{name}_swing_pct" for name in _FIGURES),
    *("load_swing", "receptivity_swing_pct", "gradient_swing_permille", "limits_swing_pct"),
    *("supplement_swing_pct", "time_swing_s"),
)


def _left(source: Provenance | None) -> float:
    source = source or Provenance()
    return _LEFT["published" if source.note.startswith(CALIBRATED) else source.mark]


def _left_in(train: Train, figures: Sequence[str]) -> float:
    had = [train_field(train, name) for name in figures if getattr(train, name) is not None]
    return max((_left(train.provenance.get(name)) for name in had), default=_LEFT["published"])


def spreads_of(railway: Railway, working: Working) -> dict[str, float]:
    """The spreads that are left after what the railway's data says. 0 is nothing to doubt."""
    line, train = railway.line, working.trips[0].scenario.train
    assert train
    left = dict.fromkeys(Spreads.model_fields, 1.0)
    is_own = bool(railway.train or line.train)
    for name, figures in _FIGURES.items():
        left[f"{name}_swing_pct"] = _left_in(train, figures) if is_own else 1
    left["mass_swing_pct"] *= 1 if is_own else _STAND_IN_MASS
    is_counted = working.trips[0].scenario.loaded
    left["load_swing"] = _LEFT["published"] if is_counted else _left_in(train, ["payload_kg"])
    left["receptivity_swing_pct"] = _left(line.provenance.get("receptivity"))
    if any(source.note.startswith(CALIBRATED) for source in train.provenance.values()):
        # A meter shows the total, load and regeneration included. But a wrong mass then passes as
        # another resistance, and that decides what coasting saves.
        left["resistance_swing_pct"] = max(left["resistance_swing_pct"], left["mass_swing_pct"])
        for name in ("mass_swing_pct", "load_swing", "receptivity_swing_pct"):
            left[name] = min(left[name], _LEFT["published"])
    left["receptivity_swing_pct"] *= not working.power and train.max_regen_force_n != 0
    left["supply_swing_pct"] = _LEFT[working.power.supply.mark] if working.power else 0
    first, precision = working.trips[0], {each for way in working.precision for each in way}
    logged = [ride.recorded for trip in working.trips for ride in trip.segments]
    doubted = gaps.gradient_doubt(line, first.scenario.reverse)
    left["gradient_swing_permille"] = max(doubted)
    applies = {
        "gradient_swing_permille": any(doubted[ride.number - 1] for ride in first.segments),
        "limits_swing_pct": any(gaps.NO_LIMITS in each for each in working.gaps[0]),
        "supplement_swing_pct": "assumed" in precision,
        "time_swing_s": bool(precision - {"assumed", "exact"}),
        **dict.fromkeys(("coasting_swing_pct", "driving_swing_pct"), not all(logged)),
        "log_swing_pct": any(logged),
        "person_swing_pct": railway.assumptions.driver != "ato",
    }
    given = railway.assumptions
    if given.load_swing == Spreads().load_swing:
        most = _MOST_LOAD * train.mass_kg / train.passenger_mass_kg
        left["load_swing"] *= min(most / given.load_swing, 1)
    return {name: getattr(given, name) * part * applies.get(name, 1) for name, part in left.items()}


def deviation(share: float) -> float:
    """The standard normal deviation under which this share of all values lies."""
    return NormalDist().inv_cdf(min(max(share, 1e-6), 1 - 1e-6))


def within(centre: float, spread: float, share: float) -> float:
    """A share that is normal about its centre, but never leaves 0 to 1."""
    usual = NormalDist(centre, spread / DEVIATIONS)
    return centre + usual.stdev * deviation(usual.cdf(0) + share * (usual.cdf(1) - usual.cdf(0)))


def variation(
    trip: Trip, spreads: Mapping[str, float], shares: Mapping[str, float], seed: int
) -> Variation:
    """`shares` place some inputs within their spreads, from 0 to 1. The rest stay as they are."""
    train = trip.scenario.train
    assert train

    def off(name: str) -> float:
        return deviation(shares.get(name, 0.5)) / DEVIATIONS * spreads[name]

    def factor(name: str) -> float:
        spread = spreads[name := f"{name}_swing_pct"]
        return float((1 + spread / 100) ** (off(name) / spread)) if spread else 1

    receptivity = None
    if (name := "receptivity_swing_pct") in shares:
        receptivity = within(trip.scenario.line.receptivity, spreads[name] / 100, shares[name])
    return Variation(
        **{name: factor(name) for name in _FIGURES},
        load_kg=off("load_swing") * train.passenger_mass_kg,
        receptivity=receptivity,
        slope=shares.get(name := "gradient_swing_permille", 0) * spreads[name] / 1e3,
        restricted=spreads["limits_swing_pct"] / 100 * ("limits_swing_pct" in shares),
        usual_stretch=float(np.interp(shares.get("limits_swing_pct", 0), (0, 1), _USUAL_STRETCH)),
        supplement=off("supplement_swing_pct") / 100,
        time_s=off("time_swing_s"),
        seed=seed,
    )
