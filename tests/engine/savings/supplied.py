"""A supply for a line of 3,100 m."""

from engine.supply.model import Substation, Supply
from engine.supply.power import Power

SUPPLY = Supply(
    name="Two substations",
    nominal_v=750,
    resistance_ohm_km=0.025,
    traction_off_v=500,
    traction_full_v=600,
    regen_full_v=900,
    regen_off_v=1000,
    substations=[
        Substation(name=name, post_m=post, no_load_v=825, resistance_ohm=0.015)
        for name, post in (("West", 0), ("East", 3100))
    ],
)
POWER = Power(supply=SUPPLY, headway_s=180)
