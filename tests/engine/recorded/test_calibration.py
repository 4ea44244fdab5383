import numpy as np
import pytest
from pytest import approx

from engine import InputError
from engine.model.base import Provenance
from engine.recorded.calibration import CALIBRATED
from engine.recorded.calibration.calibrate import calibrate
from engine.recorded.example import example_logs
from engine.recorded.inference import inferred_line
from engine.recorded.logbook import Logbook
from tests.engine.recorded.meters import (
    RAILWAYS,
    asked,
    files,
    judged,
    meter,
    trips,
    worse,
)
from tests.engine.recorded.rides import LINE, TRAIN, file_of
from tests.engine.recorded.simulator import phone, positions, recorder

TRUE = worse(TRAIN)


def calibrated(true=TRUE, kind="fine", runs=12, on=LINE, start=TRAIN):
    return calibrate(asked(on, start, files(trips(LINE, true, runs), kind)))


def with_kwh(change, runs=12):
    """Logs whose readings are changed, given the readings, their times and the log's number."""
    data = []
    for number, made in enumerate(trips(LINE, TRUE, runs)):
        log = recorder(made)
        (kwh,) = meter("fine", made, log.time_s).values()
        data.append(file_of(log, **{"Energy (kWh)": change(kwh, log.time_s, number)}))
    return asked(LINE, TRAIN, data)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "kind"), list(enumerate(["fine", "power", "late", "stale", "whole"]))
)
@pytest.mark.parametrize("railway", RAILWAYS)
def test_twice_the_resistance_and_half_the_regeneration_are_recovered(railway, kind, seed):
    line, train = RAILWAYS[railway]
    true = worse(train)
    # A dozen runs of a tram move a meter of whole kWh by some twenty steps in all.
    runs = 48 if (railway, kind) == ("tram", "whole") else 12
    found = calibrate(asked(line, train, files(trips(line, true, runs, seed), kind, seed=seed)))
    unseen = trips(line, true, 18, seed + 50)
    error, saving = judged(line, found.train_alone, unseen)
    assert found.before.total_pct < -30
    assert abs(error) < 0.03
    assert saving == approx(judged(line, true, unseen)[1], rel=0.15)


@pytest.mark.parametrize("sensor", [recorder, phone, positions])
def test_each_value_is_found_and_marked(sensor):
    true = worse(TRAIN, traction_efficiency=0.75, auxiliary_power_w=5e4)
    found = calibrate(asked(LINE, TRAIN, files(trips(LINE, true, 12), sensor=sensor)))
    train = found.train_alone
    assert train.davis_a + 225 * train.davis_c == approx(
        true.davis_a + 225 * true.davis_c, rel=0.15
    )
    for field in ("traction_efficiency", "regen_efficiency", "auxiliary_power_w"):
        assert getattr(train, field) == approx(getattr(true, field), rel=0.06)
        assert train.provenance[field].mark == "inferred"
        assert train.provenance[field].note.startswith(CALIBRATED)
    assert abs(found.after.total_pct) < 1
    assert found.after.run_pct < 4 < 30 < found.before.run_pct


def test_a_right_train_stays_right():
    found = calibrated(TRAIN)
    assert [value.after for value in found.values] == approx(
        [value.before for value in found.values], rel=0.1
    )
    assert abs(judged(LINE, found.train_alone, trips(LINE, TRAIN, 12, 50))[0]) < 0.015


def test_the_less_certain_of_efficiency_and_receptivity_takes_more_of_their_change():
    published = Provenance(mark="published")
    usual = calibrated()
    sure = calibrated(on=LINE.changed(provenance={"receptivity": published}))
    assert usual.receptivity.after < sure.receptivity.after < 1
    for found in (usual, sure):
        line = found.applied_to(LINE)
        assert line.receptivity * line.train.regen_efficiency == approx(0.35, rel=0.06)
        assert line.receptivity * line.train.regen_efficiency == approx(
            found.train_alone.regen_efficiency, rel=1e-3
        )
        assert line.provenance["receptivity"].note.startswith(CALIBRATED)
        assert "only the product" in " ".join(found.notices)


def test_no_train_alone_returns_more_than_the_line_takes():
    found = calibrated(TRAIN, on=LINE.changed(receptivity=0.4))
    assert found.train_alone is None
    assert found.receptivity.after * found.train.regen_efficiency == approx(0.7, rel=0.05)


