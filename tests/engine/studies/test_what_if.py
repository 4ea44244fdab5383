import pytest
from pytest import approx

from engine import CannotRunError, InputError, Scenario, load_line, optimize
from engine.studies.what_if import LEVERS, Restriction, Study, Sweep, starting_case, swept
from tests.support import line, metro

STUDY = Study(
    scenario=starting_case(
        Scenario(line=line(900, 1500, gradients=[(900, 2400, 30)]), train=metro())
    )
)
START = optimize(STUDY.scenario).total


def total(study):
    return optimize(study.case()).total


def test_no_change_gives_the_starting_case():
    assert total(STUDY) == START
    searched = Scenario(line=load_line("eskisehir"), method="gsa", run_time_s=350)
    assert optimize(starting_case(searched)).total.time_s == approx(350, abs=1e-3)


@pytest.mark.parametrize(
    ("levers", "dearer"),
    [
        ({"supplement": 15}, False),
        ({"passengers": 300}, True),
        ({"traction": 90}, True),
        ({"regeneration": 90}, False),
        ({"receptivity": 40}, True),
        ({"delay": 8}, True),
        ({"top_speed": 90}, False),
    ],
)
def test_each_lever_works_the_right_way_under_a_held_timetable(levers, dearer):
    change = total(STUDY.changed(hold_timetable=True).moved(**levers)).energy_kwh - START.energy_kwh
    assert change > 1e-3 if dearer else change < 1e-4


def test_auxiliaries_cost_their_power_times_the_time():
    assert total(STUDY.moved(auxiliaries=66)).energy_kwh - START.energy_kwh == approx(
        36 * START.time_s / 3600, rel=1e-3
    )


def test_a_delay_is_made_up_and_a_held_timetable_is_kept():
    assert total(STUDY.moved(delay=8)).time_s == approx(START.time_s - 8, abs=1e-3)
    assert total(STUDY.moved(passengers=200)).time_s > START.time_s + 1
    assert total(STUDY.changed(hold_timetable=True).moved(passengers=200)).time_s == approx(
        START.time_s, abs=1e-3
    )


def test_a_restriction_counts_from_the_first_stop_in_the_direction_of_travel():
    turned = Study(
        scenario=STUDY.scenario.changed(reverse=True),
        restriction=Restriction(from_m=200, to_m=300, limit_kmh=18),
    )
    route = optimize(turned.case()).segments[0].route
    slow = [x for x, limit in zip(route.position_m, route.limit_m_s, strict=True) if limit == 5]
    assert slow[0] == 200 < slow[-1] < 300


def test_a_train_without_regeneration_can_be_given_it():
    tram = Study(scenario=starting_case(Scenario(line=load_line("eskisehir"))))
    assert (
        total(tram).account.returned_kwh
        == 0
        < total(tram.moved(regeneration=70)).account.returned_kwh
    )


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (STUDY.moved(traction=25), r"Segment 2 \(S2 – S3\).* cannot start"),
        (STUDY.changed(hold_timetable=True).moved(top_speed=40), r"Segment 1 .* least possible"),
        (STUDY.moved(delay=200), "A delay of 200 s cannot be recovered"),
    ],
)
def test_an_impossible_case_says_where_and_why(study, message):
    with pytest.raises(CannotRunError, match=message):
        total(study)


def test_a_sweep_of_two_levers_leaves_impossible_cases_blank():
    *_, found = swept(Sweep(study=STUDY, levers=["traction", "auxiliaries"], points=2))
    assert (found.done, [swing.lever for swing in found.swings]) == (1, list(LEVERS))
    assert found.energies_kwh == (
        None,
        None,
        STUDY.moved(auxiliaries=0).energy_kwh(),
        STUDY.moved(auxiliaries=200).energy_kwh(),
    )


@pytest.mark.parametrize("kept", [False, True])
def test_a_case_with_its_own_segment_times_starts_as_it_was(kept):
    times = [100, 150, 80]
    track = line(1000, 1000, 1000, timetable={"forward": {"running_s": times}})
    time = {"keep_timetable": True} if kept else {"segment_times_s": times}
    run = Scenario(line=track, train=metro(), **time)
    study, before = Study(scenario=starting_case(run)), optimize(run)
    assert optimize(study.case()).total == before.total
    # Half the supplement halves each segment's own slack.
    halved = optimize(study.moved(supplement=study.start("supplement") / 2).case())
    for was, now in zip(before.segments, halved.segments, strict=True):
        assert now.scheduled_time_s == approx((was.scheduled_time_s + was.flat_out_time_s) / 2)


@pytest.mark.parametrize(
    ("ends", "cause"),
    [
        ((2500, 2600), "passes the end of the line, at 2,000 m"),
        ((1200, 1300), "none of the chosen"),
    ],
)
def test_a_restriction_off_the_run_is_refused(ends, cause):
    scenario = starting_case(Scenario(line=line(1000, 1000), train=metro(), segments=[1]))
    limit = Restriction(from_m=ends[0], to_m=ends[1], limit_kmh=30)
    with pytest.raises(InputError, match=cause):
        Study(scenario=scenario, restriction=limit).case()
