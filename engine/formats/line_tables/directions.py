"""Read the column that says in which direction each of an owner's limits holds."""

import math
from collections.abc import Sequence

from engine.formats.line_tables import overlay
from engine.formats.line_tables import vocabulary as words
from engine.formats.tables.columns import LIMIT, Layout, name_key, slug
from engine.formats.tables.headings import as_text
from engine.formats.tables.layouts import DIRECTION, SPEED_LIMITS
from engine.formats.tables.survey import Source, Table
from engine.formats.tables.table import Row

OTHER_WAY = {"forward": "reverse", "reverse": "forward"}

_BOTH = set(map(name_key, words.BOTH_WAYS.split("|")))
_PAIRS = [list(map(name_key, pair.split("/"))) for pair in words.OPPOSITE_WAYS.split("|")]
_OPPOSITE = {a: b for pair in _PAIRS for a, b in (pair, pair[::-1])}
_MOST_WORDS = 12


def _one_way_words(source: Source) -> set[str]:
    return {name_key(as_text(cell) or "") for cell in source.filled} - _BOTH


def _speaks_of_directions(source: Source) -> bool:
    """Whether its cells are words such as up and down."""
    if source.is_numeric or (source.by_name and source.meaning is not words.GROUP):
        return False
    found = _one_way_words(source)
    return bool(found) and found <= set(_OPPOSITE)


def _candidate(table: Table) -> Source | None:
    sources = (s for s in table.sources if not s.answered and _speaks_of_directions(s))
    return table.source("way") or next(sources, None)


def find_direction(table: Table, kind: Layout | None, is_alone: bool) -> None:
    """Only a list of limits has directions. In another table, they choose which rows are meant."""
    source, fields = _candidate(table), table.fields
    if not source or source.answered:
        return
    has_limits = "limit_kmh" in fields or kind is SPEED_LIMITS
    has_limits |= any(other.is_in(LIMIT) for other in table.spare)
    has_ends = {"start_m", "end_m"} <= fields or (table.is_paired and not fields & words.POSITIONS)
    is_list = has_limits and has_ends and fields & words.VALUES <= {"limit_kmh"}
    has_other_group = table.source("group") not in (None, source)
    if is_list and not is_alone and (has_other_group or table.answer("rows") is None):
        source.meaning, source.doubt = DIRECTION, None
    elif source.meaning is DIRECTION and not source.by_name:
        source.meaning = None
    elif source.meaning is DIRECTION and has_other_group:
        table.doubt(source, "may tell the tracks apart", [words.GROUP])
    elif source.meaning is DIRECTION:
        source.meaning = words.GROUP


def doubt_directions(table: Table) -> None:
    """Limits must not be taken for both directions unseen, where a column says otherwise."""
    if "limit_kmh" not in table.fields or table.source("way"):
        return
    for source in (s for s in table.sources if not s.answered):
        # Beside a radius, a "Direction" is more likely left or right.
        is_headed = DIRECTION.unit_in(source.heading) is not None and "radius_m" not in table.fields
        if not (_one_way_words(source) if is_headed else _speaks_of_directions(source)):
            continue
        if source.meaning is words.GROUP:
            table.notice(f"Its limits hold in both directions, whatever {source.named} says.")
        elif source.meaning is not words.SENSE:
            table.doubt(source, "may say in which direction each limit holds", [DIRECTION])


def with_directions(
    table: Table, limits: list[Row], stations: Sequence[Row], listed: Sequence[list[Row]]
) -> list[Row]:
    """Turns the owner's words into ours. "Up" means another way on every railway, so it is asked.

    So is "forward", if any of the `listed` lists of stations runs against the line's.
    """
    source = table.source("way")
    if not source:
        return limits
    said = {name_key(row["way"] or "") or row["way"] or "": row["way"] for row in limits}
    if len(said) > _MOST_WORDS:
        table.doubt(source, f"has more than {_MOST_WORDS} different directions", [])
        table.settle()
    is_in_order = not any(overlay.is_turned(other, stations) for other in listed)
    first, last = stations[0]["name"], stations[-1]["name"]
    options = {"forward": f"from {first} to {last}", "reverse": f"from {last} to {first}"}
    options["both"] = "both ways"
    ways = dict.fromkeys(_BOTH, "both")
    for number, (key, word) in enumerate(said.items(), start=1):
        if key in ways:
            continue
        if not word:
            # An empty cell may as well repeat the one above it.
            usual = "both" if set(said) <= {"", *OTHER_WAY} else None
            choices = {"both": "both ways", "above": "as in the row above"}
            question = "Which way do the limits without a direction hold?"
            ways[key] = table.ask("direction-empty", question, choices, usual)
            continue
        usual = OTHER_WAY.get(ways.get(_OPPOSITE.get(key, "both"), ""))
        usual = usual or (key if key in OTHER_WAY and is_in_order else None)
        question = f"Which way do the limits marked {word[:40]!r} hold?"
        ways[key] = table.ask(f"direction-{slug(word)[:40] or number}", question, options, usual)
    rows, way = [], "both"
    for row in limits:
        found = ways[name_key(row["way"] or "") or row["way"] or ""]
        way = way if found == "above" else found
        rows.append(row | {"way": way if way in OTHER_WAY else None})
    return rows


def not_replaced(rows: Sequence[Row], new: Sequence[Row]) -> list[Row]:
    """What is left of the rows. A new row for one direction leaves the other as it was."""
    left = list(overlay.uncovered(rows, [row for row in new if not row.get("way")]))
    for way, other in OTHER_WAY.items():
        if cover := [row for row in new if row.get("way") == way]:
            elsewhere = list(overlay.uncovered([{"start_m": -math.inf, "end_m": math.inf}], cover))
            of_both = [row for row in left if row.get("way") not in OTHER_WAY]
            left = [
                *overlay.uncovered([row for row in left if row.get("way") != other], cover),
                *(row | {"way": other} for row in overlay.uncovered(of_both, elsewhere)),
                *(row for row in left if row.get("way") == other),
            ]
    return left
