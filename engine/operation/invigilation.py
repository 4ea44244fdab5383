"""What an instructor should know of how an attempt was made.

A flag keeps an attempt from passing until the instructor accepts it. A note only informs.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.operation.drives import Drive
from engine.operation.exercise import Attempt, Exercise, Start
from engine.operation.training import Lesson
from engine.physics.stepping import STEP_S
from engine.wording import clock

# Clocks drift, a request takes a moment, and a trainee may rest where the clock stops at a station.
_DRIFT = 0.02
_SOONER_S, _LATER_S, _AT_A_STATION_S = 1, 10, 60

# When an exercise was closed, and when it was reopened.
Closing = tuple[float, float]


def driven_s(plan: Sequence[Lesson], drives: Sequence[Drive]) -> float:
    """The time on the cab's clock. In a run with dwells it also runs at the platforms."""
    if plan[-1].dwell_steps is None:
        return STEP_S * sum(drive.steps for drive in drives)
    due = plan[-1].departure_step - plan[0].departure_step
    return STEP_S * (due + drives[-1].late_steps + drives[-1].steps)


def longest_s(exercise: Exercise, driven_s: float) -> float:
    """The most time that this much driving takes on the wall clock, without a pause."""
    on_one_clock = exercise.dwells_s or exercise.ahead
    rests = 0 if on_one_clock else len(exercise.scenario.segment_numbers) - 1
    return driven_s * (1 + _DRIFT) + _LATER_S + rests * _AT_A_STATION_S


@dataclass(frozen=True)
class Sitting:
    """`arrived` is on the server's clock. `waited_s` is the browser's word for its own waiting."""

    exercise: Exercise
    attempt: Attempt
    driven_s: float
    start: Start | None
    arrived: float
    waited_s: float = 0
    closings: Sequence[Closing] = ()

    @property
    def _wall_s(self) -> float:
        return self.arrived - self.start.at if self.start else 0

    @property
    def _is_late(self) -> bool:
        return self._wall_s > longest_s(self.exercise, self.driven_s)

    @property
    def seems_paused(self) -> bool:
        took_s = self._wall_s - self.waited_s
        return not self.exercise.advice and took_s > longest_s(self.exercise, self.driven_s)

    def _closing(self) -> list[str]:
        if not self.start:
            return ["It may have been driven while the exercise was closed."] * bool(self.closings)
        ended = max(self.arrived - self.waited_s, min(self.start.at + self.driven_s, self.arrived))
        before = [reopened for closed, reopened in self.closings if closed < ended]
        if any(reopened > self.start.at for reopened in before):
            return ["The exercise was closed during the drive."]
        read = bool(before) and not self.exercise.advice
        return ["It was driven after the plan had been open to read."] * read

    def _timing(self) -> list[str]:
        if not self.start:
            return ["The server knows of no start, so its time could not be checked."]
        took = f"{clock(self.driven_s)} of driving took {clock(max(self._wall_s, 0))}"
        hurried = self._wall_s < self.driven_s * (1 - _DRIFT) - _SOONER_S
        found = {
            f"Faster than real time: {took} on the server's clock.": hurried,
            f"It seems to have been paused: {took} on the server's clock.": self.seems_paused,
            "It had been abandoned before it was handed in.": self.start.abandoned,
        }
        return [text for text, holds in found.items() if holds] + list(self.start.flags)

    def invigilated(self) -> Attempt:
        """The attempt with its flags and notes. In an examination, the start's name holds."""
        attempt, start = self.attempt, self.start
        paced = [f"Driven at up to {attempt.pace:g} times the pace."] * (attempt.pace > 1)
        paced += ["Paused."] * attempt.paused
        if self.exercise.advice:
            return attempt.changed(flags=self._closing(), notes=paced)
        notes = list(start.notes if start else ())
        if self._is_late and not self.seems_paused:
            notes.append(f"Its browser says that it waited {clock(self.waited_s)} for the server.")
        return attempt.changed(
            trainee=start.trainee if start else attempt.trainee,
            flags=self._timing() + paced + self._closing(),
            notes=notes,
        )
