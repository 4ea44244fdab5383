"""The paper as a director reads it, for a line and for a network."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx

from engine.model.service import KindOfDay, ServiceYear, Trips
from engine.model.timetable import Timetable, Timings
from engine.reports import REPORTS, pdf, report, slides
from engine.reports.decision import decision_of
from engine.reports.listings import boundary_table, service_table, trip_table
from engine.reports.statement import statement
from engine.savings import Assumptions, Plan, Railway, account
from engine.savings.network import NetworkAccount, NetworkLine, Unread
from engine.wording import amount
from tests.engine.reports.boards import assert_is_for_a_board, titles_of
from tests.reading_reports import ladder_lines, pdf_pages, sheets_of, slides_text
from tests.support import line, metro

TRAIN = metro(auxiliary_power_w=60e3)


def counted(name, lengths, plan=None, changes=(), **given):
    track = line(*lengths, train=TRAIN).changed(name=name, **dict(changes))
    return account(Railway(line=track, assumptions=Assumptions(**given), plan=plan or Plan()))


@pytest.fixture(scope="module")
def network():
    short = counted("Short", [700], programme_cost=10_000)
    long = counted("=Long #1", [900, 1400], programme_cost=30_000, adherence_pct=60)
    unread = (Unread("X", "Airport", "It has one stop."),)
    return NetworkAccount("Town", (NetworkLine("S", short), NetworkLine("L", long)), unread)


def test_a_paper_keeps_a_notice_and_drops_its_way_to_a_page():
    timetable = Timetable(forward=Timings(running_s=[85, 85, 85, 245]))
    found = counted("Padded", [900] * 4, changes={"timetable": timetable})
    assert "on the Timetable page" in str(statement(found, with_range=False).remarks)
    text = " ".join(" ".join(pdf_pages(report(found, "pdf")[0])).split())
    assert "far slower than its neighbours" in text
    assert "Timetable page" not in text


def test_a_network_has_the_decision_its_ranking_and_a_page_for_each_line(network):
    document, deck, book = files = [report(network, kind)[0] for kind in REPORTS]
    assert_is_for_a_board(*files)
    (first, ranking, *pages), (short, long) = pdf_pages(document), network.accounts
    money = sum(each.yearly(each.measure("driving")).money for each in (short, long))
    assert f"Saves {amount((short.saving.kwh + long.saving.kwh) / 1e3)} MWh" in first
    assert f"{date.today():%B %Y}" in first
    assert f"{amount(money)} 40,000 {12 * 40_000 / money:.1f} months" in first
    paybacks = sorted(12 * each.payback(each.measure("driving")) for each in (short, long))
    assert "Payback by line: {:.1f} months to {:.1f} months".format(*paybacks) in first
    assert "1 of 3 routes could not be read" in first
    assert ranking.index("=Long #1") < ranking.index("Short")
    for text in (ranking, slides_text(deck)):
        assert "X Airport It has one stop." in text
    for page, each in zip(pages, (long, short), strict=False):
        assert statement(each).conclusion in page
        assert " ".join(amount(y.kwh / 1e3) for y in (each.saving, *each.cases)) in ranking
    _, *rows = sheets_of(book)["Lines"].values
    for row, each in zip(rows, (long, short, network), strict=True):
        assert row[1:4] == approx([y.kwh / 1e3 for y in (each.saving, *each.cases)])
    assert ladder_lines(book)[-1][1].startswith(amount(network.saving.kwh / 1e3))


def test_a_cost_on_one_line_borrows_no_saving_from_another(network):
    short, long = network.accounts
    free = replace(long, assumptions=long.assumptions.changed(programme_cost=0))
    found = replace(network, lines=(NetworkLine("S", short), NetworkLine("L", free)))
    said = statement(found, with_range=False)
    assert said.actions[0].payback == approx(short.payback(short.measure("driving")))
    assert "for 1 of these 2 lines" in said.actions[0].note


def test_upkeep_that_outweighs_the_saving_is_no_saving_of_money(network):
    short = network.accounts[0]
    dear = short.assumptions.changed(running_cost=short.saving.money + 500)
    said = statement(replace(short, assumptions=dear), with_range=False)
    assert "MWh but costs 500 EUR a year" in said.conclusion
    assert decision_of(said).measures.text[1][-1] == "Never"


def test_the_assumptions_that_matter_most_have_their_values(network):
    long = network.accounts[1]
    wide = replace(long, assumptions=long.assumptions.changed(adherence_swing_pct=100))
    premises = statement(wide).premises
    assert [p.share for p in premises] == [
        f"{pct:.0f}% of the doubt" for pct in list(wide.unknowns.values())[:3]
    ]
    assert "60% of trips are driven as planned" in [p.value for p in premises]


def test_the_decision_stays_one_page_however_much_there_is_to_say(network):
    said, words = statement(network.accounts[1]), "A very long name " * 11
    first = said.actions[0]
    actions = [replace(first, label=f"{n} {words}", note=words * 10) for n in range(30)]
    remarks = [*(f"Notice {n}: {words}" for n in range(30)), "Warning: the last comes first."]
    said = replace(said, title=words, subtitle=words * 2, actions=actions, remarks=remarks)
    decision = decision_of(said)
    *rows, whole = decision.measures.rows
    assert (len(rows), whole[1]) == (6, approx(30 * first.saving.kwh / 1e3))
    assert sum(row[1] for row in rows) == approx(whole[1])
    front, *rest = pdf_pages(pdf.write(said)[0])
    assert all(text in front for text in ("25 smaller measures", "Warning", decision.remarks[-1]))
    assert rest[0].startswith("Today and the plan")
    deck = slides.write(said)
    assert titles_of(deck).index("Appendix") <= 8
    for text in (" ".join([front, *rest]), slides_text(deck)):
        assert all(remark.strip() in text for remark in remarks)


def test_the_speed_chart_is_of_a_segment_that_can_be_kept_and_at_equal_time():
    timings = Timings(running_s=(40, 90, 91), dwell_s=(20, 20), precision=["exact"] * 3)
    changes = {"timetable": Timetable(forward=timings)}
    found = counted("Tight", [1000] * 3, Plan(added_time_pct=10), changes)
    profile = statement(found, with_range=False).profile
    assert found.trip.today[0].names[0] not in profile.caption
    today_s, planned_s = (
        sum(3.6 * np.diff(profile.distance_m) / np.convolve(kmh, (0.5, 0.5), "valid"))
        for _, kmh, _, _ in profile.curves()
    )
    assert planned_s == approx(today_s, abs=1)
    assert today_s == approx(90.5, abs=2)


def test_a_year_with_short_turns_leaves_one_trip_whole_and_adds_up():
    rows = [Trips(trips_a_day=10), Trips(trips_a_day=30, calls=(1, 2))]
    days = [
        KindOfDay(name="Weekday", days_a_year=250, trips=rows),
        KindOfDay(name="Weekend", days_a_year=100, trips=rows[:1]),
    ]
    found = counted("Served", [900, 1400], changes={"service": ServiceYear(days=days)})
    assert service_table(found).rows == [
        ["Weekday", 250, 80, approx(250 * 2 * (23 + 27))],
        ["Weekend", 100, 20, approx(100 * 2 * 23)],
        ["The year", 350, None, approx(found.train_km)],
    ]
    moving, standing, on_the_train, _ = (row[2] for row in boundary_table(found).rows)
    assert moving + standing == approx(on_the_train) == found.today.kwh / 1e3
    assert trip_table(found).text == trip_table(counted("Served", [900, 1400])).text
    listed = [row[0] for row in statement(found, with_range=False).assumptions]
    assert not {"Trips a day", "Days a year", "Discount rate"} & set(listed)
