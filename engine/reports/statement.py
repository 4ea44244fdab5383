"""The words and figures of a savings report. Page, PDF, slides and workbook all show these."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any

import numpy as np

from engine import wording
from engine.model.result import Motion, SegmentResult
from engine.reports import listings, sentences
from engine.reports.table import Table
from engine.reports.waterfall import Waterfall, waterfall_of
from engine.savings import Account
from engine.savings.per_trip import TripAccount
from engine.savings.trip import SAME_TIME_S, SegmentRide
from engine.savings.yardsticks import Savings, account_of
from engine.savings.year import Yearly
from engine.search.methods import METHODS
from engine.units import KMH_PER_M_S
from engine.wording import amount

INK, SOFT, ACCENT, PALE, GREY = "#17212b", "#566370", "#0b7285", "#8fd0db", "#a9b3bd"
RUST = "#d55e00"
# Each kind of a waterfall's bar has a colour. Time is pale because passengers pay for it.
COLOURS = {"level": GREY, "saving": ACCENT, "time": PALE, "cost": RUST}

_PROFILE_POINTS = 500
# Slides and workbooks cannot hold these characters, so they become spaces.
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

    `remarks` belong beside the headline, and `uncounted` under the measures' `costs`. `bars` are
    the measures' savings, `finance` their paybacks, and `segments` is the first direction.
    `doubts` ranks what the range comes from.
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
    uncounted: list[str] = field(default_factory=list)
    costs: Table = field(default_factory=lambda: Table("", (), ()))
    doubts: Table = field(default_factory=lambda: Table("", (), ()))


def _writable(value: Any) -> Any:
    if isinstance(value, str):
        return _UNWRITABLE.sub(" ", value)
    if isinstance(value, list | tuple):
        return [_writable(item) for item in value]
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **{f.name: _writable(getattr(value, f.name)) for f in fields(value)})
    return value


def _profile(trip: TripAccount) -> Profile:
    """The segment that saves most against today, or else that of median length."""
    segments: Sequence[SegmentRide | SegmentResult] = trip.plans[0].segments
    index = sorted(range(len(segments)), key=lambda i: segments[i].length_m)[len(segments) // 2]
    if trip.today:
        pairs = zip(trip.today[0].segments, segments, strict=True)
        index = int(np.argmax([old.energy_kwh - new.energy_kwh for old, new in pairs]))
    planned = segments[index]
    nodes = np.array(planned.route.position_m)
    kept = nodes[np.unique(np.linspace(0, len(nodes) - 1, _PROFILE_POINTS).astype(int))]

    def kmh(segment: SegmentRide | SegmentResult, run: Motion) -> list[float]:
        speeds = np.interp(kept, segment.route.position_m, run.speed_m_s) * KMH_PER_M_S
        return speeds.round(2).tolist()

    today = trip.today[0].segments[index] if trip.today else None
    return Profile(
        f"How to drive {planned.name}",
        (kept - nodes[0]).round(1).tolist(),
        kmh(planned, planned.flat_out),
        kmh(planned, planned.trajectory),
        kmh(today, today.trajectory) if today else [],
    )


def _passenger_time(account: Account) -> Figure:
    trip, hours = account.trip, account.passenger_hours
    seconds, is_longer = wording.seconds(abs(trip.extra_time_s)), trip.extra_time_s > 0
    if trip.keeps_time and abs(trip.passenger_s) <= SAME_TIME_S * trip.passengers:
        return Figure("Passenger time", "None lost", "Trips take no longer")
    if not account.assumptions.adherence_pct:
        return Figure("Passenger time", "None lost", "No trip is driven as planned")
    if not trip.passengers:
        label = f"Passenger time {'lost' if is_longer else 'gained'} a trip"
        return Figure(label, seconds, "Give the train a load to count hours")
    took = "The same time" if trip.keeps_time else f"{seconds} {'more' if is_longer else 'less'}"
    return Figure(
        f"Passenger time {'lost' if trip.passenger_s > 0 else 'gained'} a year",
        f"{amount(abs(hours))} h",
        f"{took} a planned trip, with {trip.passengers:,.0f} on board",
    )


def range_cases(account: Account) -> dict[str, Yearly]:
    low, high = account.cases
    found = {"Low": low, "Expected": account.saving, "High": high}
    if account.trip.today:
        found["With today's timetable"] = account.same_timetable
    return found


def _in_words(yearly: Yearly, currency: str) -> list[str]:
    mwh, money, tonnes = map(amount, (yearly.kwh / 1e3, yearly.money, yearly.co2_kg / 1e3))
    return [f"{mwh} MWh", f"{money} {currency}", f"{tonnes} t"]


def as_account(savings: Savings | Account) -> Account:
    return savings if isinstance(savings, Account) else account_of(savings)


def statement(savings: Savings | Account, with_range: bool = True) -> Statement:
    """The range takes a second or two, so a page first asks for the statement without it."""
    account = as_account(savings)
    trip, scenario = account.trip, account.trip.plans[0].scenario
    assert scenario.train
    currency, energy = account.assumptions.currency, f"Energy saved a year, {account.boundary}"
    ranged = range_cases(account) if with_range else {}
    cases = [[name, *_in_words(yearly, currency)] for name, yearly in ranged.items()]
    labels, kind = (
        (energy, "Money saved a year", "CO₂ avoided a year"),
        "90% range" if trip.today else "Range",
    )
    figures = [
        Figure(
            label,
            usual,
            f"{kind} {cases[0][n]} to {cases[2][n]}" if cases else "The range follows…",
        )
        for n, (label, usual) in enumerate(
            zip(labels, _in_words(account.saving, currency), strict=True), 1
        )
    ]
    plan = "Drivable plan" if trip.today else METHODS[scenario.method].label
    ways = "both directions" if len(trip.plans) > 1 else "one direction"
    if len(scenario.segment_numbers) < (count := len(scenario.line.stations) - 1):
        ways = f"{len(scenario.segment_numbers)} of {count} segments, {ways}"
    waterfall, directions = waterfall_of(account), list(listings.direction_tables(account))
    assumptions, inputs = listings.assumption_rows(account), listings.input_rows(account)
    remarks = sentences.at_equal_time(account) + sentences.against_the_bill(account)
    said = Statement(
        title=f"{scenario.line.name}: savings from energy-efficient driving",
        subtitle=f"{scenario.train.name} · {plan}, against {trip.baseline_name} · {ways}",
        conclusion=sentences.conclusion(account),
        caveat=sentences.caveat(account),
        figures=[*figures, _passenger_time(account)],
        bars=[
            Bar(measure.label, account.yearly(measure).kwh / 1e3, COLOURS[fall.kind])
            for measure, fall in zip(trip.counted, waterfall.falls[1:], strict=False)
        ],
        profile=_profile(trip),
        cases=[["A year's saving", f"Energy {account.boundary}", "Money", "CO₂"], *cases],
        segments=directions[0].text,
        assumptions=assumptions,
        inputs=inputs,
        marks=sentences.marks(row[-2] for row in assumptions[1:] + inputs[1:]),
        notes=sentences.notes(account),
        currency=currency,
        ladder=listings.year_table(account),
        waterfall=waterfall,
        costs=(costs := listings.cost_table(account)),
        finance=[Figure(row[0], row[3], row[2]) for row in costs.text[1:]],
        remarks=remarks + account.notices,
        details=listings.detail_tables(account),
        directions=directions,
        uncounted=[f"Not counted: {m.label}. {m.note}" for m in account.measures if not m.counted],
    )
    said = replace(said, doubts=listings.doubt_table(account)) if with_range else said
    return _writable(said)
