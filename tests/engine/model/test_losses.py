import numpy as np
import pytest

from tests import losses
from tests.support import metro


def test_a_table_that_covers_the_changed_train_is_left_alone():
    train = metro(losses=losses.table())
    assert train.refitted(max_speed_kmh=30, mass_kg=2e5).losses == train.losses


@pytest.mark.parametrize("is_cut", [False, True])
@pytest.mark.parametrize(
    "values",
    [
        {"max_speed_kmh": 100},
        {"max_traction_force_n": 130e3, "max_traction_power_w": 2e6},
        {"max_regen_force_n": 99e3, "max_regen_power_w": None, "max_speed_kmh": 81},
    ],
)
def test_a_larger_motor_keeps_its_efficiencies(values, is_cut):
    def loss(speed, force):
        return None if is_cut and abs(force) * speed > 1.1e6 else losses.drive(speed, force)

    def shares(table):
        power = np.outer(table.speeds_kmh[1:], table.forces_n[-15:])
        return np.array(table.losses_w, float)[1:, -15:] / power

    train = metro(losses=losses.table(loss))
    with pytest.raises(ValueError, match="the cell at"):
        train.changed(**values)
    assert shares(train.refitted(**values).losses) == pytest.approx(
        shares(train.losses), nan_ok=True
    )
