"""A train's figures under the names, and in the units, that brochures and datasheets use."""

import re
from typing import NamedTuple

from pydantic import ValidationError

from engine.errors import causes
from engine.model.train import LIGHTEST_TRAIN_KG


class Figure(NamedTuple):
    """A figure is shown in `unit`. Multiplying by `factor` gives the model's unit."""

    title: str
    unit: str
    factor: float = 1

    def shown(self, value: float) -> float:
        return float(f"{value / self.factor:.6g}")

    def modelled(self, value: float) -> float:
        # Twelve digits undo the rounding of the factor: 87.5% is 0.875.
        return float(f"{value * self.factor:.12g}")


FIGURES = {
    "mass_kg": Figure("Empty mass", "t", 1e3),
    "length_m": Figure("Length", "m"),
    "max_speed_kmh": Figure("Top speed", "km/h"),
    "max_traction_power_w": Figure("Power at the wheel", "kW", 1e3),
    "max_traction_force_n": Figure("Starting tractive effort", "kN", 1e3),
    "max_acceleration_m_s2": Figure("Acceleration", "m/s²"),
    "max_deceleration_m_s2": Figure("Service braking", "m/s²"),
    "payload_kg": Figure("Load", "t", 1e3),
    "passenger_mass_kg": Figure("Mass of a passenger", "kg"),
    "rotating_mass_share": Figure("Rotating mass", "%", 0.01),
    "max_regen_force_n": Figure("Regenerative force", "kN", 1e3),
    "max_regen_power_w": Figure("Regenerative power", "kW", 1e3),
    "regen_cutoff_kmh": Figure("Regeneration cut-off", "km/h"),
    "max_friction_force_n": Figure("Friction brake", "kN", 1e3),
    "traction_efficiency": Figure("Traction efficiency", "%", 0.01),
    "regen_efficiency": Figure("Regeneration efficiency", "%", 0.01),
    "auxiliary_power_w": Figure("Auxiliary power", "kW", 1e3),
    "davis_a": Figure("Resistance A", "kN", 1e3),
    "davis_b": Figure("Resistance B", "N/(km/h)", 3.6),
    "davis_c": Figure("Resistance C", "N/(km/h)²", 12.96),
    "max_jerk_m_s3": Figure("Jerk limit", "m/s³"),
    "command_delay_s": Figure("Command delay", "s"),
    "dead_time_s": Figure("Dead time", "s"),
    "start_up_s": Figure("Start-up after coasting", "s"),
}
_BOUNDS = {"gt": "more than", "ge": "at least", "le": "at most"}


def fault_of(error: ValidationError) -> tuple[str, str]:
    """Returns the first wrong field, or "" if no one field is, and the cause in these units."""
    (location, cause), details = next(causes(error)), error.errors()[0].get("ctx", {})
    field = str(location[0]) if location else ""
    if field == "mass_kg" and "le" not in details:
        details = {"ge": LIGHTEST_TRAIN_KG}
    figure = FIGURES.get(field, Figure("", ""))
    for bound in _BOUNDS.keys() & details.keys():
        limit = f"{figure.shown(details[bound]):,.10g} {figure.unit}".strip()
        return field, f"should be {_BOUNDS[bound]} {limit}"
    titles = {name: title.lower() for name, (title, *_) in FIGURES.items()}
    titles["traction_curve"] = "a table of tractive effort"
    return field, re.sub(r"\w+_\w+", lambda found: titles.get(found[0], found[0]), cause)
