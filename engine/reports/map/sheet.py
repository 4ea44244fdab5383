"""Lay a colouring on a sheet: north up, in true proportions, in pixels from the top left."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from engine.model.line import Line
from engine.model.paths import EARTH_RADIUS_M, corners, points_of
from engine.physics.records import Floats
from engine.reports.map.colouring import INFERRED, MENDED, SCALE, Band, Coloured, Colouring, Key
from engine.reports.map.labels import Label, placed

# Room for names beside and above the track, and for the scale bar below it.
_BESIDE, _ABOVE, _FOOT = 100, 34, 26
# On a narrower sheet, the credit needs a row of its own.
_ONE_ROW, _ROW = 620, 16
_FINEST, _SAME_STOP = 0.25, 12
_LONGEST_NAME, _LONGEST_TAGS = 28, 18
# With more lines than this, lines are thinner, and only termini are shown.
_FEW_LINES, _THIN = 4, 3


class Alignment(NamedTuple):
    """A line on the sheet. Its posts rise."""

    posts: Floats
    xy: Floats

    def at(self, posts: Floats) -> Floats:
        return np.column_stack([np.interp(posts, self.posts, values) for values in self.xy.T])

    def between(self, *ends: float) -> Floats:
        """It has no points where the line has no coordinates."""
        start, end = np.clip(sorted(ends), self.posts[0], self.posts[-1])
        inner = self.posts[self.posts.searchsorted(start, "right") : self.posts.searchsorted(end)]
        return self.at(np.r_[start, inner, end] if start < end else inner[:0]).round(1)


class Stop(NamedTuple):
    name: str
    x: float
    y: float
    is_terminus: bool
    tags: tuple[str, ...]

    @property
    def size(self) -> float:
        return 10 if self.is_terminus else 6


@dataclass(frozen=True)
class Sheet:
    """`strokes` are in the order of drawing. The last is the scale bar."""

    title: str
    width: float
    height: float
    alignments: list[Alignment]
    strokes: list[tuple[Key, list[Floats]]]
    stops: list[Stop]
    labels: list[Label]
    legend: list[Key]


def _printable(text: str, most: int = 300) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= most else f"{text[: most - 1]}…"


def _projected(lines: Sequence[Line]) -> list[Alignment]:
    """Metres east and south of the middle. The stereographic projection keeps shapes."""
    places = [np.array(sorted(line.places)) for line in lines]
    spots = [points_of(each[:, 1], each[:, 2]) / EARTH_RADIUS_M for each in places]
    x, y, z = np.concatenate(spots).mean(axis=0)
    north, east = np.degrees((np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)))
    axes = points_of(np.array([0, north - 90, north]), np.array([east + 90, east, east]))
    alignments = []
    for line, each, spot in zip(lines, places, spots, strict=True):
        seen = spot @ axes.T
        flat = 2 * seen[:, :2] / np.maximum(1 + seen[:, 2:] / EARTH_RADIUS_M, 0.01)
        whole = Alignment(each[:, 0], flat)
        start, end = sorted((line.stations[0].post_m, line.stations[-1].post_m))
        posts = np.unique(whole.posts.clip(start, end))
        alignments.append(Alignment(posts, whole.at(posts)))
    return alignments


def _bands(coloured: Coloured, rest: Key) -> Iterator[Band]:
    """From end to end without a gap, with neighbours of one colour as one."""
    bands, reached = [], -np.inf
    for start, end, key in sorted((min(a, b), max(a, b), key) for a, b, key in coloured.bands):
        bands += [Band(reached, start, rest)] * int(start > reached) + [Band(start, end, key)]
        reached = end
    for key, group in groupby((*bands, Band(reached, np.inf, rest)), lambda band: band.key):
        alike = list(group)
        yield Band(alike[0].start_m, alike[-1].end_m, key)


def _strokes(
    colouring: Colouring, alignments: Sequence[Alignment]
) -> list[tuple[Key, list[Floats]]]:
    pieces: dict[Key, list[Floats]] = defaultdict(list)
    for coloured, alignment in zip(colouring.lines, alignments, strict=True):
        mended = (Band(*row.span, MENDED) for row in coloured.line.mended)
        for start, end, key in (*mended, *_bands(coloured, colouring.rest)):
            if len(piece := alignment.between(start, end)):
                pieces[key].append(piece)
    return list(pieces.items())


def _legend(colouring: Colouring, drawn: Sequence[Key]) -> list[Key]:
    shown = {key._replace(dashed=False) for key in drawn} | {INFERRED for k in drawn if k.dashed}
    every = dict.fromkeys((*colouring.keys, INFERRED, colouring.rest, MENDED))
    return [key for key in every if key in shown]


def _stops_of(coloured: Coloured, alignment: Alignment) -> Iterator[Stop]:
    """Those that lie where the line has coordinates."""
    stations = coloured.line.stations
    posts = np.array([station.post_m for station in stations])
    spots = alignment.at(posts).round(1).tolist()
    known = np.flatnonzero(np.abs(posts - posts.clip(alignment.posts[0], alignment.posts[-1])) < 1)
    for index in known.tolist():
        is_terminus = index in (0, len(stations) - 1)
        tags = (coloured.tag,) if is_terminus and coloured.tag else ()
        x, y = spots[index]
        yield Stop(stations[index].name, x, y, is_terminus, tags)


def _stops(lines: Sequence[Coloured], alignments: Sequence[Alignment]) -> list[Stop]:
    """Termini come first, from the top line down. A station that lines share is there once."""
    every = [stop for pair in zip(lines, alignments, strict=True) for stop in _stops_of(*pair)]
    found: dict[str, list[Stop]] = defaultdict(list)
    for stop in sorted(every, key=lambda stop: stop.is_terminus)[::-1]:
        alike = found[stop.name]
        for index, other in enumerate(alike):
            if np.hypot(other.x - stop.x, other.y - stop.y) < _SAME_STOP:
                alike[index] = other._replace(tags=tuple(dict.fromkeys(other.tags + stop.tags)))
                break
        else:
            alike.append(stop)
    stops = [s for alike in found.values() for s in alike]
    termini = [stop for stop in stops if stop.is_terminus]
    return termini + [stop for stop in stops if not stop.is_terminus and len(lines) <= _FEW_LINES]


def _labels(stops: Sequence[Stop]) -> Iterator[Label]:
    """A terminus is tried with its lines' tags, and then without them."""
    for stop in stops:
        label = Label(_printable(stop.name, _LONGEST_NAME), stop.x, stop.y, stop.is_terminus)
        if tags := _printable(", ".join(stop.tags), _LONGEST_TAGS):
            yield label._replace(text=f"{label.text} ({tags})")
        yield label


