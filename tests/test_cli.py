import csv
import json
import socket
import subprocess
import sys

import pytest
from pytest import approx

import cli
from engine import load_line
from engine.formats.native import to_text
from tests.support import ROOT, SHARED, TTOBENCH, line, needs_data

FIGURES = {
    "length_m", "flat_out_time_s", "flat_out_energy_kwh", "scheduled_time_s", "time_s",
    "energy_kwh", "saving_pct", "gap_to_optimum_pct",
}  # fmt: skip


@pytest.fixture
def run(capsys):
    def call(*words):
        status = cli.main([str(word) for word in words])
        return status, *capsys.readouterr()

    return call


def test_json(run):
    status, out, _ = run(
        "optimize", "ankaray", "--reverse", "--segment", 1, "--run-time", 75, "--json"
    )
    report = json.loads(out)
    assert (status, set(report)) == (0, {"segments", "total", "elapsed_s"})
    assert report["segments"][0]["name"] == "Dikimevi – Kurtuluş"
    assert set(report["segments"][0]) & set(report["total"]) >= FIGURES
    assert report["total"]["time_s"] == approx(75, abs=1e-3)


def test_the_table(run):
    status, out, _ = run(
        "optimize", "eskisehir", "--loaded", "--method", "coast-ga", "--generations", 5
    )
    assert status == 0
    assert all(
        text in out for text in ("Göztepe – Atatürk Bulvarı", "Total", "less energy than flat-out")
    )


def test_shared_slack_keeps_the_total_and_saves_more(run):
    plain, shared = (
        json.loads(run("optimize", "milan", "--json", *flag)[1])["total"]
        for flag in ([], ["--share-slack"])
    )
    assert shared["scheduled_time_s"] == approx(plain["scheduled_time_s"])
    assert shared["time_s"] <= plain["scheduled_time_s"]
    assert shared["energy_kwh"] < plain["energy_kwh"]


@needs_data
def test_the_referee_replays_the_trajectory_file(tmp_path):
    files = [
        TTOBENCH / "tracks/CH_Stadelhofen_Altstetten.json",
        TTOBENCH / "trains/CH_Stadler_FLIRT_TPF.json",
    ]
    path = tmp_path / "run.csv"
    options = ["--reverse", "--point-mass", "--json", "--trajectory", path]
    ours = subprocess.check_output(
        [sys.executable, ROOT / "cli.py", "optimize", files[0], "--train", files[1], *options]
    )
    theirs = json.loads(
        subprocess.check_output([sys.executable, SHARED / "referee.py", *files, path, "--reverse"])
    )
    total = json.loads(ours)["total"]
    assert (theirs["time_s"], theirs["energy_kwh"]) == approx(
        (total["time_s"], total["energy_kwh"])
    )
    last = list(csv.DictReader(path.read_text().splitlines()))[-1]
    assert (last["segment"], last["mode"]) == ("3", "brake")
    assert (float(last["time_s"]), float(last["energy_kwh"])) == approx(
        (total["time_s"], total["energy_kwh"])
    )


def test_a_line_without_a_train_gets_the_default_and_a_notice(run, tmp_path):
    (path := tmp_path / "bare.json").write_text(to_text(line(900)))
    status, _, err = run("optimize", path)
    assert status == 0
    assert "Milan metro train is used" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("nowhere.json", "nowhere.json: no such file"),
        (".", "cannot be read"),
        ("milan --segment 0", "no segment 0: choose 1 to 23"),
        ("milan --run-time 100", "least possible"),
        ("milan --supplement nan", "finite number"),
        ("milan --loaded", "no passenger counts"),
        ("milan --method coast-ga --population 0", "population: should be greater"),
        ("milan --method coast-ga --set rate=3", "--set rate=3: write"),
        ("milan --segment 1 --trajectory missing/x.csv", "missing/x.csv: cannot be written"),
    ],
)
def test_bad_input(run, words, message):
    status, out, err = run("optimize", *words.split())
    assert (status, out) == (2, "")
    assert message in err


def test_a_taken_port(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, err = run("--port", taken.getsockname()[1])
    assert status == 2
    assert "cannot listen" in err


def test_shared_slack_within_bounds_and_rounded(run):
    bounds = ["--least-supplement", 8, "--greatest-supplement", 12, "--round", 1]
    segments = json.loads(
        run("optimize", "ankaray", "--run-time", 595, "--share-slack", *bounds, "--json")[1]
    )["segments"]
    times = [segment["scheduled_time_s"] for segment in segments]
    assert (sum(times), times) == (595, [round(time) for time in times])
    assert all(1.08 <= s["scheduled_time_s"] / s["flat_out_time_s"] <= 1.12 for s in segments)


def test_report(run, tmp_path):
    status, out, _ = run(
        "report", "ankaray", "--currency", "TRY", "--no-both-directions", "-o", tmp_path / "a.pdf"
    )
    assert (status, "TRY a year" in out) == (0, True)
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert (
        run("report", "ankaray", "-o", "a.doc")[0]
        == run("report", "ankaray", "--tariff", "x", "-o", "a.pdf")[0]
        == 2
    )


def test_an_ambiguous_file_names_its_answer_and_converts_with_it(run, tmp_path):
    (typed := tmp_path / "typed.csv").write_text("from,to,length_m,gradient\nA,B,900,1.5\n")
    status, _, err = run("convert", typed, tmp_path / "line.xlsx")
    answer = "segments.gradient_permille.unit=percent"
    assert (status, f'--answer "{answer}"' in err) == (2, True)
    assert run("convert", typed, tmp_path / "line.xlsx", "--answer", answer)[0] == 0
    assert load_line(tmp_path / "line.xlsx", str).gradients[0].gradient_permille == 15
