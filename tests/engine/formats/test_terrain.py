"""Terrain, against closed forms on tiles made here."""

import io
from functools import cache
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pytest
import tifffile

from engine.errors import InputError
from engine.formats.maps import read_map, route_line
from engine.formats.reading import Reading
from engine.formats.terrain import (
    is_terrain,
    read_terrain,
    terrain_gradients,
    tiles_needed,
    with_terrain,
)
from engine.model.line import Gradient, Line, Station, Stretch, Tunnel
from tests.support import DATA, needs_data

# The tests' lines run east at 60 km a degree, so a cell of 3 arc seconds is 50 m.
DEGREE_M = 60_000
VOID = -32768


def line_at(latitude=50.5, longitude=19.0, posts=(0, 6000), **values):
    places = [(post, latitude, longitude + post / DEGREE_M) for post in posts]
    stations = [
        Station(name=f"S{post}", post_m=post, latitude=north, longitude=east)
        for post, north, east in places
    ]
    return Line(**{"name": "Test", "stations": stations, "path": places} | values)


def tile(height, side=1201):
    """`height` is a function of the metres from the tile's western edge."""
    return np.round(height(np.linspace(0, DEGREE_M, side))).astype(">i2").tobytes() * side


def ramp(metres):
    return 100 + 0.02 * metres


@cache
def ramp_tile():
    return tile(ramp)


def bump(size):
    return tile(lambda x: ramp(x) + size * np.clip(1 - abs(x - 3000) / 500, 0, 1))


def zipped(**members):
    with ZipFile(data := io.BytesIO(), "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.hgt", content)
    return data.getvalue()


def laid(line, *files):
    files, reading = files or [("N50E019.hgt", ramp_tile())], Reading()
    assert all(is_terrain(*file) for file in files)
    line = with_terrain(line, [read_terrain(*file) for file in files], reading)
    return line, " ".join(reading.notices)


def rows(line):
    return np.array([(row.start_m, row.end_m, row.gradient_permille) for row in line.gradients])


def about(*expected):
    return pytest.approx(np.array(expected), rel=0.015, abs=0.1)


def test_a_plane_gives_one_gradient_to_its_very_ends():
    line, _ = laid(line_at())
    assert rows(line).tolist() == [[0, 6000, 20]]
    assert line.altitude_m == 100
    assert {line.gradients[0].mark, *(p.mark for p in line.provenance.values())} == {"inferred"}
    assert line.source == "Gradients from the terrain of SRTM (NASA)."
    assert terrain_gradients(line.changed(provenance={})) == list(line.gradients)
    assert laid(line)[0] == line


def test_falling_posts_keep_the_sign_and_start_at_the_top():
    line, _ = laid(line_at(posts=(6000, 0)))
    assert (rows(line).tolist(), line.altitude_m) == ([[0, 6000, 20]], 220)


def test_the_first_row_of_a_tile_is_its_north():
    heights = np.repeat(np.arange(1201, dtype=">i2"), 1201).tobytes()
    line = line_at(path=[(0, 50.2004, 19.5), (6000, 50.3004, 19.5)])
    line, _ = laid(line, ("N50E019.hgt", heights))
    assert (rows(line).tolist(), line.altitude_m) == ([[0, 6000, -20]], 959.5)


def test_waves_shrink_as_a_gaussian_of_200_m_shrinks_them():
    waves = tile(lambda x: 500 + 30 * np.sin(2 * np.pi * x / 2000))
    line, _ = laid(line_at(), ("N50E019.hgt", waves))
    start, end, slope = rows(line).T
    heights = line.altitude_m + np.cumsum((end - start) * slope / 1e3)
    truth = 500 + 30 * np.exp(-((2 * np.pi / 10) ** 2) / 2) * np.sin(2 * np.pi * end / 2000)
    middle = (end > 800) & (end < 5200)
    assert heights[middle] == pytest.approx(truth[middle], abs=0.3)


@pytest.mark.parametrize(
    ("name", "member", "latitude", "longitude"),
    [
        ("N50E019.SRTMGL1.hgt.zip", "tile", 50.5, 19),
        ("download.zip", "N50E019/s34w071", -33.5, -71),
        ("S01W001.HGT", "", -0.5, -1),
    ],
)
def test_a_tile_is_placed_by_its_name(tmp_path, name, member, latitude, longitude):
    (path := tmp_path / "upload").write_bytes(
        zipped(**{member: ramp_tile()}) if member else ramp_tile()
    )
    assert rows(laid(line_at(latitude, longitude), (name, path))[0]).tolist() == [[0, 6000, 20]]


