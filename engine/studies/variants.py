"""A variant: the lasting changes of a what-if, kept under a name and with their cost."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, StringConstraints, field_validator, model_validator

from engine.errors import InputError
from engine.formats.documents import parse_json, readable_json
from engine.formats.native import body_of
from engine.formats.reading import Reading
from engine.formats.text import check_size, decode
from engine.model.base import Frozen, optional
from engine.model.line import SpeedLimit
from engine.model.scenario import Scenario
from engine.model.train import Train
from engine.studies.restrictions import Restriction, between_posts, imposed, lifted
from engine.studies.what_if import LEVERS, Study, riders
from engine.wording import listed

FORMAT, VERSION = "coastline-variant", 1
MOST_VARIANTS = 12

# The levers whose value a variant keeps, each with its least and its greatest.
_LASTING = {
    "top_speed": (1, 1000),
    "traction": (1, 100),
    "regeneration": (0, 100),
    "receptivity": (0, 100),
    "auxiliaries": (0, 100_000),
}
_PASSING = {
    "supplement": "The time supplement is left out: add time on the Savings page instead.",
    "delay": "The delay is left out, since it is no lasting change.",
    "adhesion": "The adhesion is left out, since it does not last all year.",
    "wind": "The head wind is left out, since it does not blow all year and both ways.",
}
_SAME_LOAD = 1e-6


class Variant(Frozen):
    """Changes to a railway's train and track. `levers` are those of a `Study`.

    Another `train` carries the same passengers as today's. `more_passengers` is a difference, and
    so holds for any period's load. `lift` raises the lower limits on its stretch, and `restriction`
    adds one. The cost is paid once; without a `currency` it is in the tariff's.
    """

    name: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=60)] = (
        Field(title="Name")
    )
    cost: float = Field(0, ge=0, le=1e12, title="Cost")
    currency: str = optional("", max_length=8)
    train: Train | None = optional(None)
    levers: dict[str, float] = optional({})
    more_passengers: float = optional(0.0, ge=-1e7, le=1e7)
    lift: SpeedLimit | None = optional(None)
    restriction: SpeedLimit | None = optional(None)

    @field_validator("levers")
    @classmethod
    def _levers_last(cls, levers: dict[str, float]) -> dict[str, float]:
        for name, value in levers.items():
            if name not in _LASTING:
                raise ValueError(f"{name!r} is not one of {', '.join(_LASTING)}")
            least, greatest = _LASTING[name]
            if not least <= value <= greatest:
                raise ValueError(f"{name} should be from {least} to {greatest:,} (found {value:g})")
        return levers

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not (self.subjects or self.lift or self.restriction):
            raise ValueError("A variant needs a change to the train, its load or the line.")
        return self

    @classmethod
    def of(cls, study: Study, **named: Any) -> Self:
        """A study's lasting changes. `left_out` says what else it has."""
        start, lift, restriction = study.scenario, study.lift, study.restriction
        assert start.train
        more = study.value("passengers") - riders(start.train)
        return cls(
            train=study.train,
            levers={name: study.value(name) for name in _LASTING if study.moves(name)},
            more_passengers=round(more, 6) if abs(more) > _SAME_LOAD else 0,
            lift=lift and lift.by_post(start),
            restriction=restriction and restriction.by_post(start),
            **named,
        )

    @property
    def key(self) -> str:
        """Of its measure."""
        return f"variant:{self.name}"

    @property
    def subjects(self) -> list[str]:
        """What it sets for the whole railway. Two variants that share one are alternatives."""
        levers = [*self.levers, *["passengers"] * bool(self.more_passengers)]
        return ["train"] * bool(self.train) + [LEVERS[name].label.lower() for name in levers]

    def cost_in(self, currency: str) -> float | None:
        """None if it was given in another currency."""
        is_same = self.currency.casefold() in ("", currency.casefold())
        return self.cost if is_same or not self.cost else None

    def _study(self, scenario: Scenario) -> Study:
        assert scenario.train
        passengers = max(riders(scenario.train) + self.more_passengers, 0)
        person_kg = scenario.train.passenger_mass_kg
        train = self.train and self.train.changed(passenger_mass_kg=person_kg)
        study = Study(scenario=scenario, train=train, levers=self.levers)
        return study.moved(passengers=passengers)

    def reopened(self, scenario: Scenario) -> Study:
        """As a what-if on this starting case."""
        return self._study(scenario).changed(
            lift=self.lift and Restriction.of(self.lift, scenario),
            restriction=self.restriction and Restriction.of(self.restriction, scenario),
            hold_timetable=True,
        )

    def made_on(self, scenario: Scenario) -> Scenario:
        """The scenario with its train and track changed. Its stations may be any of the line's."""
        case = self._study(scenario).untimed_case()
        line = case.line
        # A trip on a branch never meets the stretch, and needs no limit there.
        if self.lift and Restriction.of(self.lift, case).length_m:
            line = lifted(line, self.lift)
        return case.changed(line=imposed(line, self.restriction) if self.restriction else line)

    def _steps(self) -> Iterator[str]:
        if self.train:
            yield f"change to the train “{self.train.name}”"
        for name, value in self.levers.items():
            lever = LEVERS[name]
            yield f"bring the {lever.label.lower()} to {lever.reading(value)}"
        if more := self.more_passengers:
            yield f"carry {abs(more):,.0f} {'more' if more > 0 else 'fewer'} passengers a train"
        if lift := self.lift:
            yield f"raise the limits {between_posts(lift)} to {lift.limit_kmh:g} km/h"
        if limit := self.restriction:
            yield f"impose {limit.limit_kmh:g} km/h {between_posts(limit)}"

    def in_words(self) -> str:
        """What must be done."""
        said = listed(self._steps())
        return f"{said[0].upper()}{said[1:]}."


def left_out(study: Study) -> list[str]:
    """Says which of a study's changes a variant cannot keep."""
    return [said for name, said in _PASSING.items() if study.moves(name)]


def _named_once(variants: Sequence[Variant]) -> Sequence[Variant]:
    if len(variants) > MOST_VARIANTS:
        raise ValueError(f"a railway has at most {MOST_VARIANTS} variants")
    names = [variant.name for variant in variants]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise ValueError(f"there is a variant named “{twice}” already")
    return variants


VariantList = Annotated[tuple[Variant, ...], AfterValidator(_named_once)]


class Variants(Frozen):
    """A railway's variants, as they are stored."""

    version: Literal[1] = 1
    variants: VariantList = Field((), title="Variants")


def variant_text(variant: Variant) -> str:
    header = {"format": FORMAT, "version": VERSION}
    return readable_json(header | variant.model_dump(mode="json")) + "\n"


def read_variant(data: bytes) -> Variant:
    document = parse_json(decode(check_size(data), Reading()))
    if document.get("format") != FORMAT:
        raise InputError(f'format: should be "{FORMAT}"; this is not a variant file')
    return Variant.model_validate_json(body_of(document, VERSION), strict=True)
