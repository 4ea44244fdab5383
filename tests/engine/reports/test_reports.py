import re

import pytest
from pytest import approx

from engine import Scenario, Station, load_line, load_train, optimize
from engine.reports import REPORTS, pdf, report
from engine.reports.statement import statement
from engine.reports.table import Column, Table
from engine.savings import Assumptions, Plan, Railway, account
from engine.savings.yardsticks import savings
from engine.wording import amount
from tests.engine.reports.boards import assert_is_for_a_board
from tests.reading_reports import ladder_lines, pdf_pages, sheets_of, slides_text
from tests.support import DATA, TTOBENCH, line, metro, needs_data

ONE_WAY = Assumptions(both_directions=False, load_swing=0)


def of(scenario, assumed):
    return account(Railway(line=scenario.line, train=scenario.train, assumptions=assumed))


def assert_reports_agree(found):
    said = statement(found)
    document, deck, book = (report(found, kind)[0] for kind in ("pdf", "pptx", "xlsx"))
    pages, slides, sheets = pdf_pages(document), slides_text(deck), sheets_of(book)
    lines = ladder_lines(book)
    assert lines == [
        (label, " ".join(cells)) for label, *cells in said.ladder.without_zeros().text[1:]
    ]
    for label, figures in lines:
        assert re.search(f"{label}.*?{figures}", pages[1])
        assert f"{label} {figures}" in slides
    first = (said.conclusion, said.subtitle, said.date, said.simulated, *said.remarks)
    for text in (*first, *(each.value for each in (*said.figures, *said.premises))):
        assert text in pages[0]
        assert text in slides
    assert f"{amount(sheets['Savings']['B3'].value)} MWh" == said.figures[0].value
    for label, *figures, _ in said.costs.text[1:]:
        assert re.search(f"{label}.*?{' '.join(figures)}", pages[0])
        assert re.search(".*?".join((label, *figures)), slides)
    listed = {row[0] for row in sheets["Both directions"].values}
    for way in said.directions:
        assert way.title in listed
        assert all(" ".join(way.text[-1]) in text for text in (" ".join(pages), slides))
    assert_is_for_a_board(document, deck, book)
    return pages, sheets


def test_milan():
    found = account(Railway(line=load_line("milan"), plan=Plan(added_time_pct=2)))
    pages, sheets = assert_reports_agree(found)
    assert all(text in pages[0] for text in ("Milan metro train", "against cruising", "assumed"))
    assert min(map(len, pages)) > 1000
    for plan, name in zip(found.trip.plans, ("Results", "Results, return"), strict=True):
        heading, *rows = sheets[name].values
        assert sum(row[heading.index("energy_kwh")] for row in rows) == approx(plan.energy_kwh)


@needs_data
def test_hyderabad_is_a_little_over_its_ideal_figures():
    red = load_line(DATA / "gtfs" / "hyderabad-metro.zip", str, {"route": "RED", "service": "WK"})
    train = load_train(TTOBENCH / "trains" / "CN_Beijing_Subway.json", str)
    found = account(Railway(line=red, train=train))
    today, driving = (s.by_direction[0] for s in (found.trip.start, *found.trip.counted))
    assert 1 < today / 221.7 < 1.04
    assert 1 < (today - driving) / 205.7 < 1.04
    assert found.measure("retiming").note == "It needs the speed limits."
    *days, year = statement(found).service.rows
    assert [day[2] for day in days] == [425, 397, 323]
    assert year[3] == approx(4_111_000, rel=1e-3)
    assert_reports_agree(found)


def named(*names):
    stations = [Station(name=name, post_m=800 * index) for index, name in enumerate(names)]
    on = line(800).changed(name=names[0], stations=stations)
    return Scenario(line=on, train=metro().changed(name=names[-1]))


def test_against_flat_out_the_equal_time_saving_is_on_the_first_page_and_names_stay_text():
    result = optimize(named("=1+1", "Işıklar Çarşı", "#panic() *$x$* <b>"))
    pages, sheets = assert_reports_agree(savings(result))
    assert not [
        cell for sheet in sheets.values() for row in sheet for cell in row if cell.data_type == "f"
    ]
    equal_time = amount(savings(result, "cruising").kwh / 1e3)
    assert f"At equal time, against cruising, the plan saves {equal_time} MWh" in pages[0]
    assert "Işıklar Çarşı – #panic() *$x$* <b>" in " ".join(pages)


@pytest.mark.parametrize("kind", ["pdf", "pptx", "xlsx"])
def test_control_characters_in_names(kind):
    found = of(named("Bell\x07\x00A", "B\x1b\x0b\uffff"), ONE_WAY.changed(currency="€\x01"))
    read = {"pdf": lambda data: pdf_pages(data)[0], "pptx": slides_text, "xlsx": ladder_lines}
    assert ("Today" if kind == "xlsx" else "Bell A") in str(read[kind](report(found, kind)[0]))


def test_a_name_without_a_font_gets_a_notice(monkeypatch):
    monkeypatch.setattr(pdf, "findSystemFonts", list)
    data, notices = report(of(named("宋家庄", "肖村"), ONE_WAY), "pdf")
    assert "no font" in notices[0]
    assert "no font" in pdf_pages(data)[0]
    assert report(of(named("Şişli", "Città"), ONE_WAY), "pdf")[1] == []


@pytest.mark.parametrize("permille", [-5, -12, -30])
def test_a_descent_shows_no_share_that_reads_as_an_error(permille):
    plan = Scenario(line=line(2500, gradients=[(0, 2500, permille)]), train=metro())
    for found in (of(plan, ONE_WAY), savings(optimize(plan), assumptions=ONE_WAY)):
        said = statement(found)
        shares = re.findall(r"([-−]?[\d.]+)%", f"{said.conclusion} {said.caveat}")
        assert all(share[0].isdigit() and float(share) <= 100 for share in shares)
        assert all(0 <= fall.left <= fall.right <= 1 for fall in said.waterfall.falls)
        heading, row = sheets_of(report(found, "xlsx")[0])["Results"].values
        assert all(abs(v or 0) < 100 for h, v in zip(heading, row, strict=True) if "_pct" in h)


def test_a_year_without_trips_is_still_reported():
    found = of(named("A", "B"), ONE_WAY.changed(days_a_year=0))
    files = [report(found, kind)[0] for kind in REPORTS]
    assert "Saves 0 MWh" in slides_text(files[1])
    assert_is_for_a_board(*files)


def test_a_long_table_keeps_its_total_and_says_what_is_left_out():
    text = Table("", [Column("Segment")], [[n] for n in range(1, 101)] + [["Total"]]).shortened()
    assert text[-3:] == [["60"], ["and 40 more, in the workbook"], ["Total"]]