def test_the_finer_tile_wins():
    fine = tile(lambda x: 0.06 * x, 3601)
    line, _ = laid(line_at(), ("N50E019.hgt", ramp_tile()), ("N50E019.hgt", fine))
    assert rows(line).tolist() == [[0, 6000, 60]]


def test_a_line_crosses_tiles_and_a_missing_one_is_named():
    line, east = line_at(longitude=19.95), tile(lambda x: ramp(x + DEGREE_M))
    assert tiles_needed(line) == ["N50E019", "N50E020"]
    both = zipped(N50E019=ramp_tile(), N50E020=east)
    assert rows(laid(line, ("tiles.zip", both))[0]).tolist() == [[0, 6000, 20]]
    half, notices = laid(line)
    assert rows(half) == about((0, 3000, 20))
    assert "Add the tile N50E020" in notices
    mended, notices = laid(half, ("N50E020.hgt", east))
    assert (rows(mended), mended.altitude_m) == (about((0, 3000, 20), (3000, 6000, 20)), 1240)
    assert "tile" not in notices
    with pytest.raises(InputError, match="needs the tile S34W071"):
        laid(line_at(-33.5, -70.9))


def test_tiles_are_named_across_the_date_line():
    line = line_at(path=[(0, -16.5, 179.95), (6000, -16.5, -179.95)])
    assert tiles_needed(line) == ["S17E179", "S17W180"]


@pytest.mark.parametrize(
    ("size", "field", "kind"), [(40, "tunnels", Tunnel), (-40, "bridges", Stretch)]
)
def test_track_runs_straight_under_a_hill_and_over_a_valley(size, field, kind):
    ground = "N50E019.hgt", bump(size)
    halves = [kind(start_m=2500, end_m=3000), kind(start_m=3500, end_m=3000)]
    assert rows(laid(line_at(**{field: halves}), ground)[0]).tolist() == [[0, 6000, 20]]
    assert rows(laid(line_at(), ground)[0])[:, 2].max() > 60


@pytest.mark.parametrize(
    ("tunnels", "posts", "known"),
    [
        ([(4000, 5000), (5000, 6000)], (0, 6000), [(0, 4000, 20)]),
        ([(2000, 4000)], (0, 3000, 6000), [(0, 2000, 20), (4000, 6000, 20)]),
        ([(500, 5500)], (0, 6000), []),
    ],
)
def test_underground_gradients_stay_unknown(tunnels, posts, known):
    tunnels = [Tunnel(start_m=start, end_m=end) for start, end in tunnels]
    # What the terrain gave before a map told of the tunnels must go.
    line, notices = laid(laid(line_at(posts=posts))[0].changed(tunnels=tunnels))
    assert rows(line) == about(*known)
    assert "runs underground" in notices


def test_a_viaduct_to_the_terminus_stays_unknown():
    line, notices = laid(line_at(bridges=[Stretch(start_m=4000, end_m=6000)]))
    assert rows(line) == about((0, 4000, 20))
    assert "Too little" in notices


def test_a_small_void_is_filled_and_a_large_one_is_not():
    voids = tile(lambda x: np.where((abs(x - 1000) < 120) | (abs(x - 4000) < 490), VOID, ramp(x)))
    line, notices = laid(line_at(), ("N50E019.hgt", voids))
    assert rows(line) == about((0, 3500, 20), (4500, 6000, 20))
    assert "no heights from post 3,5" in notices


def test_a_cliff_is_no_gradient():
    line, notices = laid(line_at(), ("N50E019.hgt", bump(400)))
    assert abs(rows(line)[:, 2]).max() <= 100
    assert "steeper than 100‰" in notices


def test_between_far_stations_without_a_path_only_their_heights_count():
    line, notices = laid(line_at(path=()), ("N50E019.hgt", bump(40)))
    assert rows(line).tolist() == [[0, 6000, 20]]
    assert "straight lines" in notices


def test_the_lines_own_gradients_and_altitude_stay():
    own = Gradient(start_m=0, end_m=2000, gradient_permille=5, mark="published")
    level = Gradient(start_m=2000, end_m=6000, gradient_permille=0)
    line, _ = laid(line_at(gradients=[own, level], altitude_m=7))
    assert (line.gradients[0], line.altitude_m) == (own, 7)
    assert rows(line)[1:] == about((2000, 6000, 20))
    assert laid(line)[0] == line
    whole = line_at(gradients=[own.changed(end_m=6000)])
    assert laid(whole) == (whole, "The line has gradients of its own, so the terrain was not used.")


