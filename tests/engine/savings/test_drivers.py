"""Who drives is one fact of a railway, and the three drivers compare fairly."""

import pytest
from pytest import approx

from engine import InputError, Scenario, load_line, optimize
from engine.model.timetable import Timetable, Timings
from engine.reports import report
from engine.reports.statement import statement
from engine.savings import Assumptions, Railway, account, compare_drivers
from engine.savings.memory import aside, remembered
from engine.savings.spreads import Spreads
from engine.savings.yardsticks import savings
from engine.supply.power import Power
from tests.engine.savings.railways import random_railway
from tests.reading_reports import pdf_pages, sheets_of, slides_text
from tests.support import metro, surveyed

CERTAIN = dict.fromkeys(Spreads.model_fields, 0)


def timed(*running_s):
    timetable = Timetable(forward=Timings(running_s=running_s))
    return Railway(line=surveyed(900, 1500, train=metro(), timetable=timetable))


def given(railway, **values):
    return railway.changed(assumptions=railway.assumptions.changed(**values))


def logged():
    return random_railway(23, True, True, False, "card").driving_alone()


EASY = timed(85, 120).driven_by("card")


def test_each_driver_shows_their_own_account_and_a_move_is_the_difference_of_the_plans():
    ato, advice, card = years = compare_drivers(EASY)
    for year in years:
        found = account(EASY.driven_by(year.driver))
        assert (year.today, year.plan, year.saving) == (found.today, found.plan, found.saving)
        assert year.worth_kwh == approx(card.plan.kwh - found.plan.kwh)
        assert year.worth_money == approx(0.18 * year.worth_kwh)
        assert year.kept_pct == approx(100 * year.driving_kwh / ato.driving_kwh)
        assert year.late_s == 0
    assert ato.plan.kwh < min(advice.plan.kwh, card.plan.kwh)


def test_a_bill_scales_all_three_alike_for_a_move():
    billed = given(EASY, last_bill_kwh=5e6, scale_to_bill=True)
    plain, scaled = compare_drivers(EASY), compare_drivers(billed)
    assert [year.today.kwh for year in scaled] == approx([5e6] * 3)
    assert scaled[0].worth_kwh == approx(plain[0].worth_kwh * account(billed).scale)


def test_lateness_does_not_pass_as_a_saving():
    flat_out = [ride.flat_out_time_s for ride in account(timed(85, 120)).trip.today[0].segments]
    tight = timed(*flat_out).driven_by("ato", braking_pct=50).driving_alone()
    ato, _, card = compare_drivers(tight)
    assert card.late_s > 5
    slow = account(tight.driven_by("card")).trip.today[0].times_s
    assert card.worth_kwh == approx(
        account(timed(*slow).driving_alone()).plan.kwh - card.plan.kwh, rel=0.02
    )
    assert card.worth_kwh < min(0, ato.plan.kwh - card.plan.kwh)


def test_with_logs_today_is_the_logs_for_all_three():
    ato, advice, card = compare_drivers(logged())
    assert [advice.today.kwh, card.today.kwh] == approx([ato.today.kwh] * 2)
    assert max(advice.driving_kwh, card.driving_kwh) < ato.driving_kwh


def test_what_is_kept_aside_pushes_out_nothing_and_serves_later():
    calls = []
    note = remembered(1)(calls.append)
    note("own")
    with aside():
        note("a"), note("b")
    note("own"), note("b")
    with aside():
        note("c"), note("d")
    note("b")
    assert calls == ["own", "a", "b", "c", "d"]


def test_the_range_scales_with_the_persons_gain_and_covers_the_person():
    for driver, factor in (("card", 1.3), ("ato", 1)):
        railway = given(EASY.driving_alone(), driver=driver, **CERTAIN | {"person_swing_pct": 30})
        found = account(railway)
        ends = [case.kwh / found.saving.kwh for case in found.cases]
        assert ends == approx([1 / factor, factor], rel=0.01)
    widths = []
    for driver in ("ato", "card"):
        found = account(given(logged(), driver=driver, **CERTAIN | {"log_swing_pct": 3}))
        widths.append([case.kwh / found.saving.kwh for case in found.cases])
    assert widths[1] == approx(widths[0], rel=0.03)
    assert "person" in account(EASY).unknowns
    assert "person" not in account(EASY.driven_by("ato")).unknowns


def test_every_report_has_the_same_comparison_and_marks_the_person_assumed():
    found = account(EASY)
    said = statement(found, with_drivers=True)
    assert said.subtitle.endswith("A person with the card drives")
    assert {row[2] for row in said.assumptions if row[0].startswith("A person's")} == {"assumed"}
    pdf, slides, book = (report(found, kind, True)[0] for kind in ("pdf", "pptx", "xlsx"))
    for text in (" ".join(pdf_pages(pdf)), slides_text(slides)):
        assert all(" ".join(row) in text for row in said.drivers.side_by_side[1:])
    rows = list(sheets_of(book)["Who drives"].values)[1:4]
    assert [row[2] * 1e3 for row in rows] == approx([y.plan.kwh for y in said.drivers.years])
    assert "Results" not in sheets_of(book)


def test_people_who_coast_without_auxiliaries_leave_a_supply_that_settles():
    line = load_line("eskisehir")
    found = account(Railway(line=line, power=Power.assumed(line)).driven_by("card").driving_alone())
    assert 0 < found.saving.kwh < found.today.kwh


def test_a_run_against_flat_out_is_no_persons():
    with pytest.raises(InputError, match="only against today"):
        savings(optimize(Scenario(line=EASY.line)), "flat-out", Assumptions(driver="card"))
