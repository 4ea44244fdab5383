"""Fitness and energy against generations."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from components.charts import base as charts
from components.charts.base import Figure, Trace, axis
from components.theme import ACCENT, MUTED
from engine import METHODS
from engine.model.result import Generation, History, Sketch
from engine.planning.optimization import RIDDEN


def step_name(method: str) -> str:
    return "Generation" if METHODS[method].parts else "Iteration"


@dataclass(frozen=True)
class Convergence:
    """The history of the line, or of the segment at `index`, with one generation marked."""

    history: History
    method: str
    expected: int = 0
    index: int | None = None
    marked: int = -1

    def _sketches(self, generation: Generation) -> Sequence[Sketch]:
        return generation.segments if self.index is None else [generation.segments[self.index]]

    def caption(self) -> str:
        generation = self.history.generations[self.marked]
        sketches = self._sketches(generation)
        kwh, seconds = sum(s.energy_kwh for s in sketches), sum(s.time_s for s in sketches)
        step = f"{step_name(self.method)} {generation.number} of {self._last}"
        return f"{step}: {kwh:,.1f} kWh in motion, in {seconds:,.1f} s"

    @property
    def _last(self) -> int:
        return max(self.expected, self.history.generations[-1].number)

    @property
    def _numbers(self) -> list[int]:
        return [generation.number for generation in self.history.generations]

    def _chart(self, name: str, best: list[float], other: list[Trace], y: dict[str, Any]) -> Figure:
        numbers = self._numbers
        mark = charts.dots(name, [numbers[self.marked]], [best[self.marked]], ACCENT)
        noted = {g.number: g.note for g in self.history.generations if g.note}
        x = axis(step_name(self.method), range=[0.5, self._last * 1.01 + 0.5], showgrid=False)
        return charts.figure(
            [
                charts.line(name, numbers, best, ACCENT, 2.5),
                *other,
                mark | {"showlegend": False, "hoverinfo": "skip"},
            ],
            x | ({"dtick": 1} if self._last < 12 else {}),
            y,
            hovermode="x unified",
            showlegend=True,
            shapes=[
                {"type": "line", "x0": n, "x1": n, "yref": "paper", "y0": 0, "y1": 1}
                | {"line": {"color": MUTED, "width": 1, "dash": "dot"}}
                | {"name": note if note == RIDDEN else "Penalty raised"}
                | {"showlegend": n == min(noted) or note == RIDDEN}
                for n, note in noted.items()
            ],
        )

    def fitness(self) -> Figure:
        scored = [
            g if self.index is None else g.segments[self.index] for g in self.history.generations
        ]
        means = [item.mean_fitness for item in scored]
        mean = [] if means[0] is None else [charts.line("Mean", self._numbers, means, MUTED, 1.5)]
        y = axis("Fitness (flat-out = 1)", hoverformat=".3f")
        return self._chart("Best", [item.fitness for item in scored], mean, y)

    def energy(self, optimum_kwh: float | None = None) -> Figure:
        other = []
        if optimum_kwh is not None and self.method != "optimal":
            other = [charts.level("Optimum at the final time", self._numbers, optimum_kwh)]
        energies = [sum(s.energy_kwh for s in self._sketches(g)) for g in self.history.generations]
        y = axis("In motion (kWh)", hoverformat=",.2f")
        return self._chart("Best run", energies, other, y)
