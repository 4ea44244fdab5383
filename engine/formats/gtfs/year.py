"""A route's year of service: a row for each kind of day, period, direction and pattern."""

from dataclasses import dataclass, replace

import numpy as np

from engine.formats.gtfs.days import HOURS, Kind, RouteDays
from engine.formats.gtfs.feed import Feed
from engine.formats.gtfs.periods import few_running_times, peak_hours
from engine.formats.gtfs.placing import Pattern, Placer, Shown
from engine.formats.reading import Reading
from engine.model.line import Line
from engine.model.service import (
    DAYS_A_YEAR,
    MOST_ROWS_A_DAY,
    BranchSegment,
    KindOfDay,
    ServiceYear,
    Trips,
)
from engine.physics.records import Floats

# A day with more rows than can be read has its rarest merged, up to this share of its train-km.
_READABLE_ROWS, _MOST_MERGED = 24, 0.02
_LITTLE_OFF_THE_LINE = 0.01

# Each pattern, with the numbers of its trips among the route's.
_Placed = list[tuple[Pattern, list[int]]]


@dataclass(frozen=True)
class _Row:
    """`running_s` and `running_pct` are the means of its trips."""

    pattern: Pattern
    period: str
    trips_a_day: float
    running_s: Floats
    running_pct: float

    @property
    def metres(self) -> float:
        return self.trips_a_day * float(self.pattern.lengths.sum())

    @property
    def branch_metres(self) -> float:
        return self.trips_a_day * float(self.pattern.lengths[self.pattern.branch].sum())


def _periods(kind: Kind, days: RouteDays, placed: _Placed) -> dict[str, np.ndarray]:
    """A short trip counts as a part of a long one, so that runs from the depot make no peak."""
    running_pct, metres = np.zeros((2, len(days.trips)))
    for pattern, numbers in placed:
        running_pct[numbers], metres[numbers] = pattern.running_pct, pattern.lengths.sum()
    shares = kind.shares * metres / np.average(metres, weights=kind.shares * metres)
    trips = shares @ days.hourly
    peak = peak_hours(trips, shares * running_pct @ days.hourly / np.maximum(trips, 1e-9))
    return {"Peak": peak, "Off-peak": ~peak} if peak.any() else {"": np.ones(HOURS, bool)}


def _rows(kind: Kind, days: RouteDays, placed: _Placed) -> list[_Row]:
    rows = []
    for period, hours in _periods(kind, days, placed).items():
        counts = kind.shares * (days.hourly @ hours)
        for pattern, numbers in placed:
            if trips := float(counts[numbers].sum()):
                shares = counts[numbers] / trips
                means = shares @ pattern.running_s, float(shares @ pattern.running_pct)
                rows.append(_Row(pattern, period, trips, *means))
    return sorted(rows, key=lambda row: -row.metres)


def _unlikeness(row: _Row, other: _Row) -> tuple[bool, int, float, bool]:
    one, two = row.pattern, other.pattern
    stops = len({*one.calls} ^ {*two.calls}) + abs(len(one.branch) - len(two.branch))
    metres = abs(float(one.lengths.sum() - two.lengths.sum()))
    return one.reverse != two.reverse, stops, metres, row.period != other.period


def _merged(rows: list[_Row]) -> list[_Row]:
    """Gives the train-km of the last, rarest rows to those that are most like them."""
    rows, spare_m = [*rows], _MOST_MERGED * sum(row.metres for row in rows)
    while len(rows) > MOST_ROWS_A_DAY or (len(rows) > _READABLE_ROWS and rows[-1].metres < spare_m):
        rare = rows.pop()
        spare_m -= rare.metres
        at = min(range(len(rows)), key=lambda at: _unlikeness(rare, rows[at]))
        more = 1 + rare.metres / rows[at].metres
        rows[at] = replace(rows[at], trips_a_day=rows[at].trips_a_day * more)
    return rows


