"""The result that a page opens on. It is not saved: its id spells out how to compute it."""

from itertools import accumulate
from urllib.parse import parse_qsl, urlencode

from engine import Result, Scenario
from pages.shared import scenario_form
from pages.shared.scenario_form import Values
from runtime.storage import railways
from runtime.storage.results import EXAMPLE, saved_result, solved

# A study of this much track takes about a second, which a page can wait for without a job.
_MOST_STUDIED_M = 40_000


def example_id(railway: railways.SavedRailway, values: Values) -> str:
    choices = scenario_form.address_of(railway, values)
    return f"{EXAMPLE}?{urlencode({'railway': railway.key} | choices)}"


def is_example(run_id: str) -> bool:
    return run_id.startswith(f"{EXAMPLE}?")


def _chosen(run_id: str) -> tuple[railways.SavedRailway, Values]:
    address = dict(parse_qsl(run_id.partition("?")[2]))
    railway = railways.get(address["railway"])
    return railway, scenario_form.opening(railway, address)


def result_of(run_id: str) -> Result:
    """The result of an example, or of a saved run."""
    if not is_example(run_id):
        return saved_result(run_id, Result)
    return solved(scenario_form.scenario_of(*_chosen(run_id)))


def studied(run_id: str) -> tuple[railways.SavedRailway, Scenario]:
    """An example's railway, and the scenario that a study of it takes."""
    railway, values = _chosen(run_id)
    return railway, scenario_form.scenario_of(railway, values | {"drivable": False})


def first_stretch(railway: railways.SavedRailway, values: Values) -> Values | None:
    """The choices, cut to as many segments as can be studied at once, if any can."""
    posts = [stop.post_m for stop in railway.line.stops(values["direction"] == "reverse")]
    numbers = sorted(map(int, values["segments"])) or list(range(1, len(posts)))
    reached = accumulate(abs(posts[number] - posts[number - 1]) for number in numbers)
    count = sum(metres <= _MOST_STUDIED_M for metres in reached)
    if count == len(numbers):
        return values
    return values | {"segments": list(map(str, numbers[:count]))} if count else None
