import re

import pytest

from engine import Scenario, optimize, wording
from tests.support import line, metro


@pytest.mark.parametrize(
    ("kwh", "baseline", "said"),
    [
        (1, 8, "12.5%"),
        (-1, 8, "−12.5%"),
        (11, 8, "11.00 kWh"),
        (-9, 8, "−9.00 kWh"),
        (1, -8, "1.00 kWh"),
        (0.1, 0.5, "0.10 kWh"),
    ],
)
def test_a_share_is_a_percentage_only_where_that_reads_well(kwh, baseline, said):
    assert wording.share(kwh, baseline, drawn_kwh=10) == said


def test_no_descent_saves_more_than_everything():
    beyond = 0
    for slope in range(0, -31, -3):
        descent = line(2000, gradients=[(0, 2000, slope)])
        total = optimize(Scenario(line=descent, train=metro(), supplement_pct=30)).total
        beyond += total.saving_pct > 100
        texts = wording.headline(total), wording.saving(total, total.cruising_energy_kwh)
        assert all(float(n) < 100 for n in re.findall(r"([\d.]+)%", " ".join(texts)))
    assert beyond
