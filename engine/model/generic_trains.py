"""Round figures for a train of each kind, to stand in for what its owner does not know."""

import math
from collections.abc import Mapping
from typing import Any

from engine.model.base import Provenance
from engine.model.train import Train

_KINDS = ("tram", "metro", "suburban", "intercity")
_FIGURES = {
    "length_m": (32, 110, 75, 200),
    "mass_kg": (42e3, 190e3, 130e3, 400e3),
    "payload_kg": (6e3, 35e3, 15e3, 25e3),
    "rotating_mass_share": (0.1, 0.08, 0.08, 0.06),
    "max_speed_kmh": (70, 80, 140, 200),
    "max_traction_force_n": (65e3, 260e3, 170e3, 300e3),
    "max_traction_power_w": (480e3, 2600e3, 2200e3, 5000e3),
    "max_acceleration_m_s2": (1.2, 1.0, 1.0, 0.7),
    "max_deceleration_m_s2": (1.2, 1.0, 0.9, 0.6),
    "max_regen_force_n": (60e3, 230e3, 140e3, 220e3),
    "max_regen_power_w": (600e3, 3200e3, 2200e3, 5000e3),
    "regen_cutoff_kmh": (5, 8, 8, 10),
    "davis_a": (900, 3000, 1600, 4000),
    "davis_b": (18, 72, 36, 108),
    "davis_c": (3.888, 7.776, 5.184, 7.776),
    "traction_efficiency": (0.85, 0.85, 0.85, 0.85),
    "regen_efficiency": (0.8, 0.8, 0.8, 0.8),
    "auxiliary_power_w": (20e3, 100e3, 60e3, 200e3),
}
# A generic figure is scaled by the first of these that the owner knows.
_FOLLOWS = {
    "max_regen_force_n": ("max_traction_force_n", "mass_kg"),
    "max_regen_power_w": ("max_traction_power_w", "mass_kg"),
    **dict.fromkeys(("max_traction_force_n", "max_traction_power_w"), ("mass_kg",)),
    **dict.fromkeys(("length_m", "payload_kg", "auxiliary_power_w"), ("mass_kg",)),
    **dict.fromkeys(("davis_a", "davis_b"), ("mass_kg",)),
    "davis_c": ("length_m", "mass_kg"),
}
# The nose and tail make this share of the air drag, and it does not grow with length.
_DRAG_OF_THE_ENDS = 0.5


def assumed(kind: str, known: Mapping[str, Any]) -> dict[str, float]:
    """The figures that are not `known`, from the generic train of this kind at their size."""
    usual = {field: values[_KINDS.index(kind)] for field, values in _FIGURES.items()}
    figures = {}
    for field in (field for field in usual if field not in known):
        size = next((known[f] / usual[f] for f in _FOLLOWS.get(field, ()) if known.get(f)), 1)
        if field == "davis_c":
            size = _DRAG_OF_THE_ENDS + (1 - _DRAG_OF_THE_ENDS) * size
        figures[field] = float(f"{usual[field] * size:.4g}")
    return figures


def completed(
    kind: str, name: str, known: Mapping[str, Any], sources: Mapping[str, Provenance]
) -> Train:
    """A train from the `known` figures and their `sources`. The rest is generic, and marked so."""
    rest = assumed(kind, known)
    marks = dict.fromkeys(rest, Provenance(note=f"A generic {kind} figure."))
    return Train(name=name, **known, **rest, provenance={**marks, **sources})


def nearest_kind(mass_kg: float, max_speed_kmh: float) -> str:
    def difference(kind: str) -> float:
        usual = GENERIC_TRAINS[kind]
        by_speed = math.log(max_speed_kmh / usual.max_speed_kmh)
        return math.hypot(math.log(mass_kg / usual.mass_kg), 3 * by_speed)

    return min(_KINDS, key=difference)


GENERIC_TRAINS = {
    kind: completed(kind, "Generic tram" if kind == "tram" else f"Generic {kind} train", {}, {})
    for kind in _KINDS
}
