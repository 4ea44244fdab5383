"""Assemble a line or a train from a draft."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

from pydantic import BaseModel, ValidationError

from engine.errors import InputError, causes
from engine.formats.caveats import without_outdated_caveats
from engine.formats.cells import Checker, DraftError, Fault
from engine.formats.draft import CAVEAT, TIMES, TRIPS, TRIPS_BACK, YEAR, YEAR_CAVEAT, Draft
from engine.formats.loss_points import Point, table_for
from engine.formats.reading import Reading
from engine.formats.rounded_times import with_precision
from engine.formats.service_assembly import service_of
from engine.formats.summary import doubts
from engine.formats.tables.columns import name_key
from engine.formats.tables.layouts import GRADIENTS, SPEED_LIMITS, STRETCHES
from engine.formats.tables.notations import clock, is_time
from engine.formats.tables.table import Row
from engine.model.line import SHORTEST_SEGMENT_M, Curve, Line, Station, Stretch
from engine.model.service import ServiceYear
from engine.model.timetable import Band, Timetable, Timings
from engine.model.train import TractionPoint, Train, TunnelDrag

_GAP_M = 0.5


def _as_modelled(table: str, row: Row) -> Row:
    if table == GRADIENTS.key and row["start_m"] > row["end_m"]:
        return row | {"gradient_permille": 0.0 - row["gradient_permille"]}
    if table == "curves":
        first, last = row["start_radius_m"], row.get("end_radius_m", row["start_radius_m"])
        return row | {"start_radius_m": first or None, "end_radius_m": last or None}
    return row


def _models(check: Checker, kind: type[BaseModel], table: str) -> dict[int, Any]:
    found = ((i, check.model(kind, table, i, _as_modelled(table, r))) for i, r in check.rows(table))
    return {index: item for index, item in found if item is not None}


def _train(check: Checker, name: str) -> Train | None:
    curve = _models(check, TractionPoint, "traction_curve")
    for (_, before), (index, point) in pairwise(curve.items()):
        if point.speed_kmh <= before.speed_kmh:
            cause = "list each speed once, in rising order"
            check.fault("traction_curve", index, "speed_kmh", cause)
    drag = list(_models(check, TunnelDrag, "tunnel_drag").values())
    parts = {"name": name, "traction_curve": list(curve.values()), "tunnel_drag": drag}
    train: Train | None = check.whole(Train, "train", parts)
    points = [
        Point(row["speed_kmh"], row["force_n"], row.get("loss_w"), check.place("losses", index))
        for index, row in check.rows("losses")
    ]
    if not train or check.faults:
        return None
    try:
        return train.changed(losses=table_for(train, points)) if points else train.with_losses(None)
    except InputError as error:
        check.faults.append(Fault("losses", None, None, "", str(error)))
        return None


def _check_segment(check: Checker, rows: dict[int, Row], index: int, arrival: str) -> None:
    """`arrival` names the station at which the last readable row ended."""
    row, fault = rows[index], partial(check.fault, "segments", index)
    for name in ("from", "to", "limit_kmh", "gradient_permille"):
        # An empty cell among full ones is more likely a slip than a choice.
        if name not in row and any(name in other for other in rows.values()):
            fault(name, "is empty; fill it in")
    follows = index - 1 in rows or not check.faults
    if follows and arrival and name_key(row.get("from", arrival)) != name_key(arrival):
        cause = f"should be {arrival!r}, where the row before ends; list the segments in order"
        fault("from", cause)
    if row["length_m"] < SHORTEST_SEGMENT_M:
        cause = f"should be at least {SHORTEST_SEGMENT_M:g} m (found {row['length_m']:g})"
        fault("length_m", f"{cause}; check its sign and unit")


def _segments(check: Checker) -> Row:
    track: Row = {"stations": [], "speed_limits": [], "gradients": [], "curves": []}
    post, arrival, rows = 0.0, "", dict(check.rows("segments"))

    def add(key: str, kind: type[BaseModel], index: int, values: Row, **columns: str) -> None:
        mark = {"mark": rows[index]["mark"]} if "mark" in rows[index] else {}
        track[key].append(check.model(kind, "segments", index, values | mark, **columns))

    for number, (index, row) in enumerate(rows.items(), start=1):
        _check_segment(check, rows, index, arrival)
        stop = {"name": row.get("from", arrival or f"Stop {number}"), "post_m": post}
        stop["passengers"] = row.get("passengers", 0)
        add("stations", Station, index, stop, name="from", post_m="length_m")
        span = {"start_m": post, "end_m": (post := round(post + row["length_m"], 6))}
        for layout, name in ((SPEED_LIMITS, "limit_kmh"), (GRADIENTS, "gradient_permille")):
            if name in row:
                columns = dict.fromkeys(span, "length_m")
                add(layout.key, STRETCHES[layout], index, span | {name: row[name]}, **columns)
        if radius := row.get("radius_m"):
            radii = dict.fromkeys(("start_radius_m", "end_radius_m"), radius)
            add("curves", Curve, index, span | radii, **dict.fromkeys(radii, "radius_m"))
        arrival = row.get("to", "")
    if rows:
        last = {"name": arrival or f"Stop {len(rows) + 1}", "post_m": post}
        add("stations", Station, max(rows), last, name="to", post_m="length_m")
    elif not check.faults:
        check.fault("segments", None, None, "the table has no rows")
    return track


def without_overlaps(
    check: Checker, reading: Reading, table: str, rows: dict[int, Stretch]
) -> list[Stretch]:
    kept = dict(rows)
    ordered = sorted(
        (i for i, row in rows.items() if row.start_m != row.end_m), key=lambda i: rows[i].span
    )
    if all(rows[a].span[1] <= rows[b].span[0] + 1e-6 for a, b in pairwise(ordered)):
        return list(kept.values())
    # Overlaps are rare, so a slow way will do: each row is cut out of those that it overrules.
    pieces: list[tuple[int, Stretch]] = []
    for index in ordered:
        mine = [rows[index]]
        for place in range(len(pieces) - 1, -1, -1):
            other, piece = pieces[place]
            if piece.span[1] <= rows[index].span[0] + 1e-6 or piece.span[0] >= rows[index].span[1]:
                continue
            if _overrules(check, reading, table, index, other, rows):
                pieces[place : place + 1] = [(other, rest) for rest in _outside(piece, rows[index])]
            else:
                mine = [rest for part in mine for rest in _outside(part, piece)]
        pieces += [(index, part) for part in mine]
    return sorted((piece for _, piece in pieces), key=lambda piece: piece.span)


def _overrules(
    check: Checker, reading: Reading, table: str, index: int, other: int, rows: dict[int, Stretch]
) -> bool:
    values = [rows[i].model_dump(exclude={"start_m", "end_m", "mark"}) for i in (index, other)]
    places = " and ".join(check.place(table, i) for i in sorted((index, other)))
    if values[0] == values[1]:
        reading.notices.append(f"{places} overlap with the same value, and count once.")
        return False
    options = {"earlier": "the earlier row", "later": "the later row"}
    question = f"{places} overlap with different values. Which row holds where rows overlap?"
    return (reading.ask(f"{table}.overlap", question, options) == "later") == (index > other)


def _outside(row: Stretch, other: Stretch) -> list[Stretch]:
    (start, end), (low, high) = row.span, other.span
    rests = [(a, b) for a, b in ((start, min(end, low)), (max(start, high), end)) if b > a]
    return [
        row if rest == row.span else row.changed(start_m=rest[0], end_m=rest[1]) for rest in rests
    ]


def _path(check: Checker, sign: int) -> list[tuple[float, ...]]:
    """The points go by their posts, so they turn round where the stations have."""
    points = [tuple(row.values()) for _, row in check.rows("path")]
    return points[::-1] if points and sign * (points[-1][0] - points[0][0]) < 0 else points


def _posts(check: Checker, reading: Reading) -> Row:
    stations = _models(check, Station, "stations")
    listed = list(stations.items())
    sign = 1 if listed and listed[-1][1].post_m > listed[0][1].post_m else -1
    for (_, before), (index, station) in pairwise(listed):
        if sign * (station.post_m - before.post_m) < SHORTEST_SEGMENT_M:
            cause = f"is not beyond {before.name}; posts must rise or fall all the way"
            check.fault("stations", index, "post_m", cause)
    track: Row = {"stations": list(stations.values())}
    for layout, kind in STRETCHES.items():
        rows = _models(check, kind, layout.key)
        # Limits may overlap, since the lowest of them holds.
        if layout is SPEED_LIMITS:
            track[layout.key] = list(rows.values())
        else:
            track[layout.key] = without_overlaps(check, reading, layout.key, rows)
    track |= {key: list(_models(check, Stretch, key).values()) for key in ("bridges", "mended")}
    track["path"] = _path(check, sign)
    if any(row.get("start_m", 0) > row.get("end_m", 0) for _, row in check.rows("gradients")):
        reading.notices.append(
            "Where a gradient's posts descend, it was read as climbing from its start to its end."
        )
    return track


def _timings(check: Checker, rows: dict[int, Row], way: str, trips: float | None) -> Timings | None:
    """The last row's dwell is left out, since it would be spent at the terminus."""
    values: Row = {"trips_a_day": trips}
    for name, indices in (("running", list(rows)), ("dwell", list(rows)[:-1])):
        field = f"{name}{way}_s"
        values[f"{name}_s"] = [rows[index][field] for index in indices if field in rows[index]]
        for index in indices if values[f"{name}_s"] else ():
            if field not in rows[index]:
                check.fault("timetable", index, field, "is empty; fill it in, or empty the column")
    if values["dwell_s"] and not values["running_s"]:
        check.fault("timetable", next(iter(rows)), f"running{way}_s", "is needed beside the dwells")
    if check.faults or not values["running_s"]:
        return None
    try:
        timings = Timings(**values)
    except ValidationError as error:
        for (key, *at), cause in causes(error):
            if at:
                field = str(key).replace("_s", f"{way}_s")
                check.fault("timetable", list(rows)[int(at[0])], field, cause)
            elif key == "trips_a_day":
                check.fault("service", None, None, f"{TRIPS} {cause}")
        return None
    return with_precision(timings, [row.get(f"precision{way}") for row in rows.values()])


