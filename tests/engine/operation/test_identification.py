import numpy as np
import pytest
from pytest import approx

from engine import InputError, Scenario
from engine.formats.reading import AmbiguousError, Reading
from engine.operation.identification import (
    Identification,
    Replayer,
    example,
    identify,
    simulated_recording,
    with_parameters,
)
from engine.operation.records import read_recording
from tests.support import line, metro

HILLS = Scenario(line=line(3000, gradients=[(100, 700, 20), (900, 1500, -15)]), train=metro())
TRUTH = with_parameters(
    metro(),
    {
        "traction": 0.85,
        "brake": 1.15,
        "basic": 1.6,
        "additional": 1.2,
        "command_delay_s": 0.6,
        "dead_time_s": 0.8,
        "max_jerk_m_s3": 0.5,
        "rotating_mass_share": 0.1,
    },
)
FIRST = {0: 100, 25: 0, 40: 70, 52: -50, 58: 100, 66: 0, 90: -80, 98: 60, 106: -100}
UNSEEN = {0: 0, 3: 60, 20: 100, 41: -30, 47: 0, 60: 90, 72: 0, 100: -60}


def fitted(identification):
    return list(identify(identification))[-1][1]


def test_a_fit_to_a_noisy_record_predicts_an_unseen_one():
    found = fitted(
        Identification(scenario=HILLS, recording=simulated_recording(HILLS, TRUTH, FIRST, 120, 1))
    )
    unseen = simulated_recording(HILLS, TRUTH, UNSEEN, 125, 2)
    # From the saved train on a fresh track, as a user would go on.
    before, after = (
        Replayer(HILLS.changed(train=t), unseen).speeds(t) - unseen.speed_m_s
        for t in (metro(), found.train)
    )
    assert np.sqrt(np.mean(after**2)) < 0.3 < np.sqrt(np.mean(before**2))
    assert found.train.provenance["davis_a"].mark == "inferred"


def test_what_a_record_cannot_show_is_said_and_left_alone():
    level = HILLS.changed(line=line(3000))
    found = fitted(
        Identification(
            scenario=level, recording=simulated_recording(level, TRUTH, {0: 100, 20: 0}, 80, 1)
        )
    )
    unknown = {e.name for e in found.estimates if e.standard_error is None}
    assert {"brake", "dead_time_s", "additional"} <= unknown
    assert "traction" not in unknown
    assert found.train.max_deceleration_m_s2 == metro().max_deceleration_m_s2


def test_the_example_says_that_it_is_simulated_and_reads_back():
    record = example().recording
    assert record.to_csv().decode("utf-8-sig").lstrip('"').startswith("Simulated")
    back = read_recording(record.to_csv(), "Example", Reading())
    assert (back.command_pct, back.speed_m_s) == (
        record.command_pct,
        approx(record.speed_m_s, abs=1e-3),
    )


ROWS = "".join(f"{t},5;{t / 10:.1f};0,5\n".replace(".", ",") for t in range(40))


def test_a_record_goes_through_the_tolerant_reader():
    data = f"Zaman (s);Hız (m/s);Komut\n{ROWS}".encode("cp1254")
    with pytest.raises(AmbiguousError, match=r"C \(Komut\) has no unit"):
        read_recording(data, "x", Reading())
    record = read_recording(data, "x", Reading({"record.command_pct.unit": "share"}))
    assert (record.time_s[-1], record.speed_m_s[-1], record.command_pct[-1]) == approx(
        (39.5, 3.9, 50)
    )
    with pytest.raises(InputError, match=r"row 12, column A \(Time\): should be later"):
        read_recording(
            data.replace(b"\n10,5", b"\n1,5"), "x", Reading({"record.command_pct.unit": "share"})
        )
