"""What the reader of a feed had to settle, in words for a report, and whether it still holds."""

from engine.model.line import Line

# A caveat is stored as a sentence. Those that an edit can outdate are known by how they begin.
DWELL = "The feed does not show how long trains stand"
MIRRORED = "One direction takes the stops and times of the other, mirrored"
STRAIGHT = "Lengths are straight lines between the stops"


def without_outdated_caveats(line: Line) -> Line:
    timetable = line.timetable
    if not timetable or not timetable.caveats:
        return line
    out, back = timetable.forward, timetable.timings(reverse=True)
    holds = {
        DWELL: bool({*out.precision, *back.precision} - {"exact"}),
        MIRRORED: back.running_s == out.running_s[::-1],
        STRAIGHT: not line.path and any(station.mark == "inferred" for station in line.stations),
    }
    outdated = tuple(opening for opening, is_true in holds.items() if not is_true)
    kept = [caveat for caveat in timetable.caveats if not caveat.startswith(outdated)]
    return line.changed(timetable=timetable.changed(caveats=kept))
