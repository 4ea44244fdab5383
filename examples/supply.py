"""What the substations buy for a service, and what an inverter at one of them would save."""

from coastline import Scenario, load_line, optimize
from coastline.engine.supply.model import Inverter, assumed_supply
from coastline.engine.supply.power import Power
from coastline.engine.supply.study import under_runs

line = load_line("milan")
runs = [optimize(Scenario(line=line, reverse=reverse)) for reverse in (False, True)]
# Both termini send a train at the same moment, every 5 minutes.
power = Power(supply=assumed_supply(line), headway_s=300, dwell_s=30, offset_s=0)
balance = under_runs(power, *runs).balance

print("In kWh, for a trip each way")
print(f"Traction and auxiliaries: {balance.traction_kwh + balance.auxiliaries_kwh:.1f}")
print(f"Lost in the supply: {balance.line_loss_kwh + balance.substation_loss_kwh:.1f}")
print(f"Braking energy reused: {balance.reused_kwh:.1f}")
print(f"Bought: {balance.substation_kwh:.1f}")
print(f"Burnt in braking: {balance.burnt_kwh:.1f}")

equipped = power.supply.with_substation(7, inverter=Inverter(power_kw=1000))
after = under_runs(power.changed(supply=equipped), *runs).balance
print(f"Saved by an inverter: {balance.substation_kwh - after.substation_kwh:.1f}")
