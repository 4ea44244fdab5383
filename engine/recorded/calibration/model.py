"""What a calibration finds, as it is stored."""

from typing import Literal, NamedTuple

import numpy as np

from engine.model.base import Frozen, Provenance
from engine.model.line import Line
from engine.model.scenario import Scenario
from engine.model.train import Train
from engine.wording import number, signed

LABELS = {
    "davis_a": "Resistance A, N",
    "davis_b": "Resistance B, N/(m/s)",
    "davis_c": "Resistance C, N/(m/s)²",
    "traction_efficiency": "Traction efficiency",
    "regen_efficiency": "Regeneration efficiency",
    "receptivity": "Receptivity of the line",
    "auxiliary_power_w": "Auxiliary power, W",
}


class Value(Frozen):
    """A field of the train or the line. One without a `mark` was left, as the logs say little."""

    field: str
    before: float
    after: float
    mark: Provenance | None = None


class UnseenRun(Frozen):
    """A run by the meter, by the present train, and by a train fitted to other runs alone."""

    log: str
    began: str
    name: str
    metered_kwh: float
    before_kwh: float
    after_kwh: float


class Miss(NamedTuple):
    """How far the model lies above the meter in total, and its root mean square run by run."""

    total_pct: float
    run_pct: float


class Calibrated(Frozen):
    """With any `flaws`, there is no train. Else `train` belongs with the calibrated receptivity.

    `train_alone` carries the receptivity's change too, and so suits the unchanged line. It is None
    where that would take an efficiency above 1.
    """

    version: Literal[1] = 1
    scenario: Scenario
    values: tuple[Value, ...] = ()
    runs: tuple[UnseenRun, ...] = ()
    notices: tuple[str, ...] = ()
    flaws: tuple[str, ...] = ()
    train: Train | None = None
    train_alone: Train | None = None

    def applied_to(self, line: Line) -> Line:
        """The line with the calibrated train and receptivity."""
        assert self.train
        if mark := self.receptivity.mark:
            marks = line.provenance | {"receptivity": mark}
            line = line.changed(receptivity=self.receptivity.after, provenance=marks)
        return line.changed(train=self.train)

    def _miss(self, modelled: list[float]) -> Miss:
        metered = np.array([run.metered_kwh for run in self.runs])
        # Sizes are averaged, since runs downhill may bring the net sum near zero.
        errors = 100 * (modelled - metered) / (np.abs(metered).mean() or 1)
        return Miss(float(errors.mean()), float(np.sqrt(np.mean(errors**2))))

    @property
    def before(self) -> Miss:
        return self._miss([run.before_kwh for run in self.runs])

    @property
    def after(self) -> Miss:
        return self._miss([run.after_kwh for run in self.runs])

    @property
    def headline(self) -> str:
        if self.flaws:
            return "The meter gives no train that can be trusted"
        return (
            f"Calibrated, the model is {signed(self.after.total_pct, 1)}% from the meter, where it "
            f"was {signed(self.before.total_pct, 1)}%"
        )

    @property
    def value_rows(self) -> list[list[str]]:
        rows = [["Value", "Before", "Calibrated"]]
        for value in self.values:
            decimals = 2 if max(value.before, value.after) < 100 else 0
            after = number(value.after, decimals) if value.mark else "Left as it was"
            rows.append([LABELS[value.field], number(value.before, decimals), after])
        return rows

    @property
    def error_rows(self) -> list[list[str]]:
        misses = self.before, self.after
        return [
            [f"Error on {len(self.runs)} unseen runs", "Before", "Calibrated"],
            ["In total", *(f"{signed(miss.total_pct, 1)}%" for miss in misses)],
            ["Run by run, RMS", *(f"{miss.run_pct:.1f}%" for miss in misses)],
        ]

    @property
    def receptivity(self) -> Value:
        return next(value for value in self.values if value.field == "receptivity")
