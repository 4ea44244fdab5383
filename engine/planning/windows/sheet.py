"""Windows as a table that a user types or pastes into."""

from collections.abc import Sequence

from engine.errors import InputError
from engine.formats.cells import checking
from engine.formats.tables.columns import DURATION, POST, SPEED, Column, Layout
from engine.formats.tables.table import Row
from engine.model.window import MOST_WINDOWS, Window

WINDOWS = Layout(
    key="windows",
    title="Timing windows",
    most_rows=MOST_WINDOWS,
    columns=(
        Column("post_m", "Post", quantity=POST, required=True),
        Column("earliest_s", "Earliest", quantity=DURATION),
        Column("latest_s", "Latest", quantity=DURATION),
        Column("least_kmh", "Least", quantity=SPEED),
        Column("greatest_kmh", "Greatest", quantity=SPEED),
        Column("departure", "At a stop"),
    ),
)


def rows_of(windows: Sequence[Window]) -> list[Row]:
    return [
        window.model_dump() | ({"departure": "departure"} if window.departure else {})
        for window in windows
    ]


def windows_of(rows: list[Row]) -> tuple[Window, ...]:
    """Empty rows are passed over. An error names each bad cell."""
    windows, key = [], WINDOWS.key
    with checking(WINDOWS, rows) as check:
        for index, row in check.rows(key):
            word = str(row.get("departure", "arrival")).lower()
            if not ("arrival".startswith(word) or "departure".startswith(word)):
                check.fault(key, index, "departure", "should be arrival, departure or empty")
            windows.append(check.model(Window, key, index, row | {"departure": word[0] == "d"}))
    if len(windows) > MOST_WINDOWS:
        raise InputError(f"{len(windows)} timing windows are past the limit of {MOST_WINDOWS}.")
    return tuple(windows)
