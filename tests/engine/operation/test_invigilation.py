import io
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from engine import Scenario, load_line
from engine.operation.classroom import class_workbook, outcome, ranked
from engine.operation.drives import Drive
from engine.operation.entries import Unfinished
from engine.operation.exercise import Exercise, Review, Start
from engine.operation.invigilation import Sitting, driven_s
from engine.operation.training import judged, lessons_of
from tests.engine.operation.test_classroom import handed
from tests.support import line, metro

EXAMINATION = Exercise(name="Exam", scenario=Scenario(line=line(900), train=metro()), advice=False)
START = Start(attempt="a", trainee="Ana", browser="", at=1000, overdue_at=1300)
ATTEMPT = handed(0, "Ana", 80).attempt
HONEST = Sitting(EXAMINATION, ATTEMPT, driven_s=100, start=START, arrived=1101)


@pytest.mark.parametrize(
    ("changes", "flag"),
    [
        ({}, ""),
        ({"arrived": 1050}, "Faster than real time: 1:40 of driving took 0:50"),
        ({"arrived": 1120}, "paused: 1:40 of driving took 2:00"),
        ({"arrived": 5000, "waited_s": 3899}, ""),
        ({"arrived": 5000, "waited_s": 3000}, "paused"),
        ({"attempt": ATTEMPT.changed(paused=True)}, "Paused"),
        ({"attempt": ATTEMPT.changed(pace=2)}, "2 times the pace"),
        ({"start": None}, "no start"),
        ({"start": START.changed(abandoned=True)}, "abandoned"),
        ({"closings": [(10, 20)]}, "open to read"),
        ({"closings": [(1050, 1060)]}, "closed during the drive"),
        ({"closings": [(1050, 1060)], "waited_s": 100}, "closed during the drive"),
        ({"closings": [(1200, 1300)], "arrived": 1401, "waited_s": 300}, ""),
    ],
)
def test_an_examination_is_judged_by_the_servers_clock(changes, flag):
    flags = replace(HONEST, **changes).invigilated().flags
    assert [flag in each for each in flags] == [True] * bool(flag)


@pytest.mark.parametrize(("dwells", "seconds"), [((), 200), ((120,), 200 + 120 + 70)])
def test_time_at_a_platform_is_driven_where_the_clock_runs_on(dwells, seconds):
    scenario = Scenario(line=load_line("ankaray"), segments=[1, 2])
    plan = lessons_of(EXAMINATION.changed(scenario=scenario, dwells_s=dwells))
    drive = Drive(steps=1000, moves=[(0, 1)], waited_steps=700)
    attempt, _ = judged(plan, [drive, drive], "Ana", False)
    assert driven_s(plan, attempt.drives) == pytest.approx(seconds)


def test_a_flagged_attempt_passes_and_leads_only_once_it_is_accepted():
    low, high, other = (
        replace(handed(n, name, points), pass_mark=70)
        for n, (name, points) in enumerate([("Ana", 60), ("Ana", 90), ("Ben", 69.96)])
    )
    high = replace(high, attempt=high.attempt.changed(flags=["Paused."]))
    accepted = replace(high, review=Review(accepted=True, comment="=Fire drill"))
    left = Unfinished("s", "Morning", "Morning", START.changed(trainee="Cem"), pass_mark=70)
    classes = [[low], [low, high], [low, accepted], [other], [left]]
    assert list(map(outcome, classes)) == [
        "Not passed",
        "Flagged",
        "Passed",
        "Passed",
        "Not passed",
    ]
    assert list(ranked([left, low, high, other])) == ["Ben", "Ana", "Cem"]
    assert list(ranked([left, low, accepted, other])) == ["Ana", "Ben", "Cem"]

    book = load_workbook(io.BytesIO(class_workbook([left, low, accepted])))
    assert [row[-1] for row in book["By exercise"].values] == ["Result", "Passed", "Not passed"]
    assert list(book["Attempts"].values)[2][-2:] == (
        "Paused. Accepted by the instructor.",
        "=Fire drill",
    )
    assert list(book["Not handed in"].values)[1][-2:] == ("Abandoned", "Never handed in.")
