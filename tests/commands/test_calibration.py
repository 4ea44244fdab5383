"""`coastline review --calibrate`."""

import json

import pytest

import commands
from engine.formats import native
from tests.engine.recorded.meters import RAILWAYS, files, trips, worse

LINE, TRAM = RAILWAYS["tram"]


@pytest.fixture
def review(tmp_path, capsys):
    def call(*words, seed=0, runs=12, line=LINE, true=None):
        (tmp_path / "line.json").write_text(native.to_text(line.changed(train=TRAM)))
        logs = files(trips(LINE, true or worse(TRAM), runs, seed), seed=seed)
        paths = [tmp_path / f"log{number}.csv" for number in range(len(logs))]
        for path, data in zip(paths, logs, strict=True):
            path.write_bytes(data)
        status = commands.main(["review", *map(str, (tmp_path / "line.json", *paths, *words))])
        return status, *capsys.readouterr()

    return call


def test_the_written_train_matches_the_meter_on_other_logs_of_the_unchanged_line(review, tmp_path):
    status, out, err = review("--calibrate", tmp_path / "tram.json", "--json")
    found = json.loads(out)["calibration"]
    assert status == 0
    assert found["before"]["total_pct"] == pytest.approx(
        json.loads(out)["total"]["model_error_pct"], abs=0.5
    )
    assert found["before"]["total_pct"] < -35
    assert len(found["runs"]) == 12
    assert "the file carries both changes" in err
    later = json.loads(review("--train", tmp_path / "tram.json", "--json", seed=7)[1])
    assert abs(later["total"]["model_error_pct"]) < 3
    assert "calibration" not in later


def test_the_table_shows_values_and_errors_before_and_after(review, tmp_path):
    out = review("--calibrate", tmp_path / "tram.json")[1]
    assert "Error on 12 unseen runs" in out
    assert "Traction efficiency" in out


@pytest.mark.parametrize(
    ("case", "said"),
    [
        ({"runs": 6}, "at least 8 runs"),
        ({"true": TRAM.changed(payload_kg=7e4)}, "mass and load"),
        ({"true": TRAM, "line": LINE.changed(receptivity=0.5)}, "receptivity of 0.5"),
    ],
)
def test_no_train_is_written_without_a_fit_that_can_be_trusted(review, tmp_path, case, said):
    status, out, err = review("--calibrate", tmp_path / "tram.json", "--json", **case)
    assert (status, out) == (2, "")
    assert said in err.splitlines()[-1]
    assert not (tmp_path / "tram.json").exists()
