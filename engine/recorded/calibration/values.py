"""What a calibration may change, and how far each value is expected to be off."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.model.base import Provenance
from engine.model.generic_trains import assumed, nearest_kind
from engine.model.line import Line
from engine.model.train import Train
from engine.physics.records import Floats
from engine.planning.efficiencies import Efficiencies, efficiencies, train_field

# The places in a vector of values. The first two are logarithms of factors: on all resistance, and
# on air drag besides. RETURN is regeneration efficiency times receptivity, and LAG is the meter's.
RESISTANCE, DRAG, EFFICIENCY, RETURN, AUXILIARY, LAG = range(6)
DAVIS = ("davis_a", "davis_b", "davis_c")
# The fields that each value decides.
FIELDS = {
    RESISTANCE: DAVIS,
    DRAG: ("davis_c",),
    EFFICIENCY: ("traction_efficiency",),
    RETURN: ("regen_efficiency", "receptivity"),
    AUXILIARY: ("auxiliary_power_w",),
}
# Standard deviations of an assumed value, as shares of it. The efficiency's allows for a wrong
# load, which looks the same to a meter.
_SPREADS = {
    "davis_a": 0.7,
    "davis_c": 0.5,
    "traction_efficiency": 0.15,
    "regen_efficiency": 0.2,
    "receptivity": 0.45,
    "auxiliary_power_w": 0.8,
}
_BY_MARK = {"assumed": 1.0, "inferred": 0.75, "published": 0.5}
# A value of 0 has a spread too: that of these.
_SOME_RETURN, _SOME_AUXILIARY_W_KG = 0.5, 0.4
_LAG_S, _LONGEST_LAG_S = 3.0, 15.0


@dataclass(frozen=True)
class Prior:
    """The present train and line."""

    train: Train
    line: Line

    @cached_property
    def present(self) -> dict[str, float]:
        fields = [field for group in FIELDS.values() for field in group]
        own = dict(self.train) | self.efficiencies._asdict()
        return {f: self.line.receptivity if f == "receptivity" else own[f] for f in fields}

    @cached_property
    def efficiencies(self) -> Efficiencies:
        return efficiencies(self.train)

    def _spread(self, field: str) -> float:
        owner = self.line if field == "receptivity" else self.train
        source = owner.provenance.get(train_field(self.train, field), Provenance())
        return _SPREADS[field] * _BY_MARK[source.mark]

    @cached_property
    def _davis(self) -> Floats:
        """No factor gives resistance to a train without any, so it starts from a generic one."""
        train, own = self.train, [self.present[field] for field in DAVIS]
        usual = assumed(
            nearest_kind(train.mass_kg, train.max_speed_kmh), {"mass_kg": train.mass_kg}
        )
        return np.array(own if any(own) else [usual[field] for field in DAVIS])

    @cached_property
    def start(self) -> Floats:
        traction, braking = self.efficiencies
        returned = braking * self.line.receptivity
        return np.array([0, 0, traction, returned, self.train.auxiliary_power_w, 0])

    @cached_property
    def spreads(self) -> Floats:
        spread, start = self._spread, self.start
        returned = np.hypot(spread("regen_efficiency"), spread("receptivity"))
        auxiliary = max(start[AUXILIARY], _SOME_AUXILIARY_W_KG * self.train.mass_kg)
        return np.array(
            [
                spread("davis_a"),
                spread("davis_c"),
                spread("traction_efficiency") * start[EFFICIENCY],
                returned * max(start[RETURN], _SOME_RETURN),
                spread("auxiliary_power_w") * auxiliary,
                _LAG_S,
            ]
        )

    def bounds(self, most_efficient: float) -> tuple[Floats, Floats]:
        low = [-3, -2, 0.05, 0, 0, -_LONGEST_LAG_S]
        high = [3, 2, most_efficient, most_efficient, 1e8, _LONGEST_LAG_S]
        return np.array(low), np.array(high)

    def davis(self, values: Floats) -> Floats:
        if not values[[RESISTANCE, DRAG]].any():
            return np.array([self.present[field] for field in DAVIS])
        scaled: Floats = self._davis * np.exp(values[RESISTANCE] + values[DRAG] * np.eye(3)[2])
        return scaled

    def shared(self, returned: float) -> tuple[float, float]:
        """Regeneration efficiency and receptivity for their product. The less sure moves more."""
        efficiency, receptivity = self.efficiencies.regen_efficiency, self.line.receptivity
        if returned == self.start[RETURN]:
            return efficiency, receptivity
        if returned and efficiency and receptivity:
            own, other = self._spread("regen_efficiency") ** 2, self._spread("receptivity") ** 2
            efficiency *= (returned / self.start[RETURN]) ** (own / (own + other))
        elif not efficiency:
            efficiency = returned / (receptivity or 1)
        efficiency = min(max(efficiency, returned), 1)
        return efficiency, min(returned / efficiency, 1) if efficiency else receptivity

    def fields(self, values: Floats) -> dict[str, float]:
        """The train's and the line's fields for these values. Those that changed are rounded."""
        shared = self.shared(float(values[RETURN]))
        found = [
            *self.davis(values),
            min(values[EFFICIENCY], 1),
            *shared,
            values[AUXILIARY].round(),
        ]
        pairs = zip(self.present.items(), found, strict=True)
        return {field: old if new == old else float(f"{new:.4g}") for (field, old), new in pairs}
