"""The parts of the train form."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from components.charts.line_charts import level_forces
from components.controls import fields
from components.layout import Component, folded, tile
from engine import Train
from engine.model.train_form import FORM
from engine.units import KMH_PER_M_S

# The field at which each folded section begins. Earlier ones, a brochure's, are always shown.
_SECTIONS = {
    "payload_kg": "Load and inertia",
    "max_regen_force_n": "Brakes",
    "traction_efficiency": "Energy",
    "davis_a": "Resistance",
    "max_jerk_m_s3": "Response and track forces",
}


def figure_fields(typed: Mapping[str, Any]) -> list[Component]:
    brochure: list[Component] = []
    sections: dict[str, list[Component]] = {}
    section = brochure
    for field, (title, unit, _) in FORM.items():
        if field in _SECTIONS:
            section = sections[_SECTIONS[field]] = []
        section.append(
            fields.number({"figure": field}, title, typed.get(field), unit, debounce=250)
        )
    return [*brochure, folded(sections)]


def mark_of(train: Train, field: str) -> str:
    return train.provenance[field].mark if field in train.provenance else "assumed"


def sense_tiles(train: Train) -> list[Component]:
    """How the train would perform, so that a figure typed in the wrong unit stands out."""
    speeds, traction, _, resistance = level_forces(train)
    tonnes = (train.mass_kg + train.payload_kg) / 1e3
    inertia = tonnes + train.mass_kg * train.rotating_mass_share / 1e3
    rates, metres_s = (traction - resistance) / inertia, speeds / KMH_PER_M_S
    if (stalled := np.flatnonzero(rates <= 0)).size:
        reach = f"{speeds[stalled[0]]:.0f} km/h", "Resistance holds it below its top speed"
    else:
        reach = f"{np.trapezoid(1 / rates, metres_s):,.0f} s", f"From rest to {speeds[-1]:g} km/h"
    assumed = sum(mark_of(train, field) == "assumed" for field in FORM)
    return [
        tile("Starting acceleration", f"{max(rates[0], 0):.2f} m/s²", "On the level"),
        tile("Flat-out on the level", *reach),
        tile(
            "Power to mass", f"{max(traction * metres_s) / tonnes:,.1f} kW/t", f"At {tonnes:,.4g} t"
        ),
        tile("Assumed", f"{assumed} of {len(FORM)}", "Figures without a source"),
    ]
