import bz2
import io
import json
import zipfile

import osmium
import pytest

from engine.errors import InputError
from engine.formats import maps
from engine.formats.maps import extract, opening, railmap
from engine.formats.reading import Reading
from tests.drawn_maps import Drawn, degrees


def town():
    drawn = Drawn()
    drawn.way(0, (0, 500), railway="abandoned", highway="path")
    drawn.route([drawn.way(0, 400, maxspeed="30"), drawn.way(400, 700, 900)], A=0, B=400, C=900)
    return drawn


def line_in(source, progress=None):
    assert maps.is_map("anything", source)
    return maps.line_of(maps.read_map("town", source, Reading(), progress), Reading())


def pbf(folder):
    with osmium.SimpleWriter(folder / "town.pbf") as writer:
        osmium.apply(osmium.io.FileBuffer(town().xml(), "osm"), writer)
    return folder / "town.pbf"


def with_negative_ids(folder):
    return town().xml().replace(b'id="', b'id="-').replace(b'ref="', b'ref="-')


def with_geometry(folder):
    """As `out geom` writes the routes and the ways, with `out` for the stops."""
    drawn = town()
    nodes = {node["id"]: node for node in drawn.nodes.values()}
    for way in drawn.ways:
        way["geometry"] = [{k: nodes[n][k] for k in ("lat", "lon")} for n in way.pop("nodes")]
    listed = [element for element in drawn.elements if "tags" in element]
    return json.dumps({"elements": listed}).encode()


@pytest.mark.parametrize(
    "write",
    [
        lambda _: town().xml(),
        lambda _: bz2.compress(town().xml()),
        pbf,
        with_negative_ids,
        with_geometry,
    ],
)
def test_every_format_gives_the_same_line(write, tmp_path):
    assert line_in(write(tmp_path)) == line_in(town().json())


def test_a_large_extract_keeps_only_railways_and_tells_its_progress(tmp_path, monkeypatch):
    monkeypatch.setattr(extract, "_FILTERED_BYTES", 0)
    shares, path = [], pbf(tmp_path)
    assert line_in(path, lambda share, text: shares.append(share)) == line_in(town().json())
    assert len(shares) > 2 and shares == sorted(shares) and shares[-1] == 1
    assert len(maps.read_map("town", path, Reading()).tracks) == 2


def test_a_route_that_leaves_the_extract_says_so():
    drawn, reading = town(), Reading()
    del drawn.nodes[degrees(900)]
    line = maps.line_of(maps.read_map("town", drawn.xml(), reading), reading)
    assert [station.name for station in line.stations] == ["A", "B"]
    assert "stops that the file lacks" in reading.notices[0]


# Pieces and stops in no order, one piece drawn backwards, and a point that is no stop.
PIECES = [((0, 400), {"maxspeed": 30}), ((900, 400), {})]
POINTS = [(((x, y),), {"name": name}) for name, x, y in [("C", 900, 0), ("A", 0, 0), ("B", 400, 9)]]
SHAPES = [*PIECES, *POINTS, (((500, 900),), {"name": "Depot"})]


def geojson(shapes=SHAPES):
    features = []
    for points, properties in shapes:
        listed = [degrees(point)[::-1] for point in points]
        kind, listed = ("LineString", listed) if len(listed) > 1 else ("Point", listed[0])
        geometry = {"type": kind, "coordinates": listed}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def kml():
    text = '<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
    for points, said in SHAPES:
        kind = "LineString" if len(points) > 1 else "Point"
        listed = " ".join("{1},{0},0".format(*degrees(point)) for point in points)
        data = f'<Data name="maxspeed"><value>{said.get("maxspeed", "")}</value></Data>'
        text += f"<Placemark><name>{said.get('name', '')}</name><ExtendedData>{data}</ExtendedData>"
        text += f"<{kind}><coordinates>{listed}</coordinates></{kind}></Placemark>"
    return f"{text}</Document></kml>".encode()


def kmz():
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as package:
        package.writestr("doc.kml", kml())
    return packed.getvalue()


@pytest.mark.parametrize("write", [geojson, kml, kmz])
def test_a_drawing_gives_a_line_without_openstreetmaps_credit(write):
    line = maps.line_of(maps.read_map("drawn", write(), reading := Reading()), reading)
    assert [(s.name, s.post_m) for s in line.stations] == [("A", 0), ("B", 400), ("C", 900)]
    assert [(row.end_m, row.limit_kmh) for row in line.speed_limits] == [(400, 30)]
    assert not line.map_credit and "Depot" in reading.notices[0]


def test_each_named_line_of_a_drawing_is_a_route():
    lines = [((0, 900), {"name": "Red"}), (((400, -300), (500, 900)), {"name": "Blue"})]
    routes = maps.read_map("drawn", geojson([*lines, *SHAPES[2:]]), Reading()).routes
    named = {route.label: [stop.name for stop in route.stops] for route in routes}
    assert named == {"Red": ["A", "B", "C"], "Blue": ["B", "Depot"]}


@pytest.mark.parametrize(
    "data",
    [
        b"",
        b"from,to\n",
        b'{"stations": []}',
        b"<gpx><osm/></gpx>",
        b"PK\x03\x04",
        bz2.compress(b"a"),
    ],
)
def test_other_files_are_no_maps(data):
    assert not maps.is_map("town.osm", data)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (town().xml()[:-30], "damaged or cut short"),
        (bz2.compress(town().xml())[:-30], "damaged or cut short"),
        (town().json()[:-30], "line 1, column"),
        (town().json().replace(b'"lon"', b'"x"'), "lacks 'lon'"),
        (b'{"osm3s": {}, "elements": []}', "no railway track"),
        (b'{"osm3s": {}, "remark": "runtime error: timed out"}', "incomplete.*timed out"),
        (geojson([((0, 1e8), {})]), "feature 1: .* not degrees"),
        (geojson(PIECES), "no route on rails with its stops"),
        (kml()[:-9], "not valid KML"),
    ],
    ids=range(9),
)
def test_a_bad_map_is_refused_with_its_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        line_in(data)


@pytest.mark.parametrize(
    ("module", "limit"), [(opening, "LARGEST_MAP_BYTES"), (railmap, "MOST_TRACK_POINTS")]
)
def test_a_map_past_a_limit_is_refused(module, limit, monkeypatch):
    monkeypatch.setattr(module, limit, 3)
    with pytest.raises(InputError, match="than the limit of"):
        line_in(town().xml())
