import re

import numpy as np
import pytest
from pytest import approx

from engine import Scenario, load_line
from engine.operation.coaching import coaching
from engine.operation.drives import WEIGHTS, Drive
from engine.operation.exercise import Exercise
from engine.operation.traffic import Convoy
from engine.operation.training import lessons, lessons_of
from tests.engine.operation.drivers import scripted, to_the_mark
from tests.support import line, metro

SCENARIO = Scenario(line=line(1200, 900), train=metro(), supplement_pct=20)
LEVEL = lessons(SCENARIO)[0]
(RESTRICTED,) = lessons(Scenario(line=line(1200, limits=[(500, 700, 40)]), train=metro()))
IN_STEPS = [(850, -1), (880, -2), (910, -3), (940, 0), (1000, -3), (1020, 0), (1080, -2), (1100, 0)]
SAWING = [(200 + 100 * i + m, notch) for i in range(7) for m, notch in ((0, 5), (25, 0))]
TO_AND_FRO = [(180, -3), (250, 5), (320, -3), (390, 5), (460, -3), (520, 5), (600, 0)]


def coached(lesson, drive):
    ridden = lesson.replay(drive)
    return coaching(lesson, ridden, lesson.score(ridden))


def about(part, tips):
    (tip,) = (tip for tip in tips if part in tip.parts)
    return f"{tip.seen} {tip.remedy}"


def figure(pattern, text):
    return float(re.search(pattern.replace("#", r"([\d,.]+)"), text)[1].replace(",", ""))


def test_braking_early_and_in_steps_is_named_for_its_comfort():
    said = about("comfort", coached(LEVEL, to_the_mark(LEVEL, (200, 0), *IN_STEPS)))
    assert figure("at # m you braked", said) == approx(850, abs=5)
    assert "in 4 steps" in said and "released the brake twice" in said
    # The train brakes at 0.9 m/s² at most, and the advised drive at no less than 0.55 on average.
    needed = 350 - figure("braked # m early", said)
    assert 0.55 < (figure("From # km/h at", said) / 3.6) ** 2 / (2 * needed) < 0.9


def test_early_braking_after_the_advised_running_is_not_blamed_on_the_power():
    (lesson,) = lessons(Scenario(line=load_line("ankaray"), segments=(1,)))
    drive = to_the_mark(lesson, (130, 0), (330, -1), (360, -3), (375, 0), (420, -3), (450, 0))
    said = about("energy", coached(lesson, drive))
    assert "m early" in said and "power" not in said


def test_doing_as_the_coaching_says_wins_the_points_back():
    said = about("energy", coached(LEVEL, to_the_mark(LEVEL, (5, 2), (600, 0))))
    better = LEVEL.replay(to_the_mark(LEVEL, (figure("coast from # m", said), 0)))
    assert LEVEL.score(better).total > 95


@pytest.mark.parametrize(
    ("marks", "last", "part", "named", "not_named"),
    [
        ([(180, 0), (1010, -4), (1160, 0)], {}, "punctuality", "crept", "top speed"),
        ([(260, 0)], {"notch": -1}, "energy", "m early", "Coasted"),
        ([(120, 0)], {}, "punctuality", "s behind", "brake"),
        ([(240, 0)], {"notch": -5}, "punctuality", "s ahead", "behind"),
        ([(5, 2), (600, 0)], {}, "energy", "m late. You used", "brake"),
        ([(120, 0), *SAWING], {}, "comfort", "lever 16 times between 12", "straight"),
        (TO_AND_FRO, {}, "comfort", "straight to the brake 3 times, first at 18", "early"),
        (TO_AND_FRO, {}, "energy", "braked away", "Coasted"),
        ([(180, 0)], {"notch": -5, "miss_m": -4}, "stop", "B5 was too hard", "past"),
        ([(150, 0)], {"notch": -1, "miss_m": 3}, "stop", "B1 was too light", "short"),
        ([(180, 0)], {"notch": -5}, "energy", "go to B4", "Coasted"),
    ],
)
def test_a_known_fault_is_named(marks, last, part, named, not_named):
    said = about(part, coached(LEVEL, to_the_mark(LEVEL, *marks, **last)))
    assert named in said and not_named not in said


