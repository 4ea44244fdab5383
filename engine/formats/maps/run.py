"""A train's way over the tracks, from its first stop to its last."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.formats.maps import tags
from engine.formats.maps.geometry import posts_of
from engine.formats.maps.graph import Passage
from engine.physics.records import Floats


@dataclass(frozen=True, eq=False)
class Run:
    """A passage leads from each point to the next. `calls` number the points that are stops."""

    points: Floats
    passages: list[Passage]
    calls: list[int]
    # The points at which the train reverses.
    reversals: tuple[int, ...] = ()

    @cached_property
    def posts(self) -> Floats:
        return posts_of(self.points)

    def between(self, first: int, last: int) -> "Run":
        """The part from one of its stops to a later one."""
        start, end = self.calls[first], self.calls[last]
        return Run(
            self.points[start : end + 1],
            self.passages[start:end],
            [call - start for call in self.calls[first : last + 1]],
            tuple(point - start for point in self.reversals if start < point < end),
        )

    def mirrored(self) -> "Run":
        """The way back, on the same track. A one-way track stands for its unknown twin."""
        last = len(self.passages)
        passages = [
            p._replace(along=not p.along) if tags.may_run(p.track.tags, not p.along) else p
            for p in self.passages[::-1]
        ]
        calls, reversals = ([last - n for n in each[::-1]] for each in (self.calls, self.reversals))
        return Run(np.flip(self.points, axis=0), passages, calls, tuple(reversals))
