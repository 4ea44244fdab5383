"""A class's attempts: who is who, how each is getting on, and all of it as a workbook."""

import unicodedata
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import Any, TypeVar

from engine.formats.workbook import write_sheets
from engine.operation.drives import Score
from engine.operation.entries import (
    ABANDONED,
    FLAGGED,
    NOT_PASSED,
    PASSED,
    UNDER_WAY,
    Entry,
    Unfinished,
    handed_in,
)
from engine.operation.entries import HandedIn as HandedIn

SCORES = {
    "energy": "Energy",
    "punctuality": "Punctuality",
    "stop": "Stop accuracy",
    "overspeed": "Speed limits",
    "comfort": "Comfort",
}

Kind = TypeVar("Kind", bound=Entry)


def trainee_key(name: str) -> str:
    """A key that ignores spacing, capitals, and the dot on a Turkish i.

    Sorted by it, a letter with an accent stands with the plain one.
    """
    folded = unicodedata.normalize("NFKD", name).casefold().replace("i\u0307", "i")
    return " ".join(folded.replace("ı", "i").split())


def by_trainee(attempts: Iterable[Kind]) -> dict[str, list[Kind]]:
    """Each trainee's attempts, oldest first, under the first spelling in mixed case, if any."""
    groups: dict[str, list[Kind]] = {}
    for each in sorted(attempts, key=lambda each: each.created):
        groups.setdefault(trainee_key(each.trainee), []).append(each)

    def name(group: list[Kind]) -> str:
        spellings = [" ".join(each.trainee.split()) for each in group]
        return min(spellings, key=lambda text: text.islower() or text.isupper())

    return {name(group): group for group in groups.values()}


def _merit(each: HandedIn) -> tuple[bool, float]:
    return each.counts, each.attempt.total


def best(attempts: Iterable[HandedIn]) -> HandedIn:
    """A flagged attempt is the best only where none counts."""
    return max(attempts, key=_merit)


def ranked(attempts: Iterable[Kind]) -> dict[str, list[Kind]]:
    """As `by_trainee`, with the best score first."""

    def merit(one: tuple[str, list[Kind]]) -> tuple[bool, float]:
        return max(map(_merit, handed_in(one[1])), default=(False, -1))

    return dict(sorted(by_trainee(attempts).items(), key=merit, reverse=True))


def in_alphabet(attempts: Iterable[Kind]) -> dict[str, list[Kind]]:
    return dict(sorted(by_trainee(attempts).items(), key=lambda one: trainee_key(one[0])))


def by_exercise(attempts: Sequence[Kind]) -> list[list[Kind]]:
    exercises = dict.fromkeys(each.exercise for each in attempts)
    return [[each for each in attempts if each.exercise == exercise] for exercise in exercises]


def outcome(own: Sequence[Entry]) -> str:
    """One trainee's result in one exercise. It is flagged while accepting would change it."""
    attempts = handed_in(own)
    if own[0].pass_mark is None:
        return FLAGGED * bool(attempts and not best(attempts).counts)
    if reaching := [each for each in attempts if each.reaches_the_mark]:
        return best(reaching).result
    return UNDER_WAY if any(each.result == UNDER_WAY for each in own) else NOT_PASSED


def weakest(attempts: Sequence[HandedIn]) -> str:
    """The part of the score with the fewest points. Empty where every part is nearly perfect."""
    means = {key: sum(a.attempt.points(key) for a in attempts) / len(attempts) for key in SCORES}
    least = min(means, key=means.__getitem__)
    return SCORES[least] if means[least] < 95 else ""


def progress(name: str, attempts: Sequence[Entry]) -> dict[str, Any]:
    """The scores are those of the attempts that count."""
    counted = [each for each in handed_in(attempts) if each.counts]
    totals = [round(each.attempt.total, 1) for each in counted]
    results = [each.result for each in attempts]
    return {
        "Trainee": name,
        "Exercises": len({each.exercise for each in attempts}),
        "Attempts": len(attempts),
        "First score": totals[0] if totals else None,
        "Latest score": totals[-1] if totals else None,
        "Best score": max(totals, default=None),
        "Weakest part": weakest(counted) if counted else "",
        ABANDONED: results.count(ABANDONED),
        FLAGGED: results.count(FLAGGED),
        "Exercises passed": [outcome(own) for own in by_exercise(attempts)].count(PASSED),
    }


def utc(created: float) -> datetime:
    return datetime.fromtimestamp(round(created), UTC)


def _figures(scores: Sequence[Score]) -> dict[str, Any]:
    def total(name: str, decimals: int) -> float:
        return round(sum(getattr(score, name) for score in scores), decimals)

    return {
        "Score": round(total("total", 9) / len(scores), 1),
        **{
            f"{label} (points)": round(sum(s.points[key] for s in scores) / len(scores), 1)
            for key, label in SCORES.items()
        },
        "Running time (s)": total("time_s", 1),
        "Late (s)": total("delay_s", 1),
        "Energy (kWh)": total("energy_kwh", 3),
        "Optimum at that time (kWh)": total("optimum_kwh", 3),
        "Over the limit (s)": total("overspeed_s", 1),
        "Emergency brakes": total("emergency_brakes", 0),
    }


def _attempt_row(each: HandedIn) -> dict[str, Any]:
    return {
        "Handed in (UTC)": f"{utc(each.created):%Y-%m-%d %H:%M:%S}",
        "With advice": "yes" if each.attempt.advice else "no",
        **_figures(each.attempt.scores),
        "Result": each.result,
        "Remarks": each.remarks,
        "Comment": each.review.comment,
    }


def class_workbook(attempts: Iterable[Entry]) -> bytes:
    sheets: dict[str, list[dict[str, Any]]] = {
        name: [] for name in ("Trainees", "By exercise", "Attempts", "Segments")
    }
    for name, own in in_alphabet(attempts).items():
        sheets["Trainees"].append(progress(name, own))
        for tries in by_exercise(own):
            who = {"Trainee": name, "Exercise": tries[0].title}
            summary = progress(name, tries)
            del summary["Exercises"], summary["Exercises passed"]
            summary |= {"Pass mark": tries[0].pass_mark, "Result": outcome(tries)}
            sheets["By exercise"].append(who | summary)
            for number, each in enumerate(tries, start=1):
                which = who | {"Attempt": number}
                if isinstance(each, Unfinished):
                    when = {"Started (UTC)": f"{utc(each.created):%Y-%m-%d %H:%M:%S}"}
                    said = {"Result": each.result, "Remarks": each.remarks}
                    sheets.setdefault("Not handed in", []).append(which | when | said)
                    continue
                sheets["Attempts"].append(which | _attempt_row(each))
                sheets["Segments"] += [
                    which
                    | {"Segment": score.name}
                    | _figures([score])
                    | {"Past the mark (m)": round(score.stop_error_m, 2)}
                    for score in each.attempt.scores
                ]
    return write_sheets(
        {
            name: (list(rows[0] if rows else ()), [list(row.values()) for row in rows])
            for name, rows in sheets.items()
        }
    )
