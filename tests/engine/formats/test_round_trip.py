"""Export, then import, gives the same result."""

import io
from itertools import accumulate, pairwise

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from engine import (
    Curve,
    Gradient,
    Line,
    Scenario,
    SpeedLimit,
    Station,
    Tunnel,
    load_line,
    load_train,
    optimize,
)
from engine.formats import files
from engine.formats.reading import Reading
from engine.library import BUNDLED
from tests.support import ROOT, TTOBENCH, metro, needs_data, ttobench_names

STORED = ROOT / "tests/stored"


def returned(item, kind):
    return files.read(files.export(item, kind)[0], "file" + files.EXPORTS[kind][1], Reading())


def figures(line, train):
    result = optimize(Scenario(line=line, train=train))
    return [value for s in result.segments for value in (s.flat_out_time_s, s.energy_kwh)]


@pytest.mark.parametrize("name", BUNDLED)
def test_every_bundled_line(name):
    line = load_line(name)
    assert returned(line, "coastline") == returned(line, "xlsx") == line
    track = returned(line, "ttobench")
    assert track.segment_names() == line.segment_names()
    assert figures(track, line.train) == approx(figures(line, line.train), rel=1e-5)


def test_a_workbook_keeps_timetable_offsets_and_neutral_sections():
    line = load_line(STORED / "v2/line.json")
    assert line.timetable
    assert returned(line, "xlsx") == line == load_line(STORED / "v2/line.xlsx", str)


def test_only_new_content_makes_a_workbook_of_version_2():
    def version(line):
        book = openpyxl.load_workbook(io.BytesIO(files.export(line, "xlsx")[0]))
        return list(book["About the line"].values)[-1][:2]

    assert version(load_line(STORED / "v1/line.xlsx", str)) == ("Format version", 1)
    assert version(load_line(STORED / "v2/line.json")) == ("Format version", 2)


def test_ttobench_says_what_it_cannot_hold():
    assert "auxiliary power" in files.export(load_train("milan"), "ttobench")[1][0]
    tram = load_line("eskisehir")
    assert figures(tram, returned(tram.train, "ttobench")) == approx(
        figures(tram, tram.train), rel=1e-5
    )


@needs_data
@pytest.mark.parametrize("kind", files.EXPORTS)
def test_every_ttobench_file(kind):
    for name in ttobench_names("tracks"):
        line = load_line(TTOBENCH / f"tracks/{name}.json", str)
        assert figures(returned(line, kind), metro()) == approx(figures(line, metro()), rel=1e-5)
    for name in ttobench_names("trains"):
        train = load_train(TTOBENCH / f"trains/{name}.json", str)
        assert returned(train, kind).changed(source="", provenance={}) == train.changed(
            source="", provenance={}
        )


NAMES = st.sampled_from(
    ["=1+1", "<b>x</b>", "Şişli", "车站", "Total", "007", "#1", "a,b;c", "'q'", "@me", "http://x"]
)


@st.composite
def lines(draw):
    sign, origin = draw(st.sampled_from([1, -1])), draw(st.integers(0, 90_000))
    steps = draw(st.lists(st.integers(500, 20_000), min_size=1, max_size=3))
    posts = [origin + sign * step / 10 for step in accumulate(steps, initial=0)]

    def spans():
        cuts = draw(st.lists(st.integers(0, sum(steps)), max_size=5, unique=True))
        return [
            {"start_m": origin + sign * a / 10, "end_m": origin + sign * b / 10}
            for a, b in pairwise(sorted(cuts))
        ]

    radii = st.sampled_from([None, 25, -400, 900.5])
    return Line(
        name=draw(NAMES),
        stations=[Station(name=draw(NAMES), post_m=post) for post in posts],
        speed_limits=[
            SpeedLimit(**s, limit_kmh=draw(st.integers(10, 90))) for s in spans() + spans()
        ],
        gradients=[
            Gradient(**s, gradient_permille=draw(st.integers(-400, 400)) / 10) for s in spans()
        ],
        curves=[Curve(**s, start_radius_m=draw(radii), end_radius_m=draw(radii)) for s in spans()],
        tunnels=[Tunnel(**s) for s in spans()],
        train=metro(),
    )


@settings(max_examples=90)
@given(lines(), st.sampled_from(list(files.EXPORTS)))
def test_any_line(line, kind):
    back = returned(line, kind)
    assert (back.name, back.segment_names()) == (line.name, line.segment_names())
    # Equal track can be cut into other rows, which moves the nodes a little.
    assert figures(back, line.train) == approx(figures(line, line.train), rel=2e-4, abs=2e-3)


def test_a_transition_through_a_radius_of_300_m_is_the_same_from_either_end():
    stations = [Station(name="A", post_m=0), Station(name="B", post_m=-50)]
    curve = Curve(start_m=0, end_m=-46.8, start_radius_m=None, end_radius_m=25)
    line = Line(name="L", stations=stations, curves=[curve])
    assert figures(returned(line, "xlsx"), metro()) == approx(figures(line, metro()))


def test_a_formula_in_a_name_is_exported_as_text():
    line = Line(name="L", stations=[Station(name="=1+1", post_m=0), Station(name="B", post_m=900)])
    cell = openpyxl.load_workbook(io.BytesIO(files.export(line, "xlsx")[0]))["Stations"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
