"""The map: true to the earth, to the line's tables and to the account."""

import io
from itertools import combinations
from pathlib import Path

import numpy as np
import pptx
import pytest

from engine import Line
from engine.formats.files import File
from engine.formats.network import read_routes
from engine.formats.reading import Reading
from engine.model.geography import MAP_CREDIT
from engine.model.paths import path_of, points_of
from engine.reports import report
from engine.reports.listings import direction_tables
from engine.reports.map.colouring import by_gradient, by_limit, by_line, by_mode, by_saving, has_map
from engine.reports.map.sheet import sheet_of
from engine.savings import Railway, account
from engine.savings.network import NetworkAccount, NetworkLine
from runtime.jobs.network import NetworkResult
from tests.networks import feed
from tests.reading_reports import pdf_pages

DEGREE_M = 111_195


def corner(north=60, east=10, posts=(0, 1000, 3000), **more):
    """1 km to the north, and then 2 km to the east."""
    top = north + 1000 / DEGREE_M
    far = (east + 2000 / DEGREE_M / np.cos(np.radians(top)) + 180) % 360 - 180
    places = zip("ABC", posts, (north, top, top), (east, east, far), strict=True)
    stations = [{"name": n, "post_m": p, "latitude": a, "longitude": o} for n, p, a, o in places]
    return Line(name="Corner", stations=stations, **more)


def metres_by_key(colouring, pixels_a_metre=0.3):
    """On this sheet, the corner's 2 km take 600 pixels."""
    return {
        (key.name, key.dashed): pytest.approx(
            sum(np.linalg.norm(np.diff(p, axis=0), axis=1).sum() for p in pieces) / pixels_a_metre,
            abs=2,
        )
        for key, pieces in sheet_of(colouring, 750, 900).strokes[:-1]
    }


@pytest.fixture(scope="module")
def found():
    return account(Railway(line=corner(source=MAP_CREDIT)))


@pytest.mark.parametrize("place", [(60, 10), (-35, 179.99), (0, 0)])
def test_north_is_up_and_the_scale_bar_measures_both_ways(place):
    sheet = sheet_of(by_limit(corner(*place)), 750, 900)
    a, b, c = (np.array(stop[1:3]) for stop in sorted(sheet.stops))
    assert sheet.labels[-1].text.startswith("500 m")
    per_metre = np.ptp(sheet.strokes[-1][1][0][:, 0]) / 500
    assert (b - a) / per_metre == pytest.approx([0, -1000], abs=2)
    assert (c - b) / per_metre == pytest.approx([2000, 0], abs=2)


def test_the_lowest_forward_limit_is_drawn_and_what_is_not_known_is_marked():
    limits = [
        {"start_m": 0, "end_m": 2000, "limit_kmh": 60},
        {"start_m": 700, "end_m": 500, "limit_kmh": 30, "way": "forward"},
        {"start_m": 0, "end_m": 3000, "limit_kmh": 10, "way": "reverse"},
        {"start_m": 2000, "end_m": 2400, "limit_kmh": 30, "mark": "inferred"},
    ]
    shown = by_limit(corner(speed_limits=limits, mended=[{"start_m": 900, "end_m": 1200}]))
    assert metres_by_key(shown) == {
        ("60", False): 1800,
        ("30", False): 200,
        ("30", True): 400,
        ("Not given", False): 600,
        ("Mended gap", False): 300,
    }
    legend = [key.name for key in sheet_of(shown, 750, 900).legend]
    assert legend == ["30", "60", "Only inferred", "Not given", "Mended gap"]


def test_a_climb_toward_higher_posts_is_a_fall_where_posts_run_down():
    slope = {"start_m": 2000, "end_m": 3000, "gradient_permille": 20}
    shown = by_gradient(corner(posts=(3000, 2000, 0), gradients=[slope]))
    assert metres_by_key(shown) == {("Falls over 15", False): 1000, ("Not given", False): 2000}


def test_one_place_makes_no_map_and_a_part_with_places_is_drawn_alone():
    a, b, c = (line := corner()).stations
    nowhere = {"latitude": None, "longitude": None}
    assert not has_map(line.changed(stations=[a, b.changed(**nowhere)]))
    assert not has_map(line.changed(stations=[a, a.changed(post_m=500)]))
    part = line.changed(stations=[a, b, c.changed(**nowhere)])
    assert {stop.name for stop in sheet_of(by_limit(part), 750, 900).stops} == {"A", "B"}