def test_a_meter_of_drawn_energy_leaves_regeneration_and_its_mark():
    published = {"regen_efficiency": Provenance(mark="published", note="The maker's.")}
    found = calibrated(kind="drawn", start=TRAIN.changed(provenance=published))
    assert found.train == found.train_alone
    assert (found.train.regen_efficiency, found.receptivity.after) == (0.7, 1)
    assert found.train.provenance["regen_efficiency"] == published["regen_efficiency"]
    assert found.train.davis_a == approx(TRUE.davis_a, rel=0.15)
    assert "drawn energy alone" in " ".join(found.notices)


def test_a_train_without_resistance_losses_or_auxiliaries_gains_them():
    ideal = worse(TRAIN, 0, traction_efficiency=1, auxiliary_power_w=0)
    train = calibrated(start=ideal).train_alone
    assert abs(judged(LINE, train, trips(LINE, TRUE, 12, 50))[0]) < 0.03
    assert train.auxiliary_power_w == approx(3e4, rel=0.05)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda kwh, late: np.where(late, kwh - kwh[late][0], kwh),
        lambda kwh, late: kwh - 6 * late,
        lambda kwh, late: (
            kwh + 2 * np.cumsum(np.diff(kwh, prepend=kwh[0]) * late * ~np.roll(late, 60))
        ),
    ],
    ids=["reset", "small leap", "wrong for a minute"],
)
def test_one_bad_run_is_left_out(spoil):
    found = calibrate(with_kwh(lambda kwh, times, log: kwh if log else spoil(kwh, times > 160)))
    assert "Left out 1 run of 12" in " ".join(found.notices)
    assert abs(judged(LINE, found.train_alone, trips(LINE, TRUE, 12, 50))[0]) < 0.03


@pytest.mark.parametrize("is_inferred", [False, True])
def test_unknown_gradients_keep_the_total_and_are_said(is_inferred):
    data = files(trips(LINE, TRUE, 12))
    line = LINE.changed(gradients=())
    if is_inferred:
        line = inferred_line(asked(LINE, TRAIN, data).logbook)
    found = calibrate(asked(line, TRAIN, data))
    assert abs(judged(line, found.train_alone, trips(LINE, TRUE, 12, 50))[0]) < 0.03
    assert found.train.traction_efficiency == approx(0.85, rel=0.05)
    assert "has no gradients" in " ".join(found.notices)


@pytest.mark.parametrize(
    ("factor", "said"),
    [(1000, "times what"), (3.6, "times what"), (0.001, "reads 1/"), (-1, "sign"), (0, "have 0")],
)
def test_a_meter_in_the_wrong_unit_is_refused(factor, said):
    with pytest.raises(InputError, match=said):
        calibrate(with_kwh(lambda kwh, *_: factor * kwh))


def test_a_meter_that_is_renewed_once_a_minute_is_refused():
    with pytest.raises(InputError, match="every 30 s or more often"):
        calibrate(with_kwh(lambda kwh, *_: kwh[np.arange(len(kwh)) // 60 * 60]))


def test_logs_that_allow_no_fit_are_refused():
    with pytest.raises(InputError, match=r"at least 8 runs .* have 6, of 6 runs"):
        calibrated(runs=6)
    with pytest.raises(InputError, match="No log has a meter"):
        calibrate(asked(LINE, TRAIN, [file_of(recorder(made)) for made in trips(LINE, TRUE, 12)]))
    with pytest.raises(InputError, match="no regenerative brake"):
        calibrated(start=TRAIN.changed(max_regen_force_n=0))
    line, tram = RAILWAYS["tram"]
    data = files(trips(line, worse(tram, regeneration=0.1), 12), "whole")
    with pytest.raises(InputError, match="too coarse"):
        calibrate(asked(line, tram, data))


@pytest.mark.parametrize("factor", [0.5, 2.1])
def test_a_meter_of_half_the_train_or_of_two_gives_no_train(factor):
    found = calibrate(with_kwh(lambda kwh, *_: factor * kwh))
    assert "would need a traction efficiency" in found.flaws[0]
    assert found.train is found.train_alone is None


def test_a_fit_that_is_no_better_on_unseen_runs_gives_no_train():
    """The train is right, and all of its error is the rounding of a coarse meter."""
    line, tram = RAILWAYS["tram"]
    found = calibrate(asked(line, tram, files(trips(line, tram, 12, 2), "whole", seed=2)))
    assert "no better on unseen runs" in found.flaws[0]
    assert found.runs
    assert found.train is found.train_alone is None


def test_simulated_logs_mark_nothing_as_calibrated():
    review = asked(LINE, TRAIN, [])
    found = calibrate(review.changed(logbook=Logbook(logs=example_logs(review.scenario))))
    assert {mark.mark for mark in found.train.provenance.values()} == {"assumed"}
    assert CALIBRATED not in found.train.model_dump_json()
