"""The optimum that a railway opens on. It is not saved: its id spells out how to compute it."""

from urllib.parse import parse_qsl, urlencode

from engine import Result
from pages.shared import scenario_form
from pages.shared.scenario_form import Values
from runtime.storage import railways
from runtime.storage.results import EXAMPLE, saved_result, solved


def example_id(railway: railways.SavedRailway, values: Values) -> str:
    choices = scenario_form.address_of(railway, values)
    return f"{EXAMPLE}?{urlencode({'railway': railway.key} | choices)}"


def result_of(run_id: str) -> Result:
    """The result of an example, or of a saved run."""
    kind, _, query = run_id.partition("?")
    if kind != EXAMPLE or not query:
        return saved_result(run_id, Result)
    address = dict(parse_qsl(query))
    railway = railways.get(address["railway"])
    return solved(scenario_form.scenario_of(railway, scenario_form.opening(railway, address)))