def _band(check: Checker, index: int, row: Row) -> Band | None:
    for field in ("start_s", "end_s"):
        time = clock(row[field], "") if is_time(row[field]) else None
        if not time:
            check.fault("headways", index, field, "should be a time of day, such as 6:30")
            return None
        row[field] = float(time.value())
    return check.model(Band, "headways", index, row)


def timetable_of(check: Checker, segments: int) -> Timetable | None:
    """Returns None where the draft gives no time."""
    rows = dict(check.rows("timetable"))
    service = {row["input"]: (index, row) for index, row in check.rows("service")}
    trips = [service.get(name, (0, {}))[1].get("value") for name in (TRIPS, TRIPS_BACK)]
    bands = [_band(check, index, row) for index, row in check.rows("headways")]
    if not any(field.endswith("_s") for row in rows.values() for field in row):
        if (bands or any(trips)) and not check.faults:
            check.fault("timetable", None, None, "trips and headways need running times too")
        return None
    # A line without stations is refused later, in better words.
    if len(rows) != segments > 0 and not check.faults:
        cause = f"has {len(rows)} rows for the line's {segments} segments; give each segment one"
        check.fault("timetable", None, None, cause)
    forward, back = _timings(check, rows, "", trips[0]), _timings(check, rows, "_back", trips[1])
    if not forward and not check.faults:
        check.fault("timetable", next(iter(rows)), "running_s", "is needed beside the way back")
    if check.faults or not forward:
        return None
    if not back and trips[1] is not None:
        back = _timings(check, rows, "", trips[1])
    index, about = service.get(TIMES, (0, {}))
    values: Row = {name: about[name] for name in ("mark", "note") if name in about}
    caveats = (row for _, row in check.rows("service") if row["input"] == CAVEAT)
    values["caveats"] = [row["words"] for row in caveats if "words" in row]
    values |= {"forward": forward, "reverse": back and back.mirrored(), "headways": bands}
    return check.model(Timetable, "service", index, values)


