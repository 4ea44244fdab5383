"""The assumptions that matter most to a saving, each with the value that was assumed."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.formats.terrain import terrain_gradients
from engine.model.driver import DRIVERS
from engine.model.scenario import Scenario
from engine.model.train import Train
from engine.planning.efficiencies import efficiencies
from engine.reports.actions import Subject, accounts_of, name_of
from engine.savings import Account
from engine.savings.doubt.unknowns import UNKNOWNS
from engine.savings.gaps import has_gradients
from engine.wording import amount

_MOST = 3


@dataclass(frozen=True)
class Premise:
    """`share` is its part of the doubt in words, and `step` is what would settle it."""

    label: str
    value: str
    share: str
    step: str


def _scenario(account: Account) -> Scenario:
    return (account.trip.today or account.trip.plans)[0].scenario


def _train_of(account: Account) -> Train:
    train = _scenario(account).train
    assert train
    return train


def _train(account: Account) -> str:
    train = _train_of(account)
    efficient = f"{efficiencies(train).traction_efficiency:.0%} efficient"
    tabled = " at full force, by its table of losses" * bool(train.losses)
    return f"It weighs {train.mass_kg / 1e3:,.0f} t, and is {efficient}{tabled}"


def _load(account: Account) -> str:
    passengers = round(account.trip.passengers)
    return f"{passengers:,} passengers are on board" if passengers else "Trains run empty"


def _gradients(account: Account) -> str:
    known = has_gradients(line := _scenario(account).line)
    where = f" on {known.count(False)} of {len(known)} segments" * any(known)
    if terrain_gradients(line):
        return "The track follows the terrain" + f", and is level{where}" * (not all(known))
    return f"The track is level{where}"


def _times(account: Account) -> str:
    assert account.trip.working
    if any("assumed" in way for way in account.trip.working.precision):
        return f"Trains take {account.assumptions.supplement_pct:.3g}% longer than the fastest run"
    return "The times are right, though not known to the second"


def _supply(account: Account) -> str:
    assert account.trip.power
    supply = account.trip.power.supply
    return f"{len(supply.substations)} substations feed the line at {supply.nominal_v:,g} V"


_ASSUMED: dict[str, Callable[[Account], str]] = {
    "driving": lambda _: "Trains hold a steady speed, and never coast",
    "logs": lambda a: f"{a.trip.baseline_name} stand for the whole year",
    "train": _train,
    "load": _load,
    "receptivity": lambda a: f"{_scenario(a).line.receptivity:.0%} of what braking returns is used",
    "gradients": _gradients,
    "limits": lambda _: "No speed limit applies but those that were given",
    "timetable": _times,
    "supply": _supply,
    "adherence": lambda a: f"{a.assumptions.adherence_pct:g}% of trips are driven as planned",
    "person": lambda a: f"{DRIVERS[a.assumptions.driver]} drives as the simulated drivers do",
}
# The dashboard's steps tell its user what to enter. A board can only order that it be found out.
_STEPS = {
    "driving": "A week of recorder logs would settle it.",
    "logs": "More recorded runs would settle it.",
    "train": "The maker's data, or a metered run, would settle it.",
    "load": "Passenger counts would settle it.",
    "receptivity": "A study of the power supply would settle it.",
    "gradients": "The track's own profile would settle it.",
    "limits": "The list of speed limits would settle it.",
    "timetable": "Running times to the second would settle it.",
    "supply": "The supply's own data would settle it.",
    "service": "Last year's energy bill would settle it.",
    **dict.fromkeys(("adherence", "person"), "A pilot would settle it."),
}


def _step(key: str) -> str:
    return _STEPS.get(key, f"{UNKNOWNS[key].step}.")


def _value(found: Subject, key: str) -> str:
    if key == "service":
        return f"Trains run {amount(found.train_km)} km a year"
    accounts = accounts_of(found)
    doubtful = [account for account in accounts if key in account.unknowns] or accounts
    first, *others = map(_ASSUMED.get(key, lambda _: "As the appendix lists it"), doubtful)
    is_general = len(doubtful) == len(accounts) and set(others) <= {first}
    return first if is_general else f"{first} ({name_of(doubtful[0])})"


def share(pct: float) -> str:
    return f"{pct:.0f}%" if pct >= 0.5 else "Under 1%"


def premises_of(found: Subject) -> list[Premise]:
    if found.doubt:
        ranked = [(key, f"{share(pct)} of the doubt") for key, pct in found.unknowns.items()]
        first = []
    else:
        ranked = [("adherence", "In the range"), ("load", "In the range")]
        note = accounts_of(found)[0].trip.start.note.rstrip(".")
        first = [Premise("The baseline", note, "Not in the range", _step("driving"))]
    return first + [
        Premise(UNKNOWNS[key].label, _value(found, key), part, _step(key))
        for key, part in ranked[:_MOST]
    ]
