"""What cost a drive its points, and what to do next time."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.operation.coaching import braking, running
from engine.operation.coaching.handling import Handling
from engine.operation.coaching.words import Fault
from engine.operation.drives import WEIGHTS, Score
from engine.operation.riding import Ride
from engine.operation.training import Lesson

MOST_TIPS = 3
# A part loses clearly where it has this many of its 100 points fewer than the advised drive.
CLEAR_LOSS = 5

# For each part of the score, the first fault that is found is the cause. The last is always found.
_SUSPECTS: dict[str, tuple[Callable[[Handling], Fault | None], ...]] = {
    "energy": (
        running.held,
        braking.tripped_on_the_way,
        braking.wasteful_braking,
        running.braking_on_the_way,
        running.power,
    ),
    "punctuality": (
        running.held,
        braking.tripped_on_the_way,
        running.late_departure,
        braking.slow_braking,
        running.pace,
    ),
    "stop": (braking.tripped_at_the_stop, braking.stop),
    "overspeed": (braking.tripped, running.speeding),
    "comfort": (braking.tripped, running.held, braking.rough_braking, running.lever),
}


@dataclass(frozen=True)
class Tip:
    """`parts` are keys of WEIGHTS, and `lost` is what they lost of the segment's 100 points."""

    parts: tuple[str, ...]
    lost: float
    seen: str
    remedy: str


def lost_points(score: Score) -> dict[str, float]:
    return {key: (100 - score.points[key]) * weight / 100 for key, weight in WEIGHTS.items()}


def _causes(handling: Handling) -> dict[Fault, list[str]]:
    """Each fault, with the parts of the score that it cost."""
    # Being stopped, by ATP or by a train ahead, is named even where it cost no points itself.
    stopped = filter(None, [running.held(handling), braking.tripped(handling)])
    causes: dict[Fault, list[str]] = {fault: [] for fault in stopped}
    if missed := braking.missed_platform(handling):
        return causes | {missed: list(WEIGHTS)}
    for part, suspects in _SUSPECTS.items():
        if handling.score.points[part] <= handling.advised_score.points[part] - CLEAR_LOSS:
            cause = next(filter(None, (suspect(handling) for suspect in suspects)))
            causes.setdefault(cause, []).append(part)
    return causes


def coaching(lesson: Lesson, ridden: Ride, score: Score) -> list[Tip]:
    """The costliest first, and none for a drive that is as good as the advised one."""
    lost, causes = lost_points(score), _causes(Handling(lesson, ridden, score))

    def tip(found: list[Fault]) -> Tip:
        parts = sorted((part for fault in found for part in causes[fault]), key=lambda p: -lost[p])
        seen = " ".join(fault.seen for fault in found)
        return Tip(tuple(parts), sum(lost[part] for part in parts), seen, found[0].remedy)

    by_remedy: dict[str, list[Fault]] = {}
    for fault in causes:
        by_remedy.setdefault(fault.remedy, []).append(fault)
    groups = sorted(by_remedy.values(), key=lambda found: -tip(found).lost)
    # The last tip names every cause that is left, with one remedy: nobody mends five at once.
    rest = [fault for found in groups[MOST_TIPS - 1 :] for fault in found]
    tips = map(tip, filter(None, [*groups[: MOST_TIPS - 1], rest]))
    return sorted(tips, key=lambda each: -each.lost)
