"""The supply that is assumed for a line follows its voltage."""

import pytest

from engine.supply.power import Power
from tests.support import line


@pytest.mark.parametrize(
    ("volts", "hertz", "nominal_v", "is_ac"),
    [
        (None, None, 750, False),
        (600, 0, 600, False),
        (825, None, 750, False),
        (1200, 0, 1500, False),
        (25_000, None, 750, True),
        (1125, 50, 750, True),
    ],
)
def test_the_nearest_standard_voltage_is_taken(volts, hertz, nominal_v, is_ac):
    power = Power.assumed(line(900, voltage_v=volts, frequency_hz=hertz))
    assert (power.supply.nominal_v, power.alternating) == (nominal_v, is_ac)
