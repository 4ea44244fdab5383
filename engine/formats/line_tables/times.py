"""The timetable in a table's columns: running times and dwells, or times of day."""

import re
from itertools import cycle, pairwise

from engine.errors import InputError
from engine.formats.clock import DAY_S
from engine.formats.line_tables import vocabulary as words
from engine.formats.line_tables.placing import INDEX, fault, number
from engine.formats.reading import Reading
from engine.formats.tables.columns import has_word, name_key
from engine.formats.tables.sheets import Cell
from engine.formats.tables.survey import Table
from engine.formats.tables.table import LETTERS, PLACE, Row
from engine.formats.tables.values import Clue, Conventions, read_column
from engine.units import KMH_PER_M_S

# These bound a train's mean speed. Their ratio is under 60, so only one unit of time fits.
SLOWEST_KMH, FASTEST_KMH = 6, 350


def _elapsed(times: list[float]) -> float:
    return times[-1] - times[0] if times else 0.0


class _TimeReader:
    def __init__(self, table: Table, stops: list[Row], shared: Conventions) -> None:
        self._table, self._stops, self._shared = table, stops, shared
        self._length_m = abs(number(stops[-1], "post_m") - number(stops[0], "post_m"))
        self._unit = ""

    def _is_plausible(self, time_s: float) -> bool:
        return SLOWEST_KMH * time_s < KMH_PER_M_S * self._length_m < FASTEST_KMH * time_s

    def _cells(self, field: str, clue: Clue | None = None) -> list[Cell] | None:
        """Returns the cell in each stop's row. The last To has no row of its own, and gets None."""
        source = self._table.source(field)
        if not source:
            return None
        values = read_column(self._table, source, self._shared, clue)
        at = [stop.get(INDEX) for stop in self._stops]
        if any(values[index] for index in set(range(len(values))) - set(at)):
            self._table.doubt(source, "has times in rows that are no stops", [])
            self._table.settle()
        cells = [None if index is None else values[index] for index in at]
        return [*cells[:-1], None] if self._table.is_paired and at[-1] == at[-2] else cells

    def running(self, field: str) -> list[Cell] | None:
        cells = self._cells(field, Clue(("s", "min", "h"), lambda v: self._is_plausible(sum(v))))
        source = self._table.source(field)
        if cells is None or not source:
            return None
        self._unit = source.read_in
        total = sum(cell for cell in cells if isinstance(cell, float))
        are_minutes = all(re.fullmatch(r"\d+:\d\d:00", str(cell)) for cell in source.filled)
        if are_minutes and self._is_plausible(total / 60):
            self._table.notice(f"{source.named} shows hours, and was read as minutes and seconds.")
            self._unit = "h:mm as m:ss"
            cells = [cell / 60 if isinstance(cell, float) else cell for cell in cells]
        elif not source.answered and not self._is_plausible(total):
            self._table.doubt(source, "would give a mean speed that no train has", [source.meaning])  # type: ignore[list-item]
            self._table.settle()
        looks_back = not cells[0]
        if cells[0] and cells[-1]:
            options = {"next": "to the next station", "previous": "from the previous station"}
            question = f"Is each time in {source.named} {' or '.join(options.values())}?"
            default = "previous" if has_word(source.heading, words.PREVIOUS_WORDS) else None
            looks_back = self._table.ask("times", question, options, default) == "previous"
        return cells[1:] if looks_back else cells[:-1]

    def dwells(self, field: str) -> list[Cell] | None:
        """Returns a dwell for each station between the termini."""
        source = self._table.source(field)
        has_colons = bool(source and source.cell_unit == "s")
        cells = self._cells(field, Clue(["h"] * (has_colons and self._unit == "h"), bool))
        if cells is None:
            return None
        if has_colons and self._unit == "h:mm as m:ss":
            cells = [c / 60 if isinstance(c, float) and c >= 600 else c for c in cells]
        if not self._table.is_paired:
            return cells[1:-1]
        default = "from" if not cells[0] and cells[-2] else "to"
        options = {"to": "at its To station", "from": "at its From station"}
        at = self._table.ask("dwells", "Where is each row's dwell spent?", options, default)
        return cells[1:-1] if at == "from" else cells[:-2]

    def _clock(self, field: str) -> list[Cell] | None:
        source = self._table.source(field)
        if source and source.cell_unit == "s" and not source.unit_as(words.MEANING[field]):
            # A time since the start may be written 1:50, which as a time of day has hours.
            clue = Clue(("h", "s"), lambda v: self._is_plausible(_elapsed(v) % DAY_S))
            return self._cells(field, clue)
        return self._cells(field, Clue(("s", "min"), lambda v: self._is_plausible(_elapsed(v))))

    def by_the_clock(self, dwells: list[Cell] | None) -> tuple[list[Cell], list[Cell] | None]:
        arrivals, departures = self._clock("arrival_s"), self._clock("departure_s")
        if self._table.is_paired and arrivals:
            arrivals = [None, *arrivals[:-1]]
        # A station with one time has it for both.
        times = []
        for at, stop in enumerate(self._stops):
            cells = {
                field: column[at]
                for field, column in (("arrival_s", arrivals), ("departure_s", departures))
                if column and column[at] is not None
            }
            if not cells:
                raise fault(stop, "departure_s" if departures else "arrival_s", "has no time")
            found = [number(stop | cells, field) for field in cells]
            times.append((found[0], found[-1]))
        runs = [(arrival - left) % DAY_S for (_, left), (arrival, _) in pairwise(times)]
        stands = [(left - arrival) % DAY_S for arrival, left in times[1:-1]]
        for stop, time_s in zip(cycle(self._stops[1:]), [*runs, *stands]):
            if time_s > DAY_S / 2:
                raise fault(stop, "arrival_s", "has a time that is earlier than the one before it")
        if arrivals and departures:
            return list(runs), list(stands)
        if dwells is None:
            self._table.notice(
                "Each station has one time, so the running times include the dwells."
            )
            return list(runs), None
        spent = [dwell if isinstance(dwell, float) else 0.0 for dwell in dwells]
        spent = [0.0, *spent] if arrivals else [*spent, 0.0]
        return [run - dwell for run, dwell in zip(runs, spent, strict=True)], dwells


