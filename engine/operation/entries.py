"""The entries of a class's record: attempts that were handed in, and starts that were not."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from engine.operation.exercise import Attempt, Review, Start
from engine.wording import clock

PASSED, NOT_PASSED, FLAGGED = "Passed", "Not passed", "Flagged"
ABANDONED, UNDER_WAY = "Abandoned", "Under way"


@dataclass(frozen=True)
class HandedIn:
    """`exercise` is an id, and `title` that exercise's name."""

    id: str
    exercise: str
    title: str
    created: float
    attempt: Attempt
    review: Review = field(default_factory=Review)
    pass_mark: float | None = None

    @property
    def trainee(self) -> str:
        return self.attempt.trainee

    @property
    def counts(self) -> bool:
        return not self.attempt.flags or self.review.accepted

    @property
    def reaches_the_mark(self) -> bool:
        # Rounded as it is shown, so that a score of 70.0 never fails a mark of 70.
        return self.pass_mark is not None and round(self.attempt.total, 1) >= self.pass_mark

    @property
    def result(self) -> str:
        if not self.counts:
            return FLAGGED
        if self.pass_mark is None:
            return "Accepted" if self.attempt.flags else ""
        return PASSED if self.reaches_the_mark else NOT_PASSED

    @property
    def remarks(self) -> str:
        accepted = ["Accepted by the instructor."] * bool(self.attempt.flags and self.counts)
        return " ".join([*self.attempt.flags, *accepted, *self.attempt.notes])


@dataclass(frozen=True)
class Unfinished:
    """A start that has not been handed in."""

    id: str
    exercise: str
    title: str
    start: Start
    under_way: bool = False
    pass_mark: float | None = None

    @property
    def trainee(self) -> str:
        return self.start.trainee

    @property
    def created(self) -> float:
        return self.start.at

    @property
    def result(self) -> str:
        return UNDER_WAY if self.under_way else ABANDONED

    @property
    def remarks(self) -> str:
        said = [] if self.under_way else ["Never handed in."]
        if driven := self.start.driven:
            said = [f"Left after {clock(sum(score.time_s for score in driven.scores))} of driving."]
            said += ["ATP had braked."] * any(score.emergency_brakes for score in driven.scores)
        return " ".join([*said, *self.start.flags, *self.start.notes])


# Whatever a trainee started counts as an attempt.
Entry = HandedIn | Unfinished


def handed_in(entries: Iterable[Entry]) -> list[HandedIn]:
    return [each for each in entries if isinstance(each, HandedIn)]
