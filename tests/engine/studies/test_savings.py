import io

import openpyxl
import pptx
import pypdf
import pytest
from pytest import approx

from benchmarks.cases import repeated_milan
from engine import InputError, Scenario, Station, load_line, optimize
from engine.reports import pdf, report
from engine.reports.statement import statement
from engine.studies.savings import Assumptions, savings
from engine.wording import amount
from tests.support import line, metro

HILL = Scenario(line=line(900, 1500, gradients=[(0, 2400, 10)]), train=metro())
RESULT = optimize(HILL)
ONE_WAY = Assumptions(trips_a_day=100, days_a_year=300, both_directions=False, adherence_pct=50)


def test_a_year_is_its_planned_trips():
    found, trip = savings(RESULT, assumptions=ONE_WAY), RESULT.total
    assert found.kwh == approx(15_000 * (trip.flat_out_energy_kwh - trip.energy_kwh))
    assert found.by_driving_kwh == approx(15_000 * (trip.cruising_energy_kwh - trip.energy_kwh))
    assert found.passenger_hours == approx(15_000 * 200 * trip.extra_time_s / 3600)
    assert found.low_kwh <= 0.6 * found.kwh < 1.4 * found.kwh <= found.high_kwh


def test_the_return_trip_is_computed_and_not_doubled():
    there, back = (
        savings(optimize(HILL.changed(reverse=way)), assumptions=ONE_WAY).kwh
        for way in (False, True)
    )
    assert there != approx(back, rel=0.01)
    assert savings(RESULT, assumptions=ONE_WAY.changed(both_directions=True)).kwh == approx(
        there + back, rel=1e-4
    )


def test_other_baselines():
    against_cruising = savings(RESULT, "cruising", ONE_WAY)
    assert (against_cruising.by_time_kwh, against_cruising.passenger_hours) == (0, 0)
    assert savings(RESULT, optimize(HILL.changed(method="flat-out"))).kwh == approx(
        savings(RESULT).kwh, rel=1e-4
    )
    assert savings(RESULT, RESULT).kwh == 0
    with pytest.raises(InputError, match="another line"):
        savings(RESULT, optimize(HILL.changed(reverse=True)))


def test_on_milan_most_of_the_saving_is_bought_with_time():
    found = savings(optimize(Scenario(line=load_line("milan"))))
    assert found.by_time_kwh > 0.8 * found.kwh
    assert "The added running time buys 88%" in statement(found).caveat


def pdf_pages(data):
    return [
        " ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(data)).pages
    ]


def named(*names):
    stations = [Station(name=name, post_m=800 * index) for index, name in enumerate(names)]
    return savings(optimize(HILL.changed(line=HILL.line.changed(name=names[0], stations=stations))))


def test_every_report_gives_the_same_figures_and_keeps_names_as_text():
    found = named("=1+1", "Işıklar Çarşı", "#panic() *$x$* <b>")
    said = statement(found)
    pages = pdf_pages(report(found, "pdf")[0])
    deck = pptx.Presentation(io.BytesIO(report(found, "pptx")[0]))
    shapes = [shape for slide in deck.slides for shape in slide.shapes]
    slides = " ".join(shape.text_frame.text for shape in shapes if shape.has_text_frame)
    for text in (" ".join(pages), slides):
        assert all(figure.value in text for figure in said.figures)
        assert "Işıklar Çarşı – #panic() *$x$* <b>" in text
    assert said.conclusion in pages[0]
    assert "Where the inputs come from" in pages[-1]
    assert deck.slide_width / deck.slide_height == approx(16 / 9, rel=1e-3)
    split, _ = (shape.chart for shape in shapes if shape.has_chart)
    assert sum(bar.mwh for bar in said.bars) == approx(found.kwh / 1e3)
    assert all(f"({amount(value)} MWh)" in said.caveat for value in split.series[0].values)
    assert all(value == float(amount(value)) for value in split.series[0].values)

    book = openpyxl.load_workbook(io.BytesIO(report(found, "xlsx")[0]))
    assert f"{amount(book['Savings']['B3'].value)} MWh" == said.figures[0].value
    assert {"Inputs", "Results", "Control table", "Trajectory"} <= set(book.sheetnames)
    assert not [
        cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"
    ]


def test_a_name_without_a_font_gets_a_notice(monkeypatch):
    monkeypatch.setattr(pdf, "findSystemFonts", list)
    data, notices = report(named("宋家庄", "肖村"), "pdf")
    assert "no font" in notices[0]
    assert "no font" in pdf_pages(data)[0]
    assert report(named("Şişli", "Città"), "pdf")[1] == []


def test_a_long_line_still_makes_three_pages():
    found = savings(
        optimize(Scenario(line=repeated_milan(2))), assumptions=ONE_WAY.changed(load_swing=0)
    )
    assert len(pdf_pages(report(found, "pdf")[0])) == 3
