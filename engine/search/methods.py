"""Named methods: three that compute their run directly, and presets of a search."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from engine.errors import InputError, located
from engine.model.scenario import Choice, Scenario, Setting
from engine.model.settings import Settings
from engine.search.objectives import OBJECTIVES, Objective
from engine.search.optimizers import OPTIMIZERS, Optimizer
from engine.search.strategies import STRATEGIES, Strategy

REGISTRIES: dict[str, Mapping[str, type[Settings]]] = {
    "strategy": STRATEGIES,
    "optimizer": OPTIMIZERS,
    "objective": OBJECTIVES,
}


@dataclass(frozen=True)
class Method:
    """`parts` names a search's strategy, optimizer and objective; a direct method has none."""

    label: str
    summary: str
    parts: dict[str, Choice] = field(default_factory=dict)


def _parts(strategy: str, optimizer: str, objective: str, **settings: Setting) -> dict[str, Choice]:
    return {
        "strategy": Choice(name=strategy),
        "optimizer": Choice(name=optimizer),
        "objective": Choice(name=objective, settings=settings),
    }


METHODS = {
    "optimal": Method("Optimal control", "The least energy that is on time, solved directly."),
    "flat-out": Method("Flat-out", "Full power and the latest braking: the shortest time."),
    "cruising": Method("Cruising", "A lower top speed that is just on time, without coasting."),
    "coast-ga": Method(
        "Coast-control GA",
        "The Milan paper's genetic algorithm: where to coast, power and brake.",
        _parts("coast-table", "binary-ga", "exponential"),
    ),
    "force-ga": Method(
        "Force GA",
        "The Ankaray paper's genetic algorithm: how hard to accelerate and to brake.",
        _parts("force-shares", "real-ga", "stepped"),
    ),
    "force-abc": Method(
        "Force bee colony",
        "The Ankaray paper's bee colony: how hard to accelerate and to brake.",
        _parts("force-shares", "bee-colony", "stepped"),
    ),
    "gsa": Method(
        "Genetic annealing",
        "The Eskisehir paper's GA and annealing, over switching points.",
        _parts("switching-points", "genetic-annealing", "deadline", whole_trip=True),
    ),
    "firefly": Method(
        "Firefly",
        "The Eskisehir paper's firefly algorithm, over switching points.",
        _parts("switching-points", "firefly", "deadline", whole_trip=True),
    ),
    "bb-bc": Method(
        "Big Bang-Big Crunch",
        "The Eskisehir paper's Big Bang-Big Crunch, over switching points.",
        _parts("switching-points", "big-bang", "deadline", whole_trip=True),
    ),
    "nsga2": Method(
        "NSGA-II",
        "The Voyager paper's front over zone speeds, and its best run that is on time.",
        _parts("zone-speeds", "nsga2", "deadline", whole_trip=True),
    ),
    "mopso": Method(
        "MOPSO",
        "The Voyager paper's swarm over zone speeds, and its best run that is on time.",
        _parts("zone-speeds", "mopso", "deadline", whole_trip=True),
    ),
    "ato-ga": Method(
        "ATO GA",
        "The CBTC paper's variable-length GA, ridden in time steps under protection.",
        _parts("ato-table", "variable-ga", "weighted"),
    ),
    "scipy-de": Method(
        "Differential evolution",
        "A yardstick from SciPy, over each segment's switching points.",
        _parts("switching-points", "differential", "deadline"),
    ),
}

# The settings that undo our departures from the papers, by strategy, optimizer or objective.
_UNGUARDED: dict[str, Setting] = {"safeguards": False}
AS_PUBLISHED: dict[str, dict[str, Setting]] = {
    "coast-table": {"even_stop": False},
    "binary-ga": {"gray_code": False},
    "exponential": {"repeats": 1} | _UNGUARDED,
    "force-shares": {"holds_speed": False},
    "stepped": {"deadline": False} | _UNGUARDED,
    "switching-points": {"shortest_coasting_m": 350},
    "genetic-annealing": {"by_rank": False, "many_neighbours": False},
    "firefly": {"calming": 0},
    "big-bang": {"mass_from_best": False, "keeps_best": False},
    "deadline": _UNGUARDED,
    "zone-speeds": {"comfort_yields": False},
    "nsga2": {"leaning": False},
    "mopso": {"leaning": False, "mutation_pct": 0},
    "ato-table": {"adapts": False},
    "weighted": _UNGUARDED,
}


@dataclass(frozen=True)
class Recipe:
    strategy: Strategy
    optimizer: Optimizer
    objective: Objective


def method(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"method: {name!r} is not known; choose one of {', '.join(METHODS)}")
    return METHODS[name]


def part(
    method_name: str, role: str, choice: Choice, as_published: bool = False
) -> tuple[str, Any]:
    """The name and settings of a method's strategy, optimizer or objective, as the user chose."""
    preset, registry = method(method_name).parts[role], REGISTRIES[role]
    name = choice.name or str(preset.name)
    if name not in registry:
        raise InputError(f"{role}: {name!r} is not known; choose one of {', '.join(registry)}")
    with located(role):
        inherited = preset.settings if name == preset.name else {}
        published = AS_PUBLISHED.get(name, {}) if as_published else {}
        return name, registry[name](**inherited | published | choice.settings)


def spelt_out(name: str, settings: Settings, as_published: bool) -> Choice:
    """A part with all its settings, including any that `as_published` would otherwise change."""
    undone = AS_PUBLISHED.get(name, {}) if as_published else {}
    return Choice(
        name=name, settings=settings.model_dump() | {key: getattr(settings, key) for key in undone}
    )


def resolve(scenario: Scenario) -> tuple[Scenario, Recipe | None]:
    """The scenario with every setting spelt out, so that it outlives a change of defaults."""
    if not method(scenario.method).parts:
        for role in REGISTRIES:
            if getattr(scenario, role) != Choice():
                raise InputError(f"{role}: {scenario.method} does not search, so it has none")
        return scenario, None
    parts = {
        role: part(scenario.method, role, getattr(scenario, role), scenario.as_published)
        for role in REGISTRIES
    }
    choices = {role: spelt_out(*chosen, scenario.as_published) for role, chosen in parts.items()}
    return scenario.changed(**choices), Recipe(*(settings for _, settings in parts.values()))