def _trips(row: _Row, running_pct: float, stations: int) -> Trips:
    pattern, running = row.pattern, np.maximum(row.running_s.round(1), 0.1).tolist()
    return Trips(
        trips_a_day=float(f"{row.trips_a_day:.6g}"),
        period=row.period,
        way="reverse" if pattern.reverse else "forward",
        calls=None if len(pattern.calls) == stations else pattern.calls,
        express_s=[running[leg] for leg in pattern.express],
        branch=[
            BranchSegment(length_m=round(pattern.lengths[leg], 1), running_s=running[leg])
            for leg in pattern.branch
        ],
        running_pct=running_pct,
    )


def _paired(rows: list[Trips]) -> list[Trips]:
    """Rows that differ only in their direction become one. The peak comes first."""
    paired: list[Trips] = []
    for row in rows:
        twin = row.changed(way="reverse" if row.way == "forward" else "forward")
        if twin in paired:
            paired[paired.index(twin)] = row.changed(way="both")
        else:
            paired.append(row)
    return sorted(paired, key=lambda row: row.period != "Peak")


def _placed(placer: Placer, days: RouteDays, kinds: list[Kind]) -> _Placed:
    groups: dict[tuple[str, ...], list[int]] = {}
    for number in np.flatnonzero(sum(kind.shares for kind in kinds)).tolist():
        groups.setdefault(days.trips[number].names, []).append(number)
    return [(placer.placed([days.trips[n] for n in group]), group) for group in groups.values()]


def _caveats(days: RouteDays, yearly: list[tuple[float, _Row]]) -> list[str]:
    caveats = days.caveats()
    if days.duplicates:
        caveats.append(
            f"Duplicate trips were left out: up to {days.duplicates:,} a day have the stops and "
            "times of another."
        )
    total = sum(count * row.metres for count, row in yearly)
    off = sum(count * row.branch_metres for count, row in yearly) / total
    if off >= _LITTLE_OFF_THE_LINE:
        text = (
            f"{off:.0%} of the train-km are on branches, or call at stops that the line lacks. "
            "They count with their own lengths and times."
        )
        if any(row.pattern.is_rough for _, row in yearly):
            text += " Some of those lengths are straight lines, which are too short."
        caveats.append(text)
    return caveats


def _note(days: RouteDays, is_merged: bool) -> str:
    if not len(days.dates):
        return "The feed gives no dates."
    scaled = "" if len(days.dates) == DAYS_A_YEAR else f", scaled to a year of {DAYS_A_YEAR} days"
    merged = " The train-km of rare patterns are counted with those most like them."
    return f"What the feed runs on each date, {days.span}{scaled}.{merged * is_merged}"


def service_year(
    feed: Feed, line: Line, shown: Shown, days: RouteDays, reading: Reading
) -> ServiceYear:
    kinds = days.kinds()
    placed = _placed(Placer(feed, line, shown), days, kinds)
    every = [_rows(kind, days, placed) for kind in kinds]
    kept = list(zip(kinds, map(_merged, every), strict=True))
    yearly = [(kind.days_a_year, row) for kind, rows in kept for row in rows]
    weighed = np.array([(row.running_pct, count * row.metres) for count, row in yearly])
    running_pct = iter(few_running_times(*weighed.T).tolist())
    # Rounding the running total keeps the sum of the days.
    days_a_year = np.diff(np.cumsum([0, *(kind.days_a_year for kind in kinds)]).round(2)).round(2)
    is_whole = len(days.dates) >= DAYS_A_YEAR
    year = ServiceYear(
        days=[
            KindOfDay(
                name=kind.name,
                days_a_year=count,
                trips=_paired([_trips(row, next(running_pct), len(line.stations)) for row in rows]),
            )
            for (kind, rows), count in zip(kept, days_a_year, strict=True)
        ],
        mark="published" if is_whole else "inferred" if days.is_known else "assumed",
        note=_note(days, len(yearly) < sum(map(len, every))),
        caveats=_caveats(days, yearly),
    )
    reading.notices += year.caveats
    told = (f"{d.name}, {d.days_a_year:.0f} days of {d.trip_count:,.0f} trips" for d in year.days)
    reading.understood.append(f"The year: {'; '.join(told)}")
    return year