def _service(check: Checker, stations: list[Station | None]) -> ServiceYear | None:
    rows = [row for _, row in check.rows("service")]
    said = next((row for row in rows if row["input"] == YEAR), {})
    about = {name: said[name] for name in ("mark", "note") if name in said}
    caveats = [row["words"] for row in rows if row["input"] == YEAR_CAVEAT and "words" in row]
    # The timetable's rows keep the names that the stations had when the line was opened.
    runs = [row for _, row in check.rows("timetable")]
    earlier = [row.get("from") for row in runs[:1]] + [row.get("to") for row in runs]
    names = [station and station.name for station in stations]
    return None if check.faults else service_of(check, names, earlier, caveats=caveats, **about)


def _coverage(line: Line) -> Iterator[str]:
    ways = {"forward ": False, "reverse ": True} if line.has_one_way_limits else {"": False}
    for rows, reverse, name, meaning in (
        *(
            (line.limits(back), back, f"{way}speed limit", "the train's top speed applies")
            for way, back in ways.items()
        ),
        (line.gradients, False, "gradient", "the track is level"),
    ):
        stops = line.stops(reverse)
        low, high = sorted((stops[0].post_m, stops[-1].post_m))
        reached, gaps = low, []
        for start, end in [*sorted(row.span for row in rows), (high, high)]:
            if min(start, high) > reached + _GAP_M:
                gaps.append(f"{reached:,.10g} to {min(start, high):,.10g} m")
            reached = max(reached, end)
        if gaps:
            more = f" and {len(gaps) - 3} more gaps" if len(gaps) > 3 else ""
            yield f"No {name} is given from post {', '.join(gaps[:3])}{more}: there, {meaning}."
    if any(s.name == f"Stop {n}" for n, s in enumerate(line.stations, start=1)):
        yield "Stations without a name were numbered."


def assemble(draft: Draft, name: str, reading: Reading | None = None) -> Line | Train:
    """Raises DraftError with every wrong cell. `name` is used where the draft has none."""
    reading = reading or Reading()
    check = Checker(draft)
    item: Line | Train | None = _train(check, name) if "train" in draft else None
    if "segments" in draft or "stations" in draft:
        track = _segments(check) if "segments" in draft else _posts(check, reading)
        track["timetable"] = timetable_of(check, len(track["stations"]) - 1)
        track["service"] = _service(check, track["stations"])
        item = check.whole(Line, "line", {"name": name, **track, "train": item})
    if check.faults or item is None:
        raise DraftError(sorted(check.faults, key=lambda f: (f.table, f.row or 0)))
    if isinstance(item, Line):
        reading.notices += [*_coverage(item), *doubts(item)]
        return without_outdated_caveats(item)
    return item
