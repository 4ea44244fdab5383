import pytest
from pytest import approx

from engine import Scenario
from engine.operation.identification import example, identify, with_parameters
from engine.recorded.logbook import Log
from engine.recorded.revealing import identification_of
from tests.engine.recorded.rides import BACK, LINE, TRAIN, file_of
from tests.engine.recorded.simulator import drive, phone, recorder, sampled

SCENARIO = Scenario(line=LINE, train=TRAIN)
WORN = with_parameters(TRAIN, {"traction": 0.85, "basic": 1.6})


def fitted(data, scenario=SCENARIO):
    return list(identify(identification_of(scenario, [Log.of("log.csv", data)])))[-1][1]


@pytest.mark.parametrize("sensor", [recorder, phone])
def test_without_a_lever_only_what_coasting_and_full_power_reveal_is_fitted(sensor):
    found = fitted(file_of(sensor(drive(LINE, WORN, BACK, "full"))))
    values = {e.name: e.value for e in found.estimates if e.standard_error is not None}
    assert values["traction"] == approx(0.85, abs=0.03)
    assert values["basic"] == approx(1.6, abs=0.25)
    assert not {"brake", "command_delay_s", "dead_time_s", "max_jerk_m_s3"} & set(values)
    assert found.train.max_deceleration_m_s2 == TRAIN.max_deceleration_m_s2


def test_a_log_with_a_lever_finds_its_own_segments():
    made = drive(LINE, WORN, (4, 3, 2, 1))
    data = file_of(recorder(made), **{"Lever (%)": sampled(made)[3]})
    task = identification_of(SCENARIO, [Log.of("log.csv", data)])
    assert (task.scenario.reverse, task.scenario.segments) == (True, (3, 4, 5))
    assert max(task.recording.command_pct) > 75 > 0 > min(task.recording.command_pct)


def test_a_poor_fit_is_called_poor_and_gives_no_train():
    made = drive(LINE, WORN, (0, 1, 2))
    found = fitted(file_of(recorder(made), **{"Lever (%)": sampled(made)[3][::-1]}))
    assert "misses the record" in found.flaws[0]
    assert found.train is None


def test_the_examples_file_fits_as_the_example_does():
    task = example()
    found = fitted(task.recording.to_csv(), task.scenario)
    assert not found.flaws
    assert found.estimates[0].value == approx(0.9, abs=0.03)
