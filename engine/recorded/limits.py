"""A line's inferred limits, and what confirming or removing them makes of the line.

A line speed spans whole segments, and a restriction lies over it. So a restriction that is removed
leaves the line speed there, and one that still waits is kept when the line speed is confirmed.
"""

from collections.abc import Iterable, Sequence

from engine.model.line import Line, SpeedLimit, Stretch

# Releases up to 1.2 gave a line that was made from a ride one limit, and said so in these words.
_ONE_LIMIT = "The limit is the highest speed seen, and the track is taken as level."
FROM_RUNS = "Its limits are read off the runs, and the track is taken as level."


def _marked(line: Line) -> Line:
    """The line, with an earlier release's one inferred limit marked as unconfirmed."""
    rows = line.speed_limits
    if _ONE_LIMIT not in line.description or sum(row.mark == "inferred" for row in rows) != 1:
        return line
    return line.changed(
        description=line.description.replace(_ONE_LIMIT, FROM_RUNS),
        speed_limits=[row.changed(unconfirmed=row.mark == "inferred") for row in rows],
    )


def limits_given(line: Line, reverse: bool = False) -> list[bool]:
    """`Line.has_limits`, which also knows a line that an earlier release made from a ride."""
    return _marked(line).has_limits(reverse)


def given(line: Line) -> list[SpeedLimit]:
    return [row for row in _marked(line).speed_limits if not row.unconfirmed]


def unconfirmed(line: Line) -> list[SpeedLimit]:
    return [row for row in _marked(line).speed_limits if row.unconfirmed]


def overlap_m(one: Stretch, other: Stretch) -> float:
    return min(one.span[1], other.span[1]) - max(one.span[0], other.span[0])


def lies_in(row: Stretch, others: Iterable[Stretch]) -> bool:
    """Whether most of a row lies within one of the others."""
    return any(overlap_m(row, other) > (row.span[1] - row.span[0]) / 2 for other in others)


def is_restriction(row: SpeedLimit, rows: Iterable[SpeedLimit]) -> bool:
    """Whether it lies under a higher limit among these. If not, it is a line speed."""
    higher = (other for other in rows if other.limit_kmh > row.limit_kmh)
    return lies_in(row, (other for other in higher if row.shares_a_way(other)))


def outside(rows: Sequence[SpeedLimit], stretches: Iterable[Stretch]) -> list[SpeedLimit]:
    """What is left of the rows when these stretches are cut out."""
    for stretch in stretches:
        left: list[SpeedLimit] = []
        for row in rows:
            ends = (row.span[0], stretch.span[0]), (stretch.span[1], row.span[1])
            pieces = (row.changed(start_m=a, end_m=b) for a, b in ends if a < b)
            left += pieces if overlap_m(row, stretch) > 0 else [row]
        rows = left
    return list(rows)


def with_limits(
    line: Line, inferred: Iterable[SpeedLimit], confirmed: Sequence[SpeedLimit] = ()
) -> Line:
    """The line with these limits in place of its unconfirmed ones. The `confirmed` are given."""
    rows = [row.changed(unconfirmed=False) if row in confirmed else row for row in inferred]
    return _marked(line).changed(speed_limits=[*given(line), *rows])
