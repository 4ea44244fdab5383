"""A class's attempts: who is who, how each is getting on, and all of it as a workbook."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from engine.formats.workbook import write_sheets
from engine.operation.drives import Score
from engine.operation.exercise import Attempt

SCORES = {
    "energy": "Energy",
    "punctuality": "Punctuality",
    "stop": "Stop accuracy",
    "overspeed": "Speed limits",
    "comfort": "Comfort",
}


@dataclass(frozen=True)
class HandedIn:
    """`exercise` is an id, and `title` that exercise's name."""

    id: str
    exercise: str
    title: str
    created: float
    attempt: Attempt


def trainee_key(name: str) -> str:
    """A key that ignores spacing, capitals, and the dot on a Turkish i.

    Sorted by it, a letter with an accent stands with the plain one.
    """
    folded = unicodedata.normalize("NFKD", name).casefold().replace("i\u0307", "i")
    return " ".join(folded.replace("ı", "i").split())


def by_trainee(attempts: Iterable[HandedIn]) -> dict[str, list[HandedIn]]:
    """Each trainee's attempts, oldest first, under the first spelling in mixed case, if any."""
    groups: dict[str, list[HandedIn]] = {}
    for each in sorted(attempts, key=lambda each: each.created):
        groups.setdefault(trainee_key(each.attempt.trainee), []).append(each)

    def name(group: list[HandedIn]) -> str:
        spellings = [" ".join(each.attempt.trainee.split()) for each in group]
        return min(spellings, key=lambda text: text.islower() or text.isupper())

    return {name(group): group for group in groups.values()}


def best(attempts: Iterable[HandedIn]) -> HandedIn:
    return max(attempts, key=lambda each: each.attempt.total)


def ranked(attempts: Iterable[HandedIn]) -> dict[str, list[HandedIn]]:
    """As `by_trainee`, with the best score first."""
    return dict(sorted(by_trainee(attempts).items(), key=lambda one: -best(one[1]).attempt.total))


def weakest(attempts: Sequence[HandedIn]) -> str:
    """The part of the score with the fewest points. Empty where every part is nearly perfect."""
    means = {key: sum(a.attempt.points(key) for a in attempts) / len(attempts) for key in SCORES}
    least = min(means, key=means.__getitem__)
    return SCORES[least] if means[least] < 95 else ""


def progress(name: str, attempts: Sequence[HandedIn]) -> dict[str, Any]:
    totals = [round(each.attempt.total, 1) for each in attempts]
    return {
        "Trainee": name,
        "Exercises": len({each.exercise for each in attempts}),
        "Attempts": len(attempts),
        "First score": totals[0],
        "Latest score": totals[-1],
        "Best score": max(totals),
        "Weakest part": weakest(attempts),
    }


def utc(created: float) -> datetime:
    return datetime.fromtimestamp(round(created), UTC)


def _figures(scores: Sequence[Score]) -> dict[str, Any]:
    def total(field: str, decimals: int) -> float:
        return round(sum(getattr(score, field) for score in scores), decimals)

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


def class_workbook(attempts: Iterable[HandedIn]) -> bytes:
    sheets: dict[str, list[dict[str, Any]]] = {
        name: [] for name in ("Trainees", "By exercise", "Attempts", "Segments")
    }
    for name, own in sorted(by_trainee(attempts).items(), key=lambda one: trainee_key(one[0])):
        sheets["Trainees"].append(progress(name, own))
        for exercise in dict.fromkeys(each.exercise for each in own):
            tries = [each for each in own if each.exercise == exercise]
            who = {"Trainee": name, "Exercise": tries[0].title}
            summary = progress(name, tries)
            del summary["Exercises"]
            sheets["By exercise"].append(who | summary)
            for number, each in enumerate(tries, start=1):
                which, scores = who | {"Attempt": number}, each.attempt.scores
                when = {
                    "Handed in (UTC)": f"{utc(each.created):%Y-%m-%d %H:%M:%S}",
                    "With advice": "yes" if each.attempt.advice else "no",
                }
                sheets["Attempts"].append(which | when | _figures(scores))
                sheets["Segments"] += [
                    which
                    | {"Segment": score.name}
                    | _figures([score])
                    | {"Past the mark (m)": round(score.stop_error_m, 2)}
                    for score in scores
                ]
    return write_sheets(
        {
            name: (list(rows[0] if rows else ()), [list(row.values()) for row in rows])
            for name, rows in sheets.items()
        }
    )
