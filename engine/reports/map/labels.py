"""Find each name a place beside its station, clear of the track and of other names."""

from collections.abc import Iterable
from typing import NamedTuple
from unicodedata import east_asian_width

import numpy as np

from engine.physics.records import Floats

LETTER = 12
_LINE, _CELL, _CLEAR = 14, 2, 4
_REACHES = 9, 14, 20
# To the east and the south: beside a station reads best, then above or below it.
_SIDES = (1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, 1), (1, 1), (-1, -1)


class Label(NamedTuple):
    """`x` and `y` are its station's. The text's middle line starts `dx` and `dy` from there.

    From that point it runs to the right if `side` is 1, to the left if -1, and else both ways.
    """

    text: str
    x: float
    y: float
    bold: bool = False
    dx: float = 0
    dy: float = 0
    side: int = 0

    @property
    def box(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom, in the widest font that any renderer uses."""
        width = sum(map(_width, self.text)) * LETTER * (1.14 if self.bold else 1)
        left, top = self.x + self.dx + (self.side - 1) * width / 2, self.y + self.dy - _LINE / 2
        return left, top, left + width, top + _LINE


def _width(letter: str) -> float:
    if letter in "mwMW" or east_asian_width(letter) in "WF":
        return 1
    return 0.38 if letter in "fijlrtIJ .,'-()/" else 0.74 if letter.isupper() else 0.64


def placed(
    wanted: Iterable[Label], track: Floats, width: float, height: float, insist: bool
) -> list[Label]:
    """The first get the best places. One is left out if it has no room, or its station has one.

    `track` has points that lie close together. With `insist`, a bold name may cover some.
    """
    shape = int(width // _CELL) + 1, int(height // _CELL) + 1
    rails, names, found = np.zeros(shape, bool), np.zeros(shape, bool), list[Label]()
    rails[tuple((track // _CELL).astype(int).T)] = True

    def cells(label: Label, margin: float = 0) -> tuple[slice, slice]:
        left, top, right, bottom = label.box
        spans = (left - margin, right + margin), (top - margin / 2, bottom + margin / 2)
        across, down = (slice(max(int(a // _CELL), 0), int(b // _CELL) + 1) for a, b in spans)
        return across, down

    def is_free(label: Label) -> bool:
        left, top, right, bottom = label.box
        is_inside = min(left, top, width - right, height - bottom) >= 0
        return is_inside and not names[cells(label)].any()

    for label in wanted:
        if any((label.x, label.y) == (other.x, other.y) for other in found):
            continue
        tried = (
            label._replace(dx=east * step, dy=south * (step + _LINE / 2 - 2), side=east)
            for reach in _REACHES[: 3 if label.bold else 2]
            for east, south in _SIDES
            for step in [reach * (0.7 if east and south else 1)]
        )
        covered = {each: rails[cells(each, _CLEAR)].sum() for each in filter(is_free, tried)}
        best = min(covered, key=covered.__getitem__, default=None)
        if best and ((insist and label.bold) or not covered[best]):
            names[cells(best, _CLEAR)] = True
            found.append(best)
    return found
