import json

import pytest
import yaml
from pytest import approx

from engine import InputError, Scenario, load_line, load_train, optimize
from engine.formats import files
from engine.formats.reading import AmbiguousError, Reading
from tests.support import DATA, metro, needs_data

FOLDER = DATA / "railtoolkit"
# TrainRuns.jl's times on the paths const, slope and speed, then the train in SI units.
TRAINS = {
    "local": ((391.615, 395.515, 523.315), (88e3, 0.08, 41.7, 1703.41, 28.088, 3.3705)),
    "longdistance": (
        (330.746, 331.609, 501.021),
        (443e3, 0.06743, 153.37, 9505.54, 282.398, 23.0437),
    ),
    "freight": ((745.070, 840.817, 750.453), (920e3, 0.04455, 204.72, 13435.11, 84.730, 51.8036)),
}
NEWER = """
schema: https://railtoolkit.org/schema/running-path.json
schema_version: 2024.07
paths:
  - name: No
    characteristic_sections:
      - &start {position: 0, speed: 80, resistance: 0}
      - {position: 1e3, resistance: 5}
      - {<<: *start, position: 1500, speed: 40}
      - {position: 2000}
"""


def read(text, name="path.yaml", answers=None):
    return files.read(text.encode(), name, Reading(answers or {}))


@needs_data
@pytest.mark.parametrize("name", TRAINS)
def test_the_trains_and_their_nine_times(name):
    train, (times, values) = load_train(FOLDER / f"trains/{name}.yaml", str), TRAINS[name]
    fields = ("mass_kg", "rotating_mass_share", "length_m", "davis_a", "davis_b", "davis_c")
    assert [getattr(train, field) for field in fields] == approx(values, rel=2e-4)
    for path, time in zip(("const", "slope", "speed"), times, strict=True):
        total = optimize(
            Scenario(line=load_line(FOLDER / f"paths/{path}.yaml", str), train=train)
        ).total
        assert total.flat_out_time_s == approx(time, rel=0.0075)
        assert total.energy_kwh < total.cruising_energy_kwh


@needs_data
def test_json_reads_like_yaml():
    for path in FOLDER.glob("*/*.yaml"):
        assert read(json.dumps(yaml.safe_load(path.read_text())), "x.json") == read(
            path.read_text()
        )


def test_the_newer_schema_carries_values_forward():
    line = read(NEWER)
    assert line.name == "No"
    assert [(r.span, r.limit_kmh) for r in line.speed_limits] == [
        ((0, 1000), 80),
        ((1000, 1500), 80),
        ((1500, 2000), 40),
    ]
    assert [row.gradient_permille for row in line.gradients] == [0, 5, 0]


def test_a_descending_path_is_run_in_its_order_against_its_resistance():
    rows = "schema_version: 2022.05\npaths: [{characteristic_sections: %s}]"
    down = read(rows % "[[9000, 60, 12], [8200, 40, -3], [7000, 40, 0]]")
    up = read(rows % "[[0, 60, 12], [800, 40, -3], [2000, 40, 0]]")
    one, other = (optimize(Scenario(line=line, train=metro())).total for line in (down, up))
    assert (one.time_s, one.energy_kwh) == approx((other.time_s, other.energy_kwh))


def test_the_first_row_may_leave_a_value_out():
    reading = Reading()
    line = files.read(NEWER.replace(", resistance: 0}", "}").encode(), "path.yaml", reading)
    assert [(r.span[0], r.gradient_permille) for r in line.gradients] == [(1000, 5), (1500, 5)]
    assert "first row has no resistance" in reading.notices[0]
    assert [r.span for r in read(NEWER.replace("speed: 80, ", "")).speed_limits] == [(1500, 2000)]


def test_several_paths_need_a_choice():
    both = NEWER + "  - {name: Short, characteristic_sections: [[0, 50, 0], [300, 50, 0]]}\n"
    with pytest.raises(AmbiguousError, match="1: No; 2: Short"):
        read(both)
    assert read(both, answers={"path": "2"}).length_m == 300


LAUGHS = "a0: &a0 [x, x, x, x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NEWER.replace("2024.07", "2031.01"), "schema_version: '2031.01' is not"),
        (NEWER.replace("1e3", ".nan"), "row 2: position: '.nan' should be a number"),
        (NEWER.replace("1e3", "1600"), "row 3: does not lie beyond"),
        (NEWER.replace("position: 0, ", ""), "row 1: position is missing"),
        (
            NEWER.replace("paths:", "path:"),
            "seems to be a railtoolkit running path, but has no 'pa",
        ),
        ("schema: railtoolkit\ntrains: [{formation: [a]}]", "rolling stock, but has no 'vehicles'"),
        (
            NEWER.replace("resistance: 5", "slope: 5"),
            "row 2: should hold position, speed, resistance",
        ),
        (NEWER + "paths: []", "'paths' is given twice"),
        ("paths: [", "line 2, column 1: is not valid YAML"),
        ("paths: " + "[" * 500, "nested deeper than the limit"),
        ("paths: &a [*a]", "has no anchor before it"),
        (LAUGHS, "limit of 200,000 values, aliases included"),
    ],
    ids=lambda value: value[-20:],
)
def test_bad_files(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