def timetable_of(table: Table, stops: list[Row], shared: Conventions) -> list[Row]:
    """Returns a row for each run between two stops, in the table's order."""
    if not table.fields & words.TIMES or len(stops) < 2:
        return []
    times = _TimeReader(table, stops, shared)
    running, back = times.running("running_s"), times.running("running_back_s")
    dwells = times.dwells("dwell_s")
    precision: list[Cell] | None = None
    if table.fields & {"arrival_s", "departure_s"}:
        by_clock, stands = times.by_the_clock(dwells)
        if running is None:
            running, dwells = by_clock, stands
            # Whole minutes are left unmarked, since they are then estimated as rounded times.
            is_rounded = all(isinstance(run, float) and run % 60 == 0 for run in running)
            if dwells is None and len(running) > 1 and not is_rounded:
                precision = ["hidden dwell"] * len(running)
        elif dwells is None and stands:
            dwells = stands
    if running is None and back is None:
        table.notice("The dwells were not used, since a timetable needs running times too.")
        return []
    columns = {
        "running_s": running or back,
        "dwell_s": dwells,
        "precision": precision,
        "running_back_s": back,
        "dwell_back_s": times.dwells("dwell_back_s") or (back and dwells),
    }
    return [
        {"from": start["name"], "to": end["name"], PLACE: start[PLACE], LETTERS: start[LETTERS]}
        | {field: cells[at] for field, cells in columns.items() if cells and at < len(cells)}
        for at, (start, end) in enumerate(pairwise(stops))
    ]


def fitted(rows: list[Row], stations: list[Row], reading: Reading, is_needed: bool) -> list[Row]:
    """Puts the timetable in the order of the line's stations, whichever way it was listed."""
    if not rows:
        return []
    listed = [name_key(str(name)) for name in (rows[0]["from"], *(row["to"] for row in rows))]
    names = [name_key(str(station["name"])) for station in stations]
    is_nameless = all(name.startswith("stop") and name[4:].isdigit() for name in listed)
    if listed == names or (is_nameless and len(listed) == len(names)):
        return rows
    if listed == names[::-1]:
        return [_turned(row, before) for before, row in pairwise([{}, *rows])][::-1]
    if is_needed:
        raise InputError(
            f"{rows[0][PLACE]}: the times are for {len(listed)} stops from {rows[0]['from']} to "
            f"{rows[-1]['to']}; list all the line's {len(names)} stations, in their order"
        )
    reading.notices.append("The line's timetable is for other stations, and was dropped.")
    return []


def _turned(row: Row, before: Row) -> Row:
    """A row's dwell is at its To, which is the From of the row after."""
    times = {"running_s": "running_back_s", "dwell_s": "dwell_back_s"}
    turned = row | {"from": row["to"], "to": row["from"]}
    for out, back in times.items():
        cells = before if out == "dwell_s" else row
        turned |= {out: cells.get(back, cells.get(out)), back: cells.get(out)}
    of_back = "precision_back" if "running_back_s" in row else "precision"
    return turned | {"precision": row.get(of_back), "precision_back": row.get("precision")}
