import numpy as np
from pytest import approx

from components.charts.loss_chart import efficiency_map
from engine import Scenario, optimize
from tests import losses
from tests.support import line, metro


def test_the_map_shows_the_tables_efficiencies_and_all_of_the_plans_time():
    train = metro(losses=losses.table(losses.steady(0.9, 0.6)))
    result = optimize(Scenario(line=line(600), train=train))
    pulling, braking, _, plan = efficiency_map(train, result.segments)["data"]
    for side, efficiency in ((pulling, 0.9), (braking, 0.6)):
        shares = np.array(side["z"], float)
        assert shares[~np.isnan(shares)] == approx(efficiency)
        # The limit of power keeps the train from full force at top speed.
        assert np.isnan(shares[-1, -1])
    assert sum(plan["customdata"]) == approx(result.total.time_s, rel=0.02)
    assert -70 <= min(plan["y"]) < 0 < max(plan["y"]) <= 100