@pytest.mark.parametrize("width", [300, 1100])
def test_names_on_a_crowded_loop_stay_apart_and_on_the_sheet(width):
    turns = np.linspace(0, 2 * np.pi, 81)
    stations = [
        {"name": f"Station {n % 80}", "post_m": 500 * n, "latitude": a, "longitude": o}
        for n, (a, o) in enumerate(zip(0.05 * np.cos(turns), 0.05 * np.sin(turns), strict=True))
    ]
    sheet = sheet_of(by_limit(Line(name="Ring", stations=stations)), width, 520)
    assert [label.text for label in sheet.labels if label.bold] == ["Station 0"]
    boxes = np.array([label.box for label in sheet.labels])
    assert len(boxes) > 8 and boxes.min() >= 0 and (boxes[:, 2:] <= (width, sheet.height)).all()
    assert all((a[2:] <= b[:2]).any() or (b[2:] <= a[:2]).any() for a, b in combinations(boxes, 2))


def test_savings_are_the_reports_own_and_each_way_starts_under_power(found):
    rows = next(direction_tables(found)).text[1:-1]
    assert by_saving(found).lines[0].notes == [f"Saves {row[-1]} kWh in motion" for row in rows]
    for plan, ends in zip(found.trip.plans, ((20, 2980), (2980, 20)), strict=True):
        bands = by_mode(plan).lines[0].bands
        modes = [b.key.name for post in ends for b in bands if min(b[:2]) <= post < max(b[:2])]
        assert modes == ["Power", "Brake"]


def test_reports_have_the_map_and_its_credit_after_the_decision(found):
    first, *rest = pdf_pages(report(found, "pdf")[0])
    assert "North is up" not in first
    assert any(MAP_CREDIT in page and "North is up" in page for page in rest)
    network = NetworkAccount("Two", (NetworkLine("1", found), NetworkLine("2", found)))
    slides = [
        " ".join(shape.text_frame.text for shape in slide.shapes if shape.has_text_frame)
        for slide in pptx.Presentation(io.BytesIO(report(network, "pptx")[0])).slides
    ]
    before = slides[: [text.startswith("Appendix") for text in slides].index(True)]
    assert len(before) <= 8 and any("North is up" in s and MAP_CREDIT in s for s in before)


def test_a_stored_network_opens_with_its_map():
    stored = Path(__file__).parents[2] / "stored/v4/network-result.json"
    result = NetworkResult.model_validate_json(stored.read_text(encoding="utf-8"))
    sheet = sheet_of(by_line(result.ranking, result.outlines), 750, 500)
    assert {"Harbour (A)", "Airport (A)", "Zoo (B)"} <= {label.text for label in sheet.labels}


def test_a_path_keeps_every_post_within_three_metres_with_few_points():
    posts = np.arange(0, 3000.0)
    places = np.column_stack((np.sin(posts / 500), np.cos(posts / 500))) * 500 / DEGREE_M
    path = np.array(path_of(posts, places))
    drawn = points_of(*(np.interp(posts, path[:, 0], degrees) for degrees in path.T[1:]))
    assert np.linalg.norm(drawn - points_of(*places.T), axis=1).max() < 3.1
    assert len(path) < 40


@pytest.mark.parametrize("step", [1, -1])
def test_a_feeds_shape_becomes_the_path_and_changes_no_figure(step):
    def read(shape):
        routes = read_routes(File("bay.zip", feed(shape=shape)), Reading(), only={"B": "B"})
        return routes[0].line

    north = [48 + metres / DEGREE_M for metres in (0, 950, 1325, 1700, 2000)]
    line = read(list(zip(north, (9, 9, 9.001, 9, 9), strict=True))[::step])
    expected = [(0, north[1], 9), (400, north[2], 9.001), (800, north[3], 9)]
    assert np.array(line.path) == pytest.approx(np.array(expected), abs=1e-6)
    assert line.changed(path=()) == read(()) == read([("north", 9), (48, 9)])