def spaced(piece: Floats, step: float) -> Floats:
    """Points along a piece, at most this far apart, and half as far from its ends."""
    along = np.r_[0, np.linalg.norm(np.diff(piece, axis=0), axis=1).cumsum()]
    count = int(along[-1] / step) + 1
    return Alignment(along, piece).at((np.arange(count) + 0.5) * along[-1] / count)


def _scale(per_metre: float, width: float, height: float) -> tuple[Floats, Label]:
    most = min(width / 4, 160) / per_metre
    power = 10 ** np.floor(np.log10(most))
    metres = max(step * power for step in (1, 2, 5) if step * power <= most or step == 1)
    left, right, y = 4, 4 + metres * per_metre, height - 8
    text = f"{metres / 1e3:,g} km" if metres >= 1e3 else f"{metres:g} m"
    bar = np.array([(left, y - 5), (left, y), (right, y), (right, y - 5)])
    return bar, Label(f"{text} · North is up", right, y, dx=7, dy=-3, side=1)


def sheet_of(
    colouring: Colouring, width: float, most_height: float, least_height: float = 200
) -> Sheet:
    """It is only as high as the railway needs. Every line must have a map."""
    lines = [coloured.line for coloured in colouring.lines]
    flat = _projected(lines)
    every = np.concatenate([alignment.xy for alignment in flat])
    size, middle = np.maximum(np.ptp(every, axis=0), 1), (every.min(0) + every.max(0)) / 2
    room = width - 2 * min(_BESIDE, width / 10), most_height - 2 * _ABOVE - _FOOT
    per_metre = float((room / size).min())
    height = round(max(size[1] * per_metre + 2 * _ABOVE + _FOOT, least_height))
    alignments = []
    for posts, metres in flat:
        xy = (metres - middle) * per_metre + (width / 2, (height - _FOOT) / 2)
        kept = corners(posts, xy, _FINEST)
        alignments.append(Alignment(posts[kept], xy[kept]))
    strokes, stops = _strokes(colouring, alignments), _stops(colouring.lines, alignments)
    track = np.concatenate([spaced(alignment.xy, 2) for alignment in alignments])
    labels = placed(_labels(stops), track, width, height - _FOOT + 6, insist=len(lines) == 1)
    legend = _legend(colouring, [key for key, _ in strokes])
    if len(lines) > _FEW_LINES:
        strokes = [(k if k == MENDED else k._replace(width=_THIN), xy) for k, xy in strokes]
    bar, length = _scale(per_metre, width, height)
    if credit := max(line.map_credit for line in lines):
        height += _ROW * (width < _ONE_ROW)
        labels.append(Label(credit, width - 2, height - 11, side=-1))
    return Sheet(
        _printable(colouring.title),
        width,
        height,
        alignments,
        [*strokes, (SCALE, [bar])],
        stops[::-1],
        [*labels, length],
        legend,
    )
