"""Choose a card's few cues, by letting people drive to them."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.driving.manual import Drives, Manual, Plan, Told
from engine.driving.pulls import Pull, electric_braking, pulls
from engine.driving.ride import AtoRide
from engine.physics.course import Course
from engine.physics.cruising import cruising
from engine.physics.modes import BRAKE, COAST, HOLD, POWER
from engine.physics.records import Floats, Records
from engine.physics.stepping import POSITION, SPEED, TIME
from engine.physics.tracking import lag
from engine.units import JOULES_PER_KWH, KMH_PER_M_S

ROUND_KMH = 5
# Posts are 10 m apart, and 50 m on a segment that is driven too fast for those.
_POSTS_M = (10, 50)
_FAST_KMH = 120
# A card is punctual if its mean arrival is this near, and its drives this near but for one in 20.
_CLOSE_S, _PUNCTUAL_S = 1.0, 5.0
_PULLING_M_S2 = 1.0
# Coasting by speed needs a needle that still rises this fast.
_RISING_M_S2 = 0.15
# One more cue has to save this share of the flat-out run's work.
_PRICE_OF_A_CUE = 0.002


class Cue(NamedTuple):
    """As `person.CUE`. A cue with `at_speed` keeps the post at which that speed is usual."""

    start: float
    action: int
    speed: float = 0.0
    until: float = 0.0
    at_speed: float = 0.0


class Chosen(NamedTuple):
    cues: list[Cue]
    told: Told
    drives: Drives


class _Family(NamedTuple):
    """Cues, and one more whose post is still to be found, between two positions."""

    cues: list[Cue]
    moving: Cue
    first: float
    last: float


def posts_of(course: Course) -> Floats:
    """The positions at which a card may give a cue, and the stop."""
    spacing = _POSTS_M[int(course.flat_out.max() * KMH_PER_M_S > _FAST_KMH)]
    start, end = course.positions[[0, -1]]
    first, last = course.track.post(start), course.track.post(end)
    gap = spacing - (first if last > first else -first) % spacing
    return np.append(np.arange(start + gap, end, spacing), end)


def _round_speeds(speed: float, first: int, last: int) -> list[float]:
    """Round speeds in m/s, counted in steps from the one at or under a speed."""
    base = math.floor(speed * KMH_PER_M_S / ROUND_KMH)
    steps = range(max(base + first, 1), max(base + last, 1) + 1)
    return [step * ROUND_KMH / KMH_PER_M_S for step in steps]


class _Chooser:
    def __init__(self, manual: Manual, plan: Plan, people: Records) -> None:
        self.manual, self.plan, self.people, self.course = manual, plan, people, manual.course
        self.posts, self.places = posts_of(self.course), self.course.positions
        self.start, self.end = self.places[[0, -1]].tolist()
        self.pulls = pulls(manual.held, plan.speeds)
        self.price = _PRICE_OF_A_CUE * self.course.energy_scale / JOULES_PER_KWH

    def _post(self, position: float) -> float:
        return float(self.posts[np.abs(self.posts - position).argmin()])

    def _coasting_where_neutral(self, cues: list[Cue]) -> list[Cue]:
        """Power goes off some time before a neutral section, and comes back after it."""
        for start, end in self.course.track.neutral:
            if self.start < start < self.end:
                fastest = np.interp(start, self.places, self.course.flat_out)
                speed = min(fastest, max(cue.speed for cue in cues))
                due = start - speed * lag(self.manual.response, _PULLING_M_S2)
                off = float(self.posts[max(int(self.posts.searchsorted(due)) - 1, 0)])
                on = float(self.posts[self.posts.searchsorted(end - 1e-6)])
                resumed = [cue for cue in cues if cue.start <= on][-1]._replace(start=on)
                outside = [cue for cue in cues if not off <= cue.start <= on]
                cues = sorted([*outside, Cue(off, COAST), resumed])
        return cues

    def _electric(self) -> Iterator[Cue]:
        """The plan's early braking, as even braking to a round speed."""
        speeds = self.plan.speeds
        for first, meets, _ in electric_braking(self.manual.held, speeds):
            (speed,) = _round_speeds(speeds[meets], 1, 1)
            reached = np.interp(-speed, -speeds[first : meets + 1], self.places[first : meets + 1])
            start, until = self._post(self.places[first]), self._post(float(reached))
            if start < until < self.end:
                yield from (Cue(start, BRAKE, speed, until), Cue(until, COAST))

    def _family(self, kept: Sequence[Pull], step: int, braking: Sequence[Cue]) -> _Family:
        """A cue to pull and one to coast for each pull. The longest one's end is left to move."""
        speeds, cues = self.plan.speeds, list(braking)
        longest = max(kept, key=lambda pull: self.places[pull.last] - self.places[pull.first])
        for pull in kept:
            top = speeds[pull.first : pull.last + 1].max()
            (speed,) = (
                _round_speeds(pull.held, step, step) if pull.held else _round_speeds(top, 2, 2)
            )
            start = self._post(self.places[pull.first]) if pull.first else self.start
            cues.append(Cue(start, POWER, speed))
            if pull is longest:
                first = start
            elif (end := self._post(self.places[pull.last])) > start:
                cues.append(Cue(end, COAST))
            else:
                cues.pop()
        last = min((cue.start for cue in cues if cue.start > first), default=np.inf)
        return _Family(cues, Cue(0, COAST), first, last)

    def _as_planned(self) -> Iterator[_Family]:
        braking, every = list(self._electric()), self.pulls
        shortest = min(every[1:], key=lambda pull: pull.last - pull.first, default=None)
        for kept in [every] + [[pull for pull in every if pull is not shortest]] * bool(shortest):
            for step in (1, 0)[: 1 + any(pull.held for pull in kept)]:
                yield self._family(kept, step, braking)

    def _simpler(self) -> Iterator[_Family]:
        """One speed and a coast, or two round speeds, for when the plan's shape keeps no time."""
        whole = self.start, np.inf
        steady = cruising(self.manual.held, self.plan.seconds - self.manual.lost_s[0]).max()
        for speed in _round_speeds(steady, 1, 3):
            yield _Family([Cue(self.start, POWER, speed)], Cue(0, COAST), *whole)
        for lower, higher in pairwise(_round_speeds(steady, -1, 2)):
            yield _Family([Cue(self.start, HOLD, higher)], Cue(0, HOLD, lower), *whole)

    def _told(self, family: _Family, moving: Cue) -> tuple[list[Cue], Told]:
        cues = sorted([*family.cues, moving]) if moving.start < self.end else family.cues
        cues = self._coasting_where_neutral(sorted(cues))
        return cues, Told.of(self.plan.seconds, *cues)

    def _timed(self, family: _Family, aim_s: float) -> Iterator[tuple[list[Cue], Told]]:
        """The cards nearest to the usual person's aim, as one cue moves: by post, and by speed."""
        posts = self.posts[(self.posts > family.first) & (self.posts < family.last)].tolist()

        @cache
        def ride(cue: Cue) -> AtoRide:
            return self.manual.ride(self._told(family, cue)[1])

        def around(cues: list[Cue]) -> list[Cue]:
            early = bisect_left(cues, True, key=lambda cue: ride(cue).time_s <= aim_s)
            return cues[max(early - 1, 0) : early + 1]

        def nearest(cues: list[Cue]) -> Iterator[tuple[list[Cue], Told]]:
            if cues:
                best = min(cues, key=lambda cue: abs(ride(cue).time_s - aim_s))
                yield self._told(family, best)

        by_post = around([family.moving._replace(start=post) for post in posts])
        yield from nearest(by_post)
        if by_post and family.moving.action == COAST:
            yield from nearest(around(_by_speed(ride(by_post[-1]).trace, by_post[-1], self.posts)))

    def _rank(self, card: Chosen) -> tuple[float, ...]:
        late_s = card.drives.times_s - self.plan.seconds
        off_s = max(
            abs(late_s.mean()) - _CLOSE_S, abs(late_s.mean()) + 2 * late_s.std() - _PUNCTUAL_S
        )
        cost = card.drives.energy_kwh(self.plan) + self.price * len(card.cues)
        return -card.drives.made.sum(), max(round(off_s, 1), 0), cost

    def best(self) -> Chosen:
        found, aim_s = list[Chosen](), self.plan.seconds
        for families in (self._as_planned, self._as_planned, self._simpler):
            cards = (card for family in families() for card in self._timed(family, aim_s))
            found += [
                Chosen(cues, told, self.manual.drives(told, self.people)) for cues, told in cards
            ]
            if best := min(found, key=self._rank, default=None):
                if self._rank(best)[:2] == (-len(self.people), 0):
                    break
                # Under low limits the slow lose more than the quick gain, so the aim moves.
                slower_s = best.drives.times_s.mean() - self.manual.ride(best.told).time_s
                aim_s = self.plan.seconds - float(slower_s)
        return min(found, key=self._rank)


def _by_speed(trace: Floats, cue: Cue, posts: Floats) -> list[Cue]:
    """Cues to coast at whole speeds near a drive's speed at a cue's post, if it still rises."""
    row = min(int(trace[:, POSITION].searchsorted(cue.start)), len(trace) - 1)
    rising = np.diff(trace[: row + 1, SPEED]) > _RISING_M_S2 * trace[1, TIME]
    if not rising[-1:].all():
        return []
    since = trace[np.flatnonzero(~rising).max(initial=0) + 1 : row + 1]
    places, speeds = since[:, POSITION], since[:, SPEED]
    top = math.ceil(speeds[-1] * KMH_PER_M_S)
    wanted = [kmh / KMH_PER_M_S for kmh in range(top - 6, top + 1) if kmh > speeds[0] * KMH_PER_M_S]
    near = (posts[np.abs(posts - np.interp(v, speeds, places)).argmin()] for v in wanted)
    return [Cue(float(post), COAST, at_speed=v) for post, v in zip(near, wanted, strict=True)]


def chosen(manual: Manual, plan: Plan, people: Records) -> Chosen:
    """Of the cards that these people keep time with, the thriftiest."""
    return _Chooser(manual, plan, people).best()
