"""The CBTC paper's six ways of driving one section, each ridden in time steps."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from engine.model.scenario import Choice, Scenario
from engine.operation.riding import Ride, ride
from engine.physics.driving import Driving, drive
from engine.physics.records import UNLIMITED
from engine.planning.optimization import Optimization

REDUCED = 0.7
NAMES = (
    "Flat-out",
    "70% traction and braking",
    "70% traction, lower cruising speed",
    "Lower cruising speed",
    "`ato-ga`",
    "`ato-ga` at 70% traction and braking",
)


@dataclass(frozen=True)
class Performance:
    time_s: float
    energy_kwh: float


def six_strategies(scenario: Scenario) -> list[Performance]:
    """Each strategy's time and energy on the scenario's first segment, in the order of NAMES."""
    scenario = scenario.changed(segments=scenario.segment_numbers[:1])
    run = Optimization(scenario)
    (course,), (schedule,) = run.courses, run.schedule

    def cruise(traction: float, braking: float, top_speed: float = UNLIMITED) -> Ride:
        driving = Driving.of(np.zeros((1, 1)), traction, braking=braking, top_speed=top_speed)
        return ride(course, drive(course, driving).speeds[0])

    def punctual(traction: float) -> Ride:
        speeds = course.length / schedule, float(course.flat_out.max())
        found = brentq(lambda top: cruise(traction, 1, top).time_s - schedule, *speeds, xtol=1e-3)
        return cruise(traction, 1, found)

    rides = cruise(1, 1), cruise(REDUCED, REDUCED), punctual(REDUCED), punctual(1)
    shares = (
        Choice(settings={"traction_pct": 100 * s, "braking_pct": 100 * s}) for s in (1, REDUCED)
    )
    searched = [
        Optimization(scenario.changed(method="ato-ga", strategy=s)).result().total for s in shares
    ]
    return [Performance(found.time_s, found.energy_kwh) for found in (*rides, *searched)]  # type: ignore[attr-defined]
