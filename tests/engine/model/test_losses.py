import numpy as np
import pytest

from engine import with_losses
from engine.physics.losses import grid_of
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


def test_an_assumed_table_has_the_trains_efficiencies_at_its_rated_points():
    train = with_losses(metro(), "assumed")
    grid = grid_of(train.losses, 0)
    # 1 MW at 100 kN in traction, and 800 kW at 70 kN in braking.
    pulling, braking = grid.at([10], [100e3]).item(), grid.at([8e5 / 70e3], [-70e3]).item()
    assert (1e6 / (1e6 + pulling), 1 - braking / 8e5) == pytest.approx((0.85, 0.7), abs=1e-3)
    assert train.provenance["losses"].mark == "assumed"
    assert not with_losses(metro(max_regen_force_n=0), "assumed").losses.has_braking
