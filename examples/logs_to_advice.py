"""From a recorder's logs to advice for the drivers, and what following it saves in a year."""

from coastline import Scenario, load_line
from coastline.engine.recorded.advice import advice
from coastline.engine.recorded.example import example_logs
from coastline.engine.recorded.logbook import Logbook, Review
from coastline.engine.recorded.review import review_logs
from coastline.engine.recorded.segments import all_recorded_segments
from coastline.engine.savings import Railway, account

line = load_line("ankaray")
scenario = Scenario(line=line, train=line.train)
# This log is simulated: three drivers, out and back. `logbook_of(paths)` takes your own files.
logbook = Logbook(logs=example_logs(scenario)[:1])
reviewed = review_logs(Review(scenario=scenario, logbook=logbook))

runs = reviewed.runs
print(f"Recorded runs: {len(runs)}")
print(f"By the model: {sum(run.model_kwh for run in runs):.1f} kWh in motion")
print(f"By the meter: {sum(run.metered_kwh for run in runs):.1f} kWh")

worst = max(all_recorded_segments(reviewed), key=lambda segment: segment.gain_kwh)
print(f"Most to gain: {worst.gain_kwh:.2f} kWh a run, on {worst.reference.name}")
print(f"Advice: {' '.join(advice(worst))}")

found = account(Railway(line=line, recorded=reviewed).driving_alone())
print(f"Saving: {found.saving.kwh:.0f} kWh a year {found.boundary}")
