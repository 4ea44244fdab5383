"""The small plot of a penalty against delay."""

import numpy as np

from components import charts
from components.charts import Figure, axis
from components.theme import ACCENT, MUTED
from engine.objectives import Objective

# Some penalties depend on the schedule; the plot takes a typical metro segment's.
SCHEDULE_S = 100.0
_HIGHEST_FACTOR = 3.0


def penalty_chart(objective: Objective) -> Figure:
    delays = np.linspace(-5, 10, 151)
    stages = [("Penalty", objective, ACCENT)]
    if raised := objective.tightened(SCHEDULE_S, SCHEDULE_S):
        stages.append(("Raised", raised, MUTED))
    factors = [np.minimum(stage.factor(delays, SCHEDULE_S), 1e3) for _, stage, _ in stages]
    top = min(max(float(np.max(factors)), 1.02), _HIGHEST_FACTOR)
    return charts.figure(
        [
            charts.line(name, delays.round(1).tolist(), factor.round(4).tolist(), colour)
            for (name, _, colour), factor in zip(stages, factors, strict=True)
        ],
        axis(f"Seconds late, on {SCHEDULE_S:g} s"),
        axis("Energy ×", range=[1 - 0.05 * (top - 1), top + 0.05 * (top - 1)], nticks=4),
        margin={"l": 44, "r": 6, "t": 22, "b": 36},
    )
