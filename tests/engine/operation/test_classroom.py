import io

import pytest
from openpyxl import load_workbook

from components.debrief import facts
from engine.operation.classroom import SCORES, HandedIn, by_trainee, class_workbook, ranked
from engine.operation.drives import Drive, Score
from engine.operation.exercise import Attempt


def score(points, **values):
    figures = {"time_s": 90, "delay_s": 0, "energy_kwh": 10, "optimum_kwh": 9, "stop_error_m": 0}
    figures |= {"overspeed_s": 0, "emergency_brakes": 0} | values
    return Score(name="A – B", points=dict.fromkeys(SCORES, points), **figures)


def handed(created, trainee, *points, exercise="Morning"):
    drives = [Drive(steps=1, moves=[(0, 1)])] * len(points)
    attempt = Attempt(trainee=trainee, advice=True, drives=drives, scores=list(map(score, points)))
    return HandedIn(str(created), exercise, exercise, created, attempt)


@pytest.mark.parametrize(
    "spellings",
    [
        ("ana", "Ana ", " ANA"),
        ("ana  maría", "Ana María", "Ana\u00a0Mari\u0301a"),
        ("IŞIK İPEK", "Işık İpek", "ışık ipek"),
    ],
)
def test_one_name_typed_in_several_ways_is_one_trainee(spellings):
    attempts = [handed(n, name, 50) for n, name in enumerate(spellings)]
    assert by_trainee(attempts) == {spellings[1].strip(): attempts}


def test_other_letters_make_another_trainee_and_the_best_comes_first():
    attempts = [handed(1, "Cagla", 70), handed(2, "Çağla", 90), handed(3, "Çağla", 10)]
    assert list(ranked(attempts)) == ["Çağla", "Cagla"]


def test_the_class_as_a_workbook():
    attempts = [
        handed(0, "ana", 40, 60),
        handed(60, "=1+1", 100, 100),
        handed(120, "Ana", 80, 90),
        handed(180, "Ana", 70, exercise="Evening"),
    ]
    book = load_workbook(io.BytesIO(class_workbook(attempts)))
    rows = {sheet.title: list(sheet.values)[1:] for sheet in book}
    assert [row[:6] for row in rows["Trainees"]] == [
        ("=1+1", 1, 1, 100, 100, 100),
        ("Ana", 2, 3, 50, 70, 85),
    ]
    assert book["Trainees"]["A2"].data_type == "s"
    assert [row[1:6] for row in rows["By exercise"][1:]] == [
        ("Morning", 2, 50, 85, 85),
        ("Evening", 1, 70, 70, 70),
    ]
    second = dict(zip(next(book["Attempts"].values), rows["Attempts"][2], strict=True))
    assert (second["Attempt"], second["Score"], second["Energy (kWh)"]) == (2, 85, 20)
    assert second["Handed in (UTC)"] == "1970-01-01 00:02:00"
    assert len(rows["Segments"]) == 7


@pytest.mark.parametrize(
    ("off", "arrival", "stop"),
    [
        (0.04, "On time; 1:30 was scheduled", "At the mark"),
        (-0.04, "On time; 1:30 was scheduled", "At the mark"),
        (2, "2.0 s late; 1:28 was scheduled", "2.0 m past the mark"),
        (0.2, "On time; 1:30 was scheduled", "0.2 m past the mark"),
        (-0.6, "0.6 s early; 1:31 was scheduled", "0.6 m short of the mark"),
    ],
)
def test_a_perfect_stop_is_called_one(off, arrival, stop):
    said = dict(facts(score(100, delay_s=off, stop_error_m=off)))
    assert (said["Arrival"], said["Stop"], said["Speed"]) == (arrival, stop, "Within the limit")
