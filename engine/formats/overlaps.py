"""Settle rows of one table that cover the same track."""

from itertools import pairwise

from engine.formats.cells import Checker
from engine.formats.reading import Reading
from engine.model.line import (
    Stretch,
)


def without_overlaps(
    check: Checker, reading: Reading, table: str, rows: dict[int, Stretch]
) -> list[Stretch]:
    kept = dict(rows)
    ordered = sorted(
        (i for i, row in rows.items() if row.start_m != row.end_m), key=lambda i: rows[i].span
    )
    if all(rows[a].span[1] <= rows[b].span[0] + 1e-6 for a, b in pairwise(ordered)):
        return list(kept.values())
    # Rare, so the plain way will do: each row cuts itself out of those that it overrules.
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
