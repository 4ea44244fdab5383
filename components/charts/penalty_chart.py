"""The small plot of a penalty against delay."""

import numpy as np

from components.charts import base as charts
from components.charts.base import Figure, axis
from components.theme import ACCENT, MUTED
from engine.search.objectives import Objective, Target
from engine.units import JOULES_PER_KWH

# Some penalties depend on schedule and energy; the plot takes a typical metro segment's, at +10%.
SCHEDULE_S = 100.0
_ENERGY_J = 25 * JOULES_PER_KWH
_HIGHEST_FACTOR = 3.0
_OFF_THE_CHART = 100.0


def penalty_chart(objective: Objective) -> Figure:
    delays = np.linspace(-9, 10, 191)
    target = Target(SCHEDULE_S, SCHEDULE_S / 1.1, _ENERGY_J, 0, _ENERGY_J)
    times = SCHEDULE_S + delays
    stages = [("Penalty", objective, ACCENT)]
    if raised := objective.tightened(2 * SCHEDULE_S, target):
        stages.append(("Raised", raised, MUTED))
    energy, missed = np.full(len(times), _ENERGY_J), np.zeros(len(times), bool)
    factors = [
        np.minimum(s.cost(times, energy, missed, target), _OFF_THE_CHART) for _, s, _ in stages
    ]
    highest = np.max(factors, where=np.less(factors, _OFF_THE_CHART), initial=1)
    top = float(np.clip(highest, 1.1, _HIGHEST_FACTOR))
    return charts.figure(
        [
            charts.line(name, delays.round(1).tolist(), factor.round(4).tolist(), colour)
            for (name, _, colour), factor in zip(stages, factors, strict=True)
        ],
        axis(f"Seconds late, on {SCHEDULE_S:g} s"),
        axis("Energy ×", range=[1 - 0.05 * (top - 1), top + 0.05 * (top - 1)], nticks=4),
        margin={"l": 44, "r": 6, "t": 22, "b": 36},
    )
