"""The words and figures of a savings report. Page, PDF, slides and workbook all show these."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any

import numpy as np

from engine import wording
from engine.ladder import Ladder
from engine.ladder.baselines import ladder_of
from engine.ladder.climbing import SAME_TIME_S, Climb
from engine.ladder.trip import Leg
from engine.ladder.year import Worth
from engine.model.result import Motion, SegmentResult
from engine.reports import listings, sentences
from engine.reports.table import Table
from engine.reports.waterfall import Waterfall, waterfall_of
from engine.search.methods import METHODS
from engine.studies.savings import Savings
from engine.units import KMH_PER_M_S
from engine.wording import amount

INK, SOFT, ACCENT, PALE, GREY = "#17212b", "#566370", "#0b7285", "#8fd0db", "#a9b3bd"
RUST = "#d55e00"
# By the kind of a waterfall's bar. Time is pale because passengers pay for it.
COLOURS = {"level": GREY, "saving": ACCENT, "time": PALE, "cost": RUST}

_PROFILE_POINTS = 500
# Office files cannot hold these at all.
_UNWRITABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    detail: str


@dataclass(frozen=True)
class Bar:
    label: str
    mwh: float
    colour: str


@dataclass(frozen=True)
class Profile:
    title: str
    distance_m: list[float]
    flat_out_kmh: list[float]
    planned_kmh: list[float]
    today_kmh: list[float] = field(default_factory=list)

    def curves(self) -> list[tuple[str, list[float], str, float]]:
        """Each with its name, speeds, colour and weight."""
        today = [("Today", self.today_kmh, RUST, 1.5)] if self.today_kmh else []
        planned = ("Planned", self.planned_kmh, ACCENT, 2.5)
        return [("Flat-out", self.flat_out_kmh, GREY, 1), *today, planned]


@dataclass(frozen=True)
class Statement:
    """`waterfall` draws the rows of `ladder`, but for the last, which is their total.

    `remarks` belong beside the headline. `bars` are the rungs' savings, and `segments` is the first
    of the `directions`.
    """

    title: str
    subtitle: str
    conclusion: str
    caveat: str
    figures: list[Figure]
    bars: list[Bar]
    profile: Profile
    cases: list[list[str]]
    segments: list[list[str]]
    assumptions: list[list[str]]
    inputs: list[list[str]]
    notes: list[str]
    marks: str = ""
    currency: str = ""
    ladder: Table = field(default_factory=lambda: Table("", (), ()))
    waterfall: Waterfall = field(default_factory=Waterfall)
    finance: list[Figure] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    details: list[Table] = field(default_factory=list)
    directions: list[Table] = field(default_factory=list)


def _writable(value: Any) -> Any:
    if isinstance(value, str):
        return _UNWRITABLE.sub(" ", value)
    if isinstance(value, list | tuple):
        return [_writable(item) for item in value]
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **{f.name: _writable(getattr(value, f.name)) for f in fields(value)})
    return value


def _profile(climb: Climb) -> Profile:
    """The segment that saves most against today, or else that of median length."""
    segments: Sequence[Leg | SegmentResult] = climb.plans[0].segments
    index = sorted(range(len(segments)), key=lambda i: segments[i].length_m)[len(segments) // 2]
    if climb.today:
        pairs = zip(climb.today[0].segments, segments, strict=True)
        index = int(np.argmax([old.energy_kwh - new.energy_kwh for old, new in pairs]))
    planned = segments[index]
    nodes = np.array(planned.route.position_m)
    kept = nodes[np.unique(np.linspace(0, len(nodes) - 1, _PROFILE_POINTS).astype(int))]

    def kmh(segment: Leg | SegmentResult, run: Motion) -> list[float]:
        speeds = np.interp(kept, segment.route.position_m, run.speed_m_s) * KMH_PER_M_S
        return speeds.round(2).tolist()

    today = climb.today[0].segments[index] if climb.today else None
    return Profile(
        f"How to drive {planned.name}",
        (kept - nodes[0]).round(1).tolist(),
        kmh(planned, planned.flat_out),
        kmh(planned, planned.trajectory),
        kmh(today, today.trajectory) if today else [],
    )


def _passenger_time(ladder: Ladder) -> Figure:
    climb, hours = ladder.climb, ladder.passenger_hours
    seconds, is_longer = wording.seconds(abs(climb.extra_time_s)), climb.extra_time_s > 0
    if climb.keeps_time and abs(climb.passenger_s) <= SAME_TIME_S * climb.passengers:
        return Figure("Passenger time", "None lost", "Trips take no longer")
    if not climb.passengers:
        label = f"Passenger time {'lost' if is_longer else 'gained'} a trip"
        return Figure(label, seconds, "Give the train a load to count hours")
    trip = "The same time" if climb.keeps_time else f"{seconds} {'more' if is_longer else 'less'}"
    return Figure(
        f"Passenger time {'lost' if climb.passenger_s > 0 else 'gained'} a year",
        f"{amount(abs(hours))} h",
        f"{trip} a trip, with {climb.passengers:,.0f} on board",
    )


def _finance(ladder: Ladder) -> list[Figure]:
    assumed, years = ladder.assumptions, ladder.payback_years

    def money(value: float) -> str:
        return f"{amount(value)} {assumed.currency}"

    if not (ladder.investment or assumed.running_cost):
        cost = Figure("Cost of the programme", "Not given", "None is set against the saving")
        payback = Figure("Payback", "Not known", "It needs the cost")
    else:
        running = f"And {money(assumed.running_cost)} a year" if assumed.running_cost else "Once"
        cost = Figure("Cost of the programme", money(ladder.investment), running)
        payback = Figure(
            "Payback", sentences.duration(years), f"At {money(ladder.net_money)} a year"
        )
    horizon = f"{assumed.horizon_years} {'year' if assumed.horizon_years == 1 else 'years'}"
    value = Figure(
        "Net present value",
        money(ladder.net_present_value),
        f"Over {horizon}, at {assumed.discount_rate_pct:g}%"
        + ("" if ladder.climb.keeps_time else ", at equal time"),
    )
    return [cost, payback, value]


def range_cases(ladder: Ladder) -> dict[str, Worth]:
    low, high = ladder.cases
    return {"Low": low, "Expected": ladder.headline, "High": high} | {
        f"Expected, from {step.label.lower()}": ladder.worth(step)
        for step in ladder.climb.headline_steps
    }


def as_ladder(savings: Savings | Ladder) -> Ladder:
    return savings if isinstance(savings, Ladder) else ladder_of(savings)


def statement(savings: Savings | Ladder) -> Statement:
    ladder = as_ladder(savings)
    climb, scenario = ladder.climb, ladder.climb.plans[0].scenario
    assert scenario.train
    cases = [
        [
            name,
            f"{amount(worth.kwh / 1e3)} MWh",
            f"{amount(worth.money)} {ladder.assumptions.currency}",
            f"{amount(worth.co2_kg / 1e3)} t",
        ]
        for name, worth in range_cases(ladder).items()
    ]
    labels = ("Energy saved a year", "Money saved a year", "CO₂ avoided a year")
    figures = [
        Figure(label, usual, f"Range {low} to {high}")
        for label, low, usual, high in zip(labels, *(row[1:] for row in cases[:3]), strict=True)
    ]
    plan = "Drivable plan" if climb.today else METHODS[scenario.method].label
    ways = "both directions" if len(climb.plans) > 1 else "one direction"
    if len(scenario.segment_numbers) < (count := len(scenario.line.stations) - 1):
        ways = f"{len(scenario.segment_numbers)} of {count} segments, {ways}"
    waterfall, directions = waterfall_of(ladder), list(listings.direction_tables(ladder))
    assumptions, inputs = listings.assumption_rows(ladder), listings.input_rows(ladder)
    said = Statement(
        title=f"{scenario.line.name}: savings from energy-efficient driving",
        subtitle=f"{scenario.train.name} · {plan}, against {climb.baseline_name} · {ways}",
        conclusion=sentences.conclusion(ladder),
        caveat=sentences.caveat(ladder),
        figures=[*figures, _passenger_time(ladder)],
        bars=[
            Bar(f"From {step.label.lower()}", ladder.worth(step).kwh / 1e3, COLOURS[fall.kind])
            for step, fall in zip(climb.steps, waterfall.falls[1:], strict=False)
        ],
        profile=_profile(climb),
        cases=[["A year's saving", "Energy", "Money", "CO₂"], *cases],
        segments=directions[0].text,
        assumptions=assumptions,
        inputs=inputs,
        marks=sentences.marks(
            [*(row[2] for row in assumptions[1:]), *(row[3] for row in inputs[1:])]
        ),
        notes=sentences.notes(ladder),
        currency=ladder.assumptions.currency,
        ladder=listings.ladder_table(ladder),
        waterfall=waterfall,
        finance=_finance(ladder),
        remarks=[
            *sentences.at_equal_time(ladder),
            *sentences.of_the_proposal(ladder),
            *sentences.against_the_bill(ladder),
            *climb.notices,
        ],
        details=listings.detail_tables(ladder),
        directions=directions,
    )
    return _writable(said)
