import json

import pytest
from pytest import approx

from engine import InputError, load_line, load_train
from engine.formats.native import to_text
from engine.library import BUNDLED
from tests.support import TTOBENCH, line, metro, needs_data

TRACK = {
    "stops": {"unit": "km", "values": [0, 1.2]},
    "speed limits": {"units": {"position": "m", "velocity": "m/s"}, "values": [[0, 10], [500, 20]]},
    "gradients": {"units": {"position": "km", "slope": "%"}, "values": [[0, 1.5], [0.3, 0]]},
}


@pytest.fixture
def saved(tmp_path):
    def save(content, encoding="utf-8"):
        path = tmp_path / "mine.json"
        text = content if isinstance(content, str) else json.dumps(content)
        path.write_bytes(text.encode(encoding))
        return path

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("name", BUNDLED)
def test_a_line_survives_its_file(name, encoding, saved):
    assert load_line(saved(to_text(load_line(name)), encoding)) == load_line(name)


def test_a_train_survives_its_file(saved):
    assert load_train(saved(to_text(metro()))) == metro()


def test_ttobench_units_are_converted(saved):
    track = load_line(saved(TRACK))
    assert track.length_m == 1200
    assert [(r.span, r.limit_kmh) for r in track.speed_limits] == [
        ((0, 500), 36),
        ((500, 1200), 72),
    ]
    assert (track.gradients[0].span, track.gradients[0].gradient_permille) == ((0, 300), 15)


@needs_data
def test_a_ttobench_train_and_its_notice():
    heard = []
    flirt = load_train(TTOBENCH / "trains" / "CH_Stadler_FLIRT_TPF.json", heard.append)
    assert (flirt.length_m, flirt.rotating_mass_share, len(flirt.tunnel_drag)) == (58.6, 0.1, 2)
    assert flirt.davis_c == approx(0.00093264 * 12960)
    assert "'ETCS braking data' is not modelled" in heard[0]


OWN = to_text(
    line(500, 700, limits=[(0, 500, 50)], gradients=[(0, 100, 1), (100, 200, 2)], train=metro())
)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ('{"stops": [1,', "line 1, column 14: is not valid JSON"),
        ('{"a": ' + "[" * 100_000, "nested too deeply"),
        ('{"format": 1, "format": 2}', "'format' is given twice"),
        (OWN.replace('"version": 1', '"version": 9'), "version 9.*upgrade"),
        (
            OWN.replace('"limit_kmh": 50', '"limit_kmh": 0'),
            "speed_limits, row 1, limit_kmh: should be",
        ),
        (
            OWN.replace('"limit_kmh": 50', '"limit_kmh": NaN'),
            "limit_kmh: should be a finite number",
        ),
        (
            OWN.replace('"limit_kmh": 50', '"limit_kmh": "1.250"'),
            "limit_kmh: should be a valid number",
        ),
        (OWN.replace('"post_m": 1200', '"post_m": 500'), r"row 3 \(S3, post 500 m\)"),
        (OWN.replace('"start_m": 100', '"start_m": 50'), "gradients: rows 1 and 2 overlap"),
        (OWN.replace('"mass_kg": 100000', '"mass_kg": 100'), "train, mass_kg: looks like tonnes"),
        (OWN.replace('"gradients"', '"gradient"'), "gradient: is not a known field"),
        (TRACK | {"stops": {"unit": "miles", "values": [0, 1]}}, "stops: the unit 'miles'"),
        (TRACK | {"stops": {"unit": "m", "values": [0, "1,2"]}}, "stops: '1,2' should be a finite"),
        (
            TRACK | {"gradients": TRACK["gradients"] | {"values": [[0]]}},
            "gradients: row 1: should hold",
        ),
        (
            TRACK | {"gradients": TRACK["gradients"] | {"values": [[0, 1], [1, 1], [0.5, 1]]}},
            "row 3 lies before",
        ),
        ({"stops": TRACK["stops"]}, "'speed limits' is missing"),
        (TRACK | {"Tunnels": {}}, "should be spelt 'tunnels'"),
        (to_text(metro()), "holds a train, where a line is needed"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_files_name_the_file_the_place_and_the_cause(content, message, saved):
    with pytest.raises(InputError, match=rf"mine\.json: .*{message}"):
        load_line(saved(content))


def test_a_file_past_the_limit_is_refused(saved):
    with pytest.raises(InputError, match="limit of 10 MB"):
        load_line(saved(" " * 11_000_000))
