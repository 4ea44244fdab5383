"""What it costs to clear a junction early, on a line simple enough to check by hand."""

from coastline import CannotRunError, Line, Scenario, Station, Train, Window, optimize

# Without resistance or regeneration, a run takes the kinetic energy of its top speed.
train = Train(
    name="Ideal",
    mass_kg=100_000,
    max_speed_kmh=100,
    max_acceleration_m_s2=1,
    max_deceleration_m_s2=1,
    davis_a=0,
)
stations = [Station(name="Harbour", post_m=0), Station(name="Market", post_m=2000)]
scenario = Scenario(line=Line(name="Bay", stations=stations), train=train, run_time_s=160)
print(f"Without a window: {optimize(scenario).total.energy_kwh:.3f} kWh")

result = optimize(scenario.changed(windows=[Window(post_m=1000, latest_s=60)]))
(passing,) = result.timekeeping.passings
print(f"With it: {result.total.energy_kwh:.3f} kWh")
print(f"At the junction: {passing.time_s:.1f} s, {passing.speed_kmh:.1f} km/h")
print(f"Its cost: {passing.cost_kwh:.3f} kWh")

try:
    optimize(scenario.changed(windows=[Window(post_m=1000, latest_s=40)]))
except CannotRunError as error:
    print(f"Refused: {error}")