@pytest.mark.parametrize(
    ("marks", "place", "remedy"),
    [
        ([(440, -2), (500, 0)], 500, "Brake sooner"),
        ([(400, -3), (470, 0), (560, 2), (610, 0)], 580, "Shut off"),
    ],
)
def test_speeding_is_placed_and_has_the_remedy_of_its_cause(marks, place, remedy):
    drive = to_the_mark(RESTRICTED, (130, 0), *marks, (720, 5), (850, 0), notch=-5)
    said = about("overspeed", coached(RESTRICTED, drive))
    assert figure("From # m", said) == approx(place, abs=15)
    assert "limit of 40 km/h" in said and remedy in said


def test_an_emergency_brake_at_the_station_is_not_blamed_for_arriving_early():
    tips = coached(LEVEL, scripted(LEVEL, (300, 0)))
    assert "ATP" in about("comfort", tips) and "ATP" not in about("punctuality", tips)


def test_a_train_left_on_the_line_is_told_only_that():
    (tip,) = coached(LEVEL, scripted(LEVEL, (100, -5)))
    assert tip.lost == 100 and "short of the mark" in tip.seen


def test_standing_after_the_doors_close_is_named():
    drive = to_the_mark(LEVEL, (180, 0), waited_steps=120)
    assert "stood for 12.0 s" in about("punctuality", coached(LEVEL, drive))


def test_being_stopped_by_the_train_ahead_is_named_and_easing_off_is_praised():
    ahead = Convoy(trains=2, headway_s=75, delay_s=60)
    lesson = lessons_of(Exercise(name="Behind", scenario=SCENARIO, ahead=ahead))[0]
    halted = scripted(lesson, (180, 0), (800, -4))
    moves = [*halted.moves, (1260, 5), (1340, 0), (1600, -4)]
    said = " ".join(tip.seen for tip in coached(lesson, Drive(steps=1800, moves=moves)))
    assert figure("ahead stopped you at # m", said) == approx(
        lesson.replay(halted).positions[-1], abs=1
    )
    assert figure("m for # s", said) == approx(126 - halted.steps / 10, abs=2)
    assert coaching(lesson, lesson.model_ride, lesson.score(lesson.model_ride)) == []


@pytest.mark.parametrize("name", ["milan", "eskisehir"])
def test_the_advised_drive_has_no_fault(name):
    for lesson in lessons(Scenario(line=load_line(name), segments=(1, 2, 3))):
        assert coaching(lesson, lesson.model_ride, lesson.score(lesson.model_ride)) == []


@pytest.mark.parametrize("lesson", [LEVEL, RESTRICTED], ids=["level", "restricted"])
def test_every_clear_loss_is_named_once_in_three_tips_with_the_costliest_first(lesson):
    random, lost_parts = np.random.default_rng(23), set()
    for _ in range(40):
        places = np.sort(random.uniform(60, 1050, random.integers(1, 9)))
        marks = [
            *zip(
                places, random.choice([-3, -1, 0, 0, 0, 1, 2, 5], len(places)).tolist(), strict=True
            )
        ]
        drive = to_the_mark(
            lesson, *marks, notch=-int(random.integers(2, 6)), miss_m=random.uniform(-4, 4)
        )
        ridden = lesson.replay(drive)
        score = lesson.score(ridden)
        tips = coaching(lesson, ridden, score)
        named = [part for tip in tips for part in tip.parts]
        assert sorted(named) == sorted(part for part in WEIGHTS if score.points[part] <= 95)
        assert len(tips) <= 3 and tips == sorted(tips, key=lambda tip: -tip.lost)
        assert sum(tip.lost for tip in tips) == approx(100 - score.total, abs=5)
        for tip in tips:
            assert re.search(r"\d", tip.seen) and not re.search(
                r"nan|inf|-\d", str(tip.seen + tip.remedy)
            )
            assert "ATP" not in tip.seen or ridden.emergency_brakes
        if abs(ridden.stop_error_m) < 30:
            lost_parts.update(named)
    assert lost_parts == set(WEIGHTS)
