"""Keep a run's generations, thinned to a size that a browser can replay."""

from collections.abc import Sequence

import numpy as np

from engine.model.result import MODES, Generation, History, Sketch
from engine.physics.course import Course
from engine.physics.modes import modes
from engine.search.objectives import Target
from engine.search.progress import Leg, Progress
from engine.units import JOULES_PER_KWH, KMH_PER_M_S

_MOST_GENERATIONS = 64
_SAMPLES_ON_THE_LINE = 1400
_SAMPLES_IN_A_SEGMENT = (16, 400)
_LETTERS = np.frombuffer("".join(mode[0] for mode in MODES).encode(), np.uint8)


class Recorder:
    def __init__(self, courses: Sequence[Course]) -> None:
        self._courses = courses
        count = int(np.clip(_SAMPLES_ON_THE_LINE // len(courses), *_SAMPLES_IN_A_SEGMENT))
        self._nodes = [self._sampled(course, count) for course in courses]
        self._weights = np.array([Target.of([course], 0).reference for course in courses])
        self._kept: dict[int, Progress] = {}
        self._sketched: dict[int, Generation] = {}
        self._stride = 1

    @staticmethod
    def _sampled(course: Course, count: int) -> np.ndarray:
        # Cosine spacing puts more samples near the stops, where the profile bends most.
        even = np.linspace(0, 1, count)
        shares = (even + (1 - np.cos(np.pi * even)) / 2) / 2
        nodes = (course.positions - course.positions[0]).searchsorted(shares * course.length)
        return np.unique(np.minimum(nodes, len(course.intervals)))

    def add(self, progress: Progress) -> None:
        if progress.number > self._stride * _MOST_GENERATIONS:
            self._stride *= 2
        self._kept = {
            number: kept
            for number, kept in self._kept.items()
            if number == 1 or number % self._stride == 0 or kept.note
        }
        self._kept[progress.number] = progress

    def history(self) -> History:
        # Most generations are thinned out before anyone asks, and are never sketched.
        self._sketched = {
            number: self._sketched.get(number) or self._generation(progress)
            for number, progress in self._kept.items()
        }
        positions = zip(self._courses, self._nodes, strict=True)
        return History(
            position_m=[course.positions[nodes].round(2).tolist() for course, nodes in positions],
            generations=tuple(self._sketched.values()),
        )

    def _line_fitness(self, by_segment: list[float]) -> float:
        return float(self._weights.sum() / (self._weights / by_segment).sum())

    def _generation(self, progress: Progress) -> Generation:
        means = [leg.mean_fitness for leg in progress.legs if leg.mean_fitness is not None]
        return Generation(
            number=progress.number,
            evaluations=progress.evaluations,
            note=progress.note,
            fitness=self._line_fitness([leg.fitness for leg in progress.legs]),
            mean_fitness=self._line_fitness(means) if means else None,
            segments=tuple(map(self._sketch, self._courses, self._nodes, progress.legs)),
        )

    @staticmethod
    def _sketch(course: Course, nodes: np.ndarray, leg: Leg) -> Sketch:
        codes = modes(course.vehicle, course.intervals, leg.speeds)
        return Sketch(
            time_s=leg.time,
            energy_kwh=leg.energy / JOULES_PER_KWH,
            fitness=leg.fitness,
            mean_fitness=leg.mean_fitness,
            speed_kmh=(leg.speeds[nodes] * KMH_PER_M_S).round(1).tolist(),
            modes=_LETTERS[codes.take(nodes, mode="clip")].tobytes().decode(),
        )
