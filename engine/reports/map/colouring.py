"""What a map shows: which stretch of which line has which colour, and what the colours mean."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from engine.model.line import Line, Stretch
from engine.model.result import MODES, Result
from engine.reports.colours import MODE_COLOURS, RUST
from engine.savings import Account
from engine.savings.network import NetworkAccount
from engine.savings.ranking import Ranking, ranking
from engine.savings.trip import Trip
from engine.savings.working import IN_MOTION
from engine.wording import amount, number

# These read on white and on the dark theme alike.
_AMBER, _OLIVE, _GREEN, _TEAL = "#e6a800", "#7f9a1f", "#009e73", "#1596ab"
_SKY, _BLUE, _VIOLET, _SLATE = "#56b4e9", "#1f83c9", "#7a68c9", "#8793a0"
_LIMITS, _SAVINGS = (RUST, _AMBER, _GREEN, _SKY, _BLUE, _VIOLET), (_AMBER, _OLIVE, _TEAL, _VIOLET)
_LEVEL_PERMILLE, _STEEP_PERMILLE = 2, 15


class Key(NamedTuple):
    """A row of the legend. `width` is in pixels, beside letters of 12."""

    name: str
    colour: str
    width: float = 5
    dashed: bool = False
    opacity: float = 1


NOT_GIVEN, NOT_RUN = Key("Not given", _SLATE, 2), Key("Not in this run", _SLATE, 2)
MENDED = Key("Mended gap", "#e0506a", 15, opacity=0.3)
INFERRED, SCALE = Key("Only inferred", _SLATE, dashed=True), Key("Scale", _SLATE, 1.5)


class Band(NamedTuple):
    start_m: float
    end_m: float
    key: Key


class Coloured(NamedTuple):
    """One line of a map. `notes` has a text for each segment, and `tag` follows its termini."""

    line: Line
    bands: Sequence[Band]
    notes: Sequence[str] = ()
    tag: str = ""


@dataclass(frozen=True)
class Colouring:
    """Lines are drawn in their order. `rest` is for whatever no band covers."""

    title: str
    lines: Sequence[Coloured]
    keys: Sequence[Key]
    rest: Key = NOT_RUN


def has_map(line: Line) -> bool:
    """Whether two different places are known, and some of the line lies between them."""
    places, ends = line.places, (line.stations[0].post_m, line.stations[-1].post_m)
    if not any(place[1:] != places[0][1:] for place in places):
        return False
    return max(min(places)[0], min(ends)) < min(max(places)[0], max(ends))


def outlines(network: NetworkAccount) -> dict[str, Line]:
    """By route, only what the map needs of each line that has one."""
    lines = {route: each.trip.plans[0].scenario.line for route, each in network.lines}
    drawn = "name", "stations", "path", "mended"
    return {
        route: Line(source=line.map_credit, **{name: getattr(line, name) for name in drawn})
        for route, line in lines.items()
        if has_map(line)
    }


def _classes(
    values: Iterable[float], colours: Sequence[str], shown: Callable[[float], str]
) -> dict[float, Key]:
    """Groups of equally many values, each named by its least and its greatest."""
    distinct = sorted(set(values))
    alike = [list(group) for _, group in groupby(distinct, shown)]
    count, keys = min(len(alike), len(colours)), dict[float, Key]()
    for index in range(count):
        part = alike[index * len(alike) // count : (index + 1) * len(alike) // count]
        name = " to ".join(dict.fromkeys(map(shown, (part[0][0], part[-1][0]))))
        colour = colours[round((index / (count - 1) if count > 1 else 0.7) * (len(colours) - 1))]
        keys |= {value: Key(name, colour) for group in part for value in group}
    return keys


def _saving_keys(values: Iterable[float], shown: Callable[[float], str]) -> dict[float, Key]:
    """A loss and no saving have colours of their own."""
    keys, gains = dict[float, Key](), []
    for value in sorted(values):
        if shown(abs(value)) == shown(0):
            keys[value] = Key("Nothing", _SLATE)
        elif value < 0:
            keys[value] = Key("Takes more", RUST)
        else:
            gains.append(value)
    return keys | _classes(gains, _SAVINGS, shown)


def _uppermost(rows: Sequence[Stretch], keys: Sequence[Key]) -> list[Band]:
    """Where rows overlap, the later one counts."""
    edges = np.unique([row.span for row in rows])
    owners = np.full(max(len(edges) - 1, 0), -1)
    for index, row in enumerate(rows):
        owners[slice(*edges.searchsorted(row.span))] = index
    pieces = zip(pairwise(edges.tolist()), owners, strict=True)
    return [Band(*span, keys[owner]) for span, owner in pieces if owner >= 0]


def by_limit(line: Line) -> Colouring:
    """The lowest limit that holds forward."""
    rows = line.limits()
    classes = _classes((row.limit_kmh for row in rows), _LIMITS, lambda kmh: f"{kmh:.0f}")
    guessed = {row: row.unconfirmed or row.mark == "inferred" for row in rows}
    rows.sort(key=lambda row: (-row.limit_kmh, not guessed[row]))
    keys = [classes[row.limit_kmh]._replace(dashed=guessed[row]) for row in rows]
    title = f"Speed limit toward {line.stations[-1].name}, km/h"
    lines = [Coloured(line, _uppermost(rows, keys))]
    return Colouring(title, lines, list(classes.values()), NOT_GIVEN)


def by_gradient(line: Line) -> Colouring:
    level, steep = _LEVEL_PERMILLE, _STEEP_PERMILLE
    keys = [
        Key(f"Falls over {steep}", _BLUE),
        Key(f"Falls {level} to {steep}", _SKY),
        Key(f"Level within {level}", _GREEN),
        Key(f"Climbs {level} to {steep}", _AMBER),
        Key(f"Climbs over {steep}", RUST),
    ]
    way = 1 if line.stations[-1].post_m > line.stations[0].post_m else -1
    bands = []
    for row in line.gradients:
        climb = way * row.gradient_permille
        grade = (abs(climb) > level) + (abs(climb) > steep)
        bands.append(Band(*row.span, keys[2 + (grade if climb > 0 else -grade)]))
    title = f"Gradient toward {line.stations[-1].name}, ‰"
    return Colouring(title, [Coloured(line, bands)], keys, NOT_GIVEN)


def segment_posts(line: Line, segment: int, reverse: bool = False) -> tuple[float, float]:
    """Where a segment starts and ends. The way back is drawn on the forward track."""
    stations = line.stations[:: -1 if reverse else 1]
    return stations[segment - 1].post_m, stations[segment].post_m


def by_mode(plan: Trip | Result) -> Colouring:
    line, reverse, bands = plan.scenario.line, plan.scenario.reverse, []
    keys = {mode: Key(mode.capitalize(), MODE_COLOURS[mode]) for mode in MODES}
    for segment in plan.segments:
        nodes = segment.route.position_m
        ends = segment_posts(line, segment.number, reverse)
        posts = np.interp(nodes, (nodes[0], nodes[-1]), ends)
        bands += [
            Band(posts[a], posts[b], keys[mode]) for mode, a, b in segment.trajectory.phases()
        ]
    title = f"Driving toward {line.stops(reverse)[-1].name}"
    return Colouring(title, [Coloured(line, bands)], list(keys.values()))


def by_saving(account: Account) -> Colouring:
    """The figures of the report's first table of segments. It needs a today."""
    today, plan = account.trip.today[0], account.trip.plans[0]
    line, reverse = today.scenario.line, today.scenario.reverse
    saved = {
        before.number: before.energy_kwh - plan.segments[index].energy_kwh
        for index, before in enumerate(today.segments)
    }
    keys = _saving_keys(saved.values(), lambda kwh: number(kwh, 2))
    bands = [Band(*segment_posts(line, n, reverse), keys[kwh]) for n, kwh in saved.items()]
    notes = [
        f"{'Saves' if saved[n] >= 0 else 'Costs'} {number(abs(saved[n]), 2)} kWh {IN_MOTION}"
        if n in saved
        else ""
        for n in range(1, len(line.stations))
    ]
    title = f"Saved on a trip to {line.stops(reverse)[-1].name}, kWh {IN_MOTION}"
    lines = [Coloured(line, bands, notes[:: -1 if reverse else 1])]
    return Colouring(title, lines, list(keys.values()))


