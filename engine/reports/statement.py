"""The words and figures of a savings report. Page, PDF, slides and workbook all show these."""

from dataclasses import dataclass

import numpy as np

from engine import wording
from engine.methods import METHODS
from engine.model.result import SegmentResult
from engine.studies.savings import BASELINES, Savings
from engine.tables import input_table
from engine.units import KMH_PER_M_S
from engine.wording import amount, number

INK, SOFT, ACCENT, PALE, GREY = "#17212b", "#566370", "#0b7285", "#8fd0db", "#a9b3bd"

_PROFILE_POINTS = 500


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


@dataclass(frozen=True)
class Statement:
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


def _caveat(savings: Savings) -> str:
    trip = savings.trip
    by_time, by_driving = (
        f"{amount(kwh / 1e3)} MWh" for kwh in (savings.by_time_kwh, savings.by_driving_kwh)
    )
    if abs(trip.extra_time_s) < 0.05:
        return "Trips take no longer, so all of the difference comes from the way of driving."
    if trip.by_time_kwh > 0 and trip.by_driving_kwh >= 0:
        share = trip.by_time_kwh / trip.kwh
        return (
            f"The added running time buys {share:.0%} of this ({by_time}): any slower driving "
            f"would save that much. Better driving buys {1 - share:.0%} ({by_driving})."
        )
    return f"The change in running time saves {by_time}, and the way of driving saves {by_driving}."


def _profile(segments: tuple[SegmentResult, ...]) -> Profile:
    """The segment of median length, as a typical one."""
    segment = sorted(segments, key=lambda s: s.length_m)[len(segments) // 2]
    distance = np.array(segment.route.position_m) - segment.route.position_m[0]
    kept = np.unique(np.linspace(0, len(distance) - 1, _PROFILE_POINTS).astype(int))
    speeds = (
        np.array(run.speed_m_s)[kept] * KMH_PER_M_S
        for run in (segment.flat_out, segment.trajectory)
    )
    return Profile(
        f"How to drive {segment.name}",
        distance[kept].round(1).tolist(),
        *(v.round(2).tolist() for v in speeds),
    )


def _assumptions(savings: Savings) -> list[list[str]]:
    rows = [
        ["Assumption", "Value", "Mark", "Note"],
        ["Baseline", savings.baseline_name, "chosen", ""],
    ]
    for name, field in list(type(savings.assumptions).model_fields.items())[:10]:
        value, extra = getattr(savings.assumptions, name), field.json_schema_extra
        unit = str(extra["unit"]) if isinstance(extra, dict) else ""
        shown = (
            ("yes" if value else "no")
            if isinstance(value, bool)
            else value
            if isinstance(value, str)
            else f"{value:,.10g} {unit}"
        )
        is_default = value == field.default
        note = (field.description or "") if is_default else "Entered by the user."
        rows.append([field.title or name, shown.replace(" %", "%").strip(), "assumed", note])
    return rows


def statement(savings: Savings) -> Statement:
    result, assumed, trip = savings.result, savings.assumptions, savings.trip
    scenario = result.scenario

    def worth(kwh: float) -> list[str]:
        return [
            f"{amount(kwh / 1e3)} MWh",
            f"{amount(assumed.money(kwh))} {assumed.currency}",
            f"{amount(assumed.co2_kg(kwh) / 1e3)} t",
        ]

    low, usual, high = (worth(kwh) for kwh in (savings.low_kwh, savings.kwh, savings.high_kwh))
    energy, money, _ = worth(abs(savings.kwh))
    timing = (
        f"{wording.seconds(abs(trip.extra_time_s))} {'more' if trip.extra_time_s > 0 else 'less'} "
        "a trip"
    )
    timing = f"for {timing}" if abs(trip.extra_time_s) >= 0.05 else "with no added time"
    verb, baseline = "Saves" if savings.kwh >= 0 else "Costs", savings.baseline_name
    labels = ("Energy saved a year", "Money saved a year", "CO₂ avoided a year")
    figures = [
        Figure(label, v, f"Range {a} to {b}")
        for label, v, a, b in zip(labels, usual, low, high, strict=True)
    ]
    figures.append(
        Figure(
            "Passenger time a year",
            f"{amount(savings.passenger_hours)} h",
            f"{wording.signed(trip.extra_time_s)} s on a planned trip",
        )
    )
    baseline = baseline if baseline in BASELINES.values() else "the baseline run"
    rows = [("Low", low), ("Expected", usual), ("High", high)]
    rows += [
        ("Expected, from added time", worth(savings.by_time_kwh)),
        ("Expected, from better driving", worth(savings.by_driving_kwh)),
    ]
    segments = [
        [
            name,
            number(f.length_m),
            number(f.time_s, 1),
            wording.signed(f.extra_time_s, 1),
            number(f.flat_out_energy_kwh, 1),
            number(f.cruising_energy_kwh, 1),
            number(f.energy_kwh, 1),
        ]
        for name, f in (*((s.name, s) for s in result.segments), ("Total", result.total))
    ]
    notes = [
        f"The year has {assumed.trips_a_year:,.0f} trips, of which {assumed.adherence_pct:g}% "
        "are driven as planned. With the baseline it takes "
        f"{amount(savings.baseline_kwh / 1e3)} MWh.",
        "The low and high cases combine the ranges of adherence and load. All figures are "
        "simulated, not measured.",
        "The return trip and other loads keep the run's supplements. They are solved for the "
        "optimum, and the run's own excess over it is added.",
        *result.notices,
        *(
            f"Source of {item.name}: {item.source}."
            for item in (scenario.line, scenario.train)
            if item and item.source
        ),
    ]
    return Statement(
        title=f"{scenario.line.name}: savings from energy-efficient driving",
        subtitle=f"{METHODS[scenario.method].label}, against {savings.baseline_name}",
        conclusion=f"{verb} {energy} and {money} a year against {baseline}, {timing}",
        caveat=_caveat(savings),
        figures=figures,
        bars=[
            Bar("From added time", savings.by_time_kwh / 1e3, PALE),
            Bar("From better driving", savings.by_driving_kwh / 1e3, ACCENT),
        ],
        profile=_profile(result.segments),
        cases=[
            ["A year's saving", "Energy", "Money", "CO₂"],
            *([name, *cells] for name, cells in rows),
        ],
        segments=[
            [
                "Segment",
                "Length (m)",
                "Time (s)",
                "Over flat-out (s)",
                "Flat-out (kWh)",
                "Cruising (kWh)",
                "Planned (kWh)",
            ],
            *segments,
        ],
        assumptions=_assumptions(savings),
        inputs=[
            ["Of", "Input", "Value", "Mark", "Note"],
            *input_table(scenario).to_numpy().tolist(),
        ],
        notes=notes,
    )
