"""From a GTFS feed to a year's saving. The feed is made up here; give `load_line` your own."""

from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from coastline import load_line, load_train
from coastline.engine.savings import Assumptions, Railway, account

# Each direction has a train every 10 minutes from 06:00 to 22:00, on every day of the year.
FEED = {
    "routes.txt": "route_id,route_type\nRED,1",
    "calendar.txt": """service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,\
start_date,end_date
WK,1,1,1,1,1,1,1,20250101,20251231""",
    "stops.txt": """stop_id,stop_name,stop_lat,stop_lon
H,Harbour,48.0000,9
M,Market,48.0087,9
A,Airport,48.0218,9""",
    "trips.txt": "route_id,service_id,trip_id,direction_id\nRED,WK,out,0\nRED,WK,back,1",
    "frequencies.txt": """trip_id,start_time,end_time,headway_secs
out,06:00:00,22:00:00,600
back,06:00:00,22:00:00,600""",
    "stop_times.txt": """trip_id,stop_sequence,stop_id,arrival_time,departure_time,\
shape_dist_traveled
out,1,H,06:00:00,06:00:00,0
out,2,M,06:01:18,06:01:43,1000
out,3,A,06:03:27,06:03:27,2500
back,1,A,06:00:00,06:00:00,0
back,2,M,06:01:44,06:02:09,1500
back,3,H,06:03:27,06:03:27,2500""",
}

with TemporaryDirectory() as folder:
    with ZipFile(path := Path(folder, "feed.zip"), "w") as feed:
        for name, table in FEED.items():
            feed.writestr(name, table)
    line = load_line(path, notify=print, answers={"route": "RED"})

prices = Assumptions(tariff=0.21, programme_cost=40_000)
found = account(Railway(line=line, train=load_train("metro"), assumptions=prices))
low, high = found.cases

print(f"Service: {found.train_km:.0f} train-km a year")
print(f"Today: {found.today.kwh:.0f} kWh a year {found.boundary}")
print(f"Saving: {found.saving.kwh:.0f} kWh a year, worth {found.saving.money:.0f} EUR")
print(f"Range: {low.kwh:.0f} to {high.kwh:.0f} kWh")
print(f"Payback: {found.payback(found.measure('driving')):.1f} years")
for measure in found.measures:
    if not measure.counted:
        print(f"Not counted, {measure.key}: {measure.note}")