def test_a_line_without_coordinates_is_refused():
    line = Line(name="Test", stations=[Station(name="A", post_m=0), Station(name="B", post_m=900)])
    assert tiles_needed(line) == []
    with pytest.raises(InputError, match="no coordinates"):
        laid(line)


@needs_data
def test_krakows_tram_4_loses_the_terrains_noise_and_keeps_its_fall():
    folder = DATA / "maps"
    railmap = read_map("krakow.json", folder / "krakow-trams.json", Reading())
    tram = route_line(railmap, "223307", Reading())
    tiles = [(name, folder / f"{name}.hgt.zip") for name in tiles_needed(tram)]
    start, end, slope = rows(laid(tram, *tiles)[0]).T
    rises = (end - start) * slope / 1e3
    assert (end - start).sum() == pytest.approx(tram.length_m, abs=1)
    assert rises.clip(0).sum() < 50
    assert rises.sum() == pytest.approx(-5, abs=8)


def geotiff(keys=(), step=1 / 1200, void=None, tags=(), **options):
    """Climbs 1 m a column and 2 m a row, from 100 m in the pixel at 50.51 N, 18.99 E."""
    heights = (100 + np.add.outer(2 * np.arange(40), np.arange(150))).astype("f4")
    if void is not None:
        heights[:, 72:] = void
        tags = [(42113, "s", 0, str(void))]
    keys = {1024: 2, 1025: 1, 2048: 4326} | dict(keys)
    directory = [1, 1, 0, len(keys), *(n for key in keys for n in (key, 0, 1, keys[key]))]
    placing = [(33550, "d", 3, (step, step, 0)), (33922, "d", 6, (0, 0, 0, 18.99, 50.51, 0))]
    tags = [(34735, "H", len(directory), directory), *placing, *tags]
    tifffile.imwrite(data := io.BytesIO(), heights, extratags=tags, **options)
    return data.getvalue()


@pytest.mark.parametrize(
    ("options", "altitude", "slope"),
    [
        ({"rowsperstrip": 13}, 134.5, 20),
        ({"keys": {1025: 2}, "tile": (16, 32), "compression": "zlib", "byteorder": ">"}, 136, 20),
        ({"keys": {4099: 9002}, "bigtiff": True}, 41, 6.1),
    ],
)
def test_a_geotiff_is_placed_by_its_pixels(options, altitude, slope):
    line, _ = laid(line_at(), ("city.tif", geotiff(**options)))
    assert (rows(line).tolist(), line.altitude_m) == ([[0, 6000, slope]], altitude)


def test_a_geotiffs_own_mark_of_a_void_is_no_height():
    assert rows(laid(line_at(), ("city.tif", geotiff(void=0)))[0]) == about((0, 2970, 20))


def retagged(data, **values):
    with tifffile.TiffFile(file := io.BytesIO(data)) as tiff:
        for name, value in values.items():
            tiff.pages.first.tags[name].overwrite(value)
    return file.getvalue()


def damaged(data):
    return data[:2000] + bytes(50) + data[2050:]


@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("N50E019.hgt", lambda: ramp_tile()[:-2], "has 2,884,800 bytes"),
        ("hills.hgt", ramp_tile, "only its name says"),
        ("N50E019.hgt.zip", lambda: zipped(N50E019=ramp_tile())[:900], "damaged"),
        ("N50E019.hgt.zip", lambda: damaged(zipped(N50E019=ramp_tile())), "zip: is a damaged"),
        ("a.tif", lambda: geotiff({1024: 1}), "in a projection.*gdalwarp"),
        ("a.tif", lambda: geotiff(step=1 / 120), "30 arc seconds apart"),
        ("a.tif", lambda: geotiff(tags=[(42112, "s", 0, '<Item role="scale">0.1<')]), "scaled"),
        ("a.tif", lambda: retagged(geotiff(), Compression=34661), "pip install imagecodecs"),
        ("a.tif", lambda: retagged(geotiff(), BitsPerSample=8, SampleFormat=1), "a picture"),
        ("a.tif", lambda: geotiff()[:3000], "damaged"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(name, make, cause):
    with pytest.raises(InputError, match=cause):
        laid(line_at(), (name, make()))


def test_other_files_are_no_terrain():
    assert not is_terrain("N50E019.csv", b"name,post\n")
    assert not is_terrain("feed.zip", zipped())
