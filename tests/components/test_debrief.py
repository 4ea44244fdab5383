import json

from plotly.io.json import to_json_plotly
from pytest import approx

from components.debrief import debrief
from components.replay import replay_chart
from components.results import receipt
from engine import Scenario
from engine.operation.drives import Drive
from engine.operation.exercise import Attempt, Exercise
from engine.operation.traffic import Convoy
from engine.operation.training import judged, lessons, lessons_of
from tests.support import line, metro

SCENARIO = Scenario(line=line(1200, 900), train=metro(), segments=(1,))
DRIVE = Drive(steps=1000, moves=[(0, 5), (220, 0), (760, -4)])


def test_without_the_plan_the_debrief_is_the_same_whatever_the_plan():
    plans = [lessons(SCENARIO.timed(supplement_pct=pct)) for pct in (5, 30)]
    attempt, rides = judged(plans[0], [DRIVE], "Ana", False)
    for with_plan, shown in enumerate((receipt, debrief)):
        first, second = (to_json_plotly(shown(attempt, plan, rides)) for plan in plans)
        assert (
            (first != second) == ("Next time" in first) == ("optimum" in first.lower()) == with_plan
        )


def test_the_replay_has_the_levers_moves_and_the_authority():
    scenario = SCENARIO.changed(segments=())
    ahead = Convoy(trains=2, headway_s=75, delay_s=60)
    lesson = lessons_of(Exercise(name="Behind", scenario=scenario, ahead=ahead))[0]
    drive = DRIVE.changed(moves=[(0, 5), (220, 0), (600, -4)])
    chart = replay_chart(lesson, lesson.replay(drive), False)
    lever = chart["data"][-1]
    assert lever["y"] == [0, 5, 0, -4, -4]
    assert lever["customdata"] == approx([0, 0, 22, 60, 100], abs=0.11)
    # The leader stands at 1,200 m. It is 120 m long, and the margin is 30 m.
    assert chart["layout"]["meta"]["authority"][1][-1] == approx(1050, abs=1)
    json.dumps(chart, allow_nan=False)


def test_a_late_departure_is_not_taken_off_the_schedule():
    (lesson,) = lessons(SCENARIO.timed(run_time_s=100))
    drive = DRIVE.changed(waited_steps=120)
    ridden = lesson.replay(drive)
    attempt = Attempt(trainee="Ana", advice=True, drives=[drive], scores=[lesson.score(ridden)])
    said = "12.0 s late; 1:40 was scheduled, and you left 12.0 s late"
    assert said in str(debrief(attempt, [lesson], [ridden]))
