import json
from itertools import pairwise

import plotly.graph_objects as go
import pytest
from pytest import approx

from components.charts import run_charts, speed_chart
from components.charts.convergence import Convergence
from components.charts.penalty_chart import penalty_chart
from components.charts.traffic_charts import station_labels
from engine import Scenario, Station, control_table, load_line, optimize, trajectory_table
from engine.formats.csv_text import to_csv
from engine.search.objectives import OBJECTIVES
from tests.support import line, metro


@pytest.fixture(scope="module")
def result():
    return optimize(Scenario(line=load_line("milan"), segments=[2, 3, 9], method="coast-ga"))


def test_plotly_accepts_every_figure(result):
    curves = Convergence(result.history, "coast-ga")
    backdrop = speed_chart.Backdrop.of_segments(result.scenario, result.segments)
    figures = [
        speed_chart.finished(result, result.segments),
        backdrop.figure(speed_chart.sketched(result.history, 0, range(3))),
        curves.fitness(),
        curves.energy(1.0),
        run_charts.speed_time(result.segments),
        run_charts.force_and_power(result.segments),
        run_charts.cumulative_energy(result.segments),
        run_charts.energy_account(result.total),
        *(penalty_chart(objective()) for objective in OBJECTIVES.values()),
    ]
    assert all(go.Figure(figure).data for figure in figures)


def test_the_export_agrees_with_the_chart(result):
    table = trajectory_table(result)
    readout = speed_chart.finished(result, result.segments)["data"][-1]
    assert readout["x"] == approx((table["position_m"] / 1e3).tolist(), abs=1e-4)
    assert readout["y"] == approx((table["speed_m_s"] * 3.6).tolist(), abs=0.01)
    modes, _, times, energies = zip(*readout["customdata"], strict=True)
    assert [mode.lower() for mode in modes] == table["mode"].tolist()
    assert times == approx(table["time_s"].tolist(), abs=0.06)
    assert energies == approx(table["energy_kwh"].tolist(), abs=0.006)


def test_the_control_table_covers_each_segment_without_gaps(result):
    for segment in result.segments:
        rows = control_table(result).query("segment == @segment.number")
        assert [0, *rows["to_m"]] == [*rows["from_m"], segment.length_m]


def test_names_stay_text():
    stations = [Station(name="=1+1", post_m=0), Station(name="<b>x</b>", post_m=500)]
    result = optimize(Scenario(line=line(500).changed(stations=stations), train=metro()))
    ticks = json.dumps(speed_chart.finished(result, result.segments)["layout"]["xaxis"])
    assert "&lt;b&gt;x&lt;/b&gt;" in ticks
    assert ",'=1+1 – <b>x</b>," in to_csv(control_table(result)).decode()


def test_station_names_on_the_traffic_diagram_keep_apart():
    stations = [(stop.post_m, stop.name) for stop in load_line("milan").stations]
    sides = station_labels(stations)
    assert sorted(name for side in sides for name in side if name) == [n for _, n in stations]
    for side in sides:
        places = [place for (place, _), name in zip(stations, side, strict=True) if name]
        assert min(b - a for a, b in pairwise(places)) / stations[-1][0] * 400 > 14
