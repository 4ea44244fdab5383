import json

import pytest

from components.cab import cab_data
from engine import Scenario
from engine.driving.ato import Ato
from engine.operation import traffic
from engine.operation.exercise import Exercise
from engine.operation.traffic import Convoy
from engine.operation.training import lessons_of
from tests.support import line, metro

SCENARIO = Scenario(line=line(1200, 900), train=metro(), supplement_pct=20, drivable=True)


@pytest.mark.parametrize(
    "more", [{}, {"dwells_s": (20,), "ahead": Convoy(headway_s=120, delay_s=0)}]
)
def test_an_examinations_data_is_the_same_whatever_the_plan(monkeypatch, more):
    def sent(advice):
        exercise = Exercise(name="Test", scenario=SCENARIO, advice=advice, **more)
        return json.dumps(cab_data(lessons_of(exercise), advice))

    examination, practice = sent(False), sent(True)
    # Every plan that has time in hand now cruises, the trainee's and that of the train ahead.
    monkeypatch.setattr(Ato, "optimal", Ato.cruising)
    coasting = traffic.plan_from

    def cruising(course, profile, node, speed, time_left):
        plan = coasting(course, profile, node, speed, time_left)
        return plan.clip(max=15) if time_left > 0 else plan

    monkeypatch.setattr(traffic, "plan_from", cruising)
    assert sent(True) != practice
    assert sent(False) == examination
