"""What an instructor sets, and what a trainee hands in."""

from typing import Literal, Self

from pydantic import model_validator

from engine.model.base import Frozen, Name, Text, optional
from engine.model.driver import USUAL_BRAKING_PCT
from engine.model.scenario import Scenario
from engine.operation.drives import Drive, Score
from engine.operation.traffic import Convoy

MOST_SEGMENTS = 30


class Exercise(Frozen):
    """With `dwells_s`, one for each stop on the way, the segments are one run on one clock.

    With `ahead`, the first of that convoy's trains runs ahead of the trainee's. The advice brakes
    at `braking_pct` of the full service brake.
    """

    version: Literal[1] = 1
    name: Name
    scenario: Scenario
    advice: bool = True
    conditions: str = ""
    dwells_s: tuple[float, ...] = optional(())
    ahead: Convoy | None = optional(None)
    braking_pct: float = optional(USUAL_BRAKING_PCT, ge=30, le=100)
    most_attempts: int | None = optional(None, ge=1, le=100)
    pass_mark: float | None = optional(None, ge=0, le=100)

    @model_validator(mode="after")
    def _can_be_sat_through(self) -> Self:
        if len(self.scenario.segment_numbers) > MOST_SEGMENTS:
            raise ValueError(f"choose at most {MOST_SEGMENTS} segments")
        if self.advice and self.most_attempts:
            raise ValueError("only an examination limits the attempts: switch the advice off")
        return self


class Attempt(Frozen):
    """A trainee's drives and scores. The `browser` that handed it in may reopen its debrief.

    `pace` is the highest that was used. `invigilation` writes the flags and the notes.
    """

    version: Literal[1] = 1
    trainee: Name
    advice: bool
    drives: tuple[Drive, ...]
    scores: tuple[Score, ...]
    browser: str = optional("", max_length=64)
    pace: float = optional(1, ge=1, le=1000)
    paused: bool = optional(False)
    flags: tuple[str, ...] = optional(())
    notes: tuple[str, ...] = optional(())

    @property
    def total(self) -> float:
        return sum(score.total for score in self.scores) / len(self.scores)

    def points(self, key: str) -> float:
        return sum(score.points[key] for score in self.scores) / len(self.scores)


class Start(Frozen):
    """A departure that has not been handed in. Its `attempt` will have this id, and replace it.

    `at` and `overdue_at` are on the server's clock. `driven` is as far as an abandoned drive got.
    """

    version: Literal[1] = 1
    attempt: str
    trainee: Name
    browser: str
    at: float
    overdue_at: float
    abandoned: bool = False
    driven: Attempt | None = None
    flags: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


class Review(Frozen):
    """The instructor's word on an attempt. One that is `accepted` counts in spite of its flags."""

    version: Literal[1] = 1
    attempt: str = ""
    comment: Text = ""
    accepted: bool = False
