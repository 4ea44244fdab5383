"""Carry what a line has over to another list of stations."""

from collections.abc import Sequence

from engine.formats.draft import Draft
from engine.formats.line_tables import overlay
from engine.formats.line_tables.directions import OTHER_WAY
from engine.formats.tables.layouts import MAP_LAYOUTS, STRETCHES
from engine.formats.tables.survey import Table
from engine.formats.tables.table import Row


def _as_run(stations: Sequence[Row], reverse: bool) -> list[Row]:
    """The stations at the posts where trains stop in this direction."""
    fields = ("post_m", "reverse_offset_m")[: 1 + reverse]
    return [
        row | {"post_m": sum(overlay.posts_of([row], *fields))}
        for row in stations
        if overlay.posts_of([row])
    ]


def _limits(limits: list[Row], old: Sequence[Row], new: Sequence[Row]) -> list[Row]:
    """A one-way limit stays with the trains that kept it, whatever their way is now called."""
    is_turned, rows = overlay.is_turned(old, new), []
    pairs = {
        way: overlay.shared_posts(_as_run(old, back), _as_run(new, back != is_turned))
        for way, back in (("forward", False), ("reverse", True))
    }
    of_both = overlay.shared_posts(old, new)
    for row in limits:
        way = row.get("way") or ""
        if len(own := pairs.get(way, of_both)) > 1:
            [[row]] = overlay.moved({way: [row]}, own).values()
        rows.append(row | {"way": OTHER_WAY[way]} if is_turned and way in OTHER_WAY else row)
    return rows


def carry_over(draft: Draft, stations: Sequence[Row], table: Table) -> None:
    """Moves the draft's track to the posts of the table's `stations`."""
    pairs = overlay.shared_posts(draft["stations"], stations)
    limits = _limits(draft.get("speed_limits", []), draft["stations"], stations)
    if len(pairs) > 1:
        keys = [layout.key for layout in (*STRETCHES, *MAP_LAYOUTS) if layout.key in draft]
        draft |= overlay.moved({key: draft[key] for key in keys}, pairs)
    elif lost := [layout.title.lower() for layout in MAP_LAYOUTS if draft.pop(layout.key, None)]:
        cause = "It shares fewer than two stations with the line"
        table.notice(f"{cause}, so what came from the map is left out: {', '.join(lost)}.")
    draft["speed_limits"] = limits
