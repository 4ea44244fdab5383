"""Assemble a line's timetable from a draft."""

from pydantic import ValidationError

from engine.errors import causes
from engine.formats.cells import Checker
from engine.formats.draft import TIMES, TRIPS, TRIPS_BACK
from engine.formats.tables.notations import clock, is_time
from engine.formats.tables.table import Row
from engine.model.timetable import Band, Timetable, Timings


def _timings(check: Checker, rows: dict[int, Row], way: str, trips: float | None) -> Timings | None:
    """In the order of the rows. The last row's dwell would be at the terminus."""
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
        return Timings(**values)
    except ValidationError as error:
        for (key, *at), cause in causes(error):
            if at:
                field = str(key).replace("_s", f"{way}_s")
                check.fault("timetable", list(rows)[int(at[0])], field, cause)
            elif key == "trips_a_day":
                check.fault("service", None, None, f"{TRIPS} {cause}")
        return None


def _band(check: Checker, index: int, row: Row) -> Band | None:
    for field in ("start_s", "end_s"):
        time = clock(row[field], "") if is_time(row[field]) else None
        if not time:
            check.fault("headways", index, field, "should be a time of day, such as 6:30")
            return None
        row[field] = float(time.value())
    band: Band | None = check.model(Band, "headways", index, row)
    return band


def timetable_of(check: Checker, segments: int) -> Timetable | None:
    """None where no time is given."""
    rows = dict(check.rows("timetable"))
    service = {row["input"]: (index, row) for index, row in check.rows("service")}
    trips = [
        service[name][1].get("value") if name in service else None for name in (TRIPS, TRIPS_BACK)
    ]
    bands = [_band(check, index, row) for index, row in check.rows("headways")]
    if not any(field.endswith("_s") for row in rows.values() for field in row):
        if (bands or any(trips)) and not check.faults:
            check.fault("timetable", None, None, "trips and headways need running times too")
        return None
    if len(rows) != segments and not check.faults:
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
    values |= {"forward": forward, "reverse": back and back.mirrored(), "headways": bands}
    timetable: Timetable | None = check.model(Timetable, "service", index, values)
    return timetable