def by_line(ranked: Ranking, lines: dict[str, Line]) -> Colouring:
    """`lines` are by route. Where several share a track, the one that saves most is on top."""
    drawn = [each for each in ranked.lines[::-1] if each.route in lines]
    keys = _saving_keys((each.saving.kwh / 1e3 for each in drawn), amount)
    coloured = []
    for each in drawn:
        line, mwh = lines[each.route], each.saving.kwh / 1e3
        band = Band(line.stations[0].post_m, line.stations[-1].post_m, keys[mwh])
        tag = each.name.removeprefix(f"{ranked.name} ")
        notes = [f"{tag} saves {amount(mwh)} MWh a year"] * (len(line.stations) - 1)
        coloured.append(Coloured(line, [band], notes, tag))
    title = f"Saved in a year, MWh {ranked.boundary}"
    if missing := len(ranked.lines) - len(drawn):
        title += f" ({missing} of {len(ranked.lines)} lines left out, for lack of coordinates)"
    return Colouring(title, coloured, list(keys.values()))


def for_report(found: Account | NetworkAccount) -> Colouring | None:
    """By saving, or by driving mode where the baseline has no figures for each segment."""
    if isinstance(found, NetworkAccount):
        return by_line(ranking(found, ()), lines) if (lines := outlines(found)) else None
    if not has_map((plan := found.trip.plans[0]).scenario.line):
        return None
    return by_saving(found) if found.trip.today else by_mode(plan)
