"""Turn one table into stations, stretches and times, each placed by post."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from engine.errors import InputError
from engine.formats.draft import Draft
from engine.formats.line_tables import vocabulary as words
from engine.formats.line_tables.placing import (
    INDEX,
    place,
    read_rows,
)
from engine.formats.line_tables.sorting import gives_limits_by_radius
from engine.formats.line_tables.stops import find_stops, stops_at_each_row
from engine.formats.line_tables.times import timetable_of
from engine.formats.line_tables.track import stretches_of
from engine.formats.tables.columns import Layout
from engine.formats.tables.layouts import SEGMENTS, STATIONS
from engine.formats.tables.survey import Table
from engine.formats.tables.table import LETTERS, PLACE, Row, check_length
from engine.formats.tables.values import Conventions

_MOST_LISTED = 12


@dataclass(eq=False)
class LinePart:
    """What one table adds to a line. One of `segments`, or of limits `by_radius`, has no more."""

    table: Table
    stretches: Draft = field(default_factory=dict)
    stations: list[Row] = field(default_factory=list)
    timetable: list[Row] = field(default_factory=list)
    segments: list[Row] | None = None
    by_radius: list[Row] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    def tell_of_unused_rows(self) -> None:
        """Names the rows that have a value, but gave neither a stop nor a stretch."""
        used = {row[PLACE] for rows in (self.stations, *self.stretches.values()) for row in rows}
        values = words.VALUES - {"altitude_m"}
        unused = [
            str(self.table.rows[row[INDEX]])
            for row in self.rows
            if row[PLACE] not in used and any(row.get(name) is not None for name in values)
        ]
        if unused:
            more = f" and {len(unused) - _MOST_LISTED:,} more" * (len(unused) > _MOST_LISTED)
            listed = ", ".join(unused[:_MOST_LISTED]) + more
            self.table.notice(f"Passed over row {listed}, whose values hold over no track.")

    @property
    def label(self) -> str:
        """The name by which an answer refers to it."""
        sheet = self.table.sheet
        return sheet.name if sheet.name and not sheet.file else self.table.key


def _as_segments(table: Table, rows: list[Row]) -> list[Row] | None:
    """Returns the rows unchanged if the table is a plain list of segments, and otherwise None."""
    fields = table.fields - {"group"}
    if "length_m" not in fields or not fields <= {column.field for column in SEGMENTS.columns}:
        return None
    ends = rows[:1] + rows[-1:]
    if len(fields & words.NAMES) == 1 or any(
        not row["length_m"]
        and (None in (row.get("from"), row.get("to")) or row["from"] == row["to"])
        for row in ends
    ):
        return None
    source = table.source("length_m")
    if source and any(index == source.index for _, index in table.sheet.merged):
        return None
    if not fields & words.NAMES and not stops_at_each_row(table, rows):
        return None
    check_length(table.sheet, SEGMENTS, len(rows))
    return rows


def _stations(stops: list[Row]) -> list[Row]:
    # Passengers ride to the next station, unless the first has none and the last has some.
    riders = [stop.get("passengers") for stop in stops]
    if riders and riders[0] is None and riders[-1]:
        riders = [*riders[1:], None]
    return [
        {column.field: stop.get(column.field) for column in STATIONS.columns}
        | {"passengers": count, PLACE: stop[PLACE], LETTERS: stop[LETTERS]}
        for stop, count in zip(stops, riders, strict=True)
    ]


def part_of(
    table: Table, kind: Layout | None, stations: Sequence[Row], shared: Conventions, is_alone: bool
) -> LinePart:
    """Reads one table. `stations` are those that the line or earlier tables have given."""
    rows = read_rows(table, shared)
    if is_alone and (segments := _as_segments(table, rows)) is not None:
        return LinePart(table, segments=segments)
    if not rows:
        raise InputError(table.about("the table has no rows"))
    if gives_limits_by_radius(table):
        return LinePart(table, by_radius=rows)
    placed = place(table, rows, stations)
    stops = find_stops(table, placed, needs_stops=not stations or bool(table.fields & words.TIMES))
    stretches = stretches_of(table, placed, kind)
    is_own_list = not stations or (table.fields & words.POSITIONS and table.fields & words.NAMES)
    listed = _stations(stops) if is_own_list else []
    return LinePart(table, stretches, listed, timetable_of(table, stops, shared), rows=rows)
