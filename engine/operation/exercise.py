"""What an instructor sets, and what a trainee hands in."""

from typing import Literal, Self

from pydantic import model_validator

from engine.model.base import Frozen, Name, optional
from engine.model.scenario import Scenario
from engine.operation.drives import Drive, Score
from engine.operation.traffic import Convoy

MOST_SEGMENTS = 30


class Exercise(Frozen):
    """With `dwells_s`, one for each stop on the way, the segments are one run on one clock.

    With `ahead`, the first of that convoy's trains runs ahead of the trainee's.
    """

    version: Literal[1] = 1
    name: Name
    scenario: Scenario
    advice: bool = True
    conditions: str = ""
    dwells_s: tuple[float, ...] = optional(())
    ahead: Convoy | None = optional(None)

    @model_validator(mode="after")
    def _can_be_sat_through(self) -> Self:
        if len(self.scenario.segment_numbers) > MOST_SEGMENTS:
            raise ValueError(f"choose at most {MOST_SEGMENTS} segments")
        return self


class Attempt(Frozen):
    """A trainee's drives and scores. The `browser` that handed it in may reopen its debrief."""

    version: Literal[1] = 1
    trainee: Name
    advice: bool
    drives: tuple[Drive, ...]
    scores: tuple[Score, ...]
    browser: str = optional("", max_length=64)

    @property
    def total(self) -> float:
        return sum(score.total for score in self.scores) / len(self.scores)

    def points(self, key: str) -> float:
        return sum(score.points[key] for score in self.scores) / len(self.scores)
