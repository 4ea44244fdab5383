"""Choose a card's few cues, by letting people drive to them."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from engine.driving.manual import Followed, Manual, Plan, Told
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
# A card keeps time if its mean arrival is this near, in seconds or as a share of the time.
_CLOSE_S, _CLOSE_SHARE = 1.0, 0.002
_PUNCTUAL_S = 5.0
_AIMS = 2
_CRAWLING = 1.5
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


class Rank(NamedTuple):
    """The least is the best. `slower_s` is the mean drive's time over the usual person's."""

    faults: int
    off_s: float
    cost_kwh: float
    slower_s: float


class Family(NamedTuple):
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

    def _cue_post(self, node: int) -> float:
        return self._post(self.places[node]) if node else self.start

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
            start, until = self._cue_post(first), self._post(float(reached))
            if start < until < self.end:
                yield from (Cue(start, BRAKE, speed, until), Cue(until, COAST))

    def _longest(self, kept: Sequence[Pull]) -> Pull:
        return max(kept, key=lambda pull: self.places[pull.last] - self.places[pull.first])

    def _family(self, kept: Sequence[Pull], step: int, braking: Sequence[Cue]) -> Family:
        """A cue to pull and one to coast for each pull. The longest one's end is left to move."""
        speeds, cues = self.plan.speeds, list(braking)
        longest = self._longest(kept)
        for pull in kept:
            # Where the train holds no speed, it is given one that it does not reach.
            top = _round_speeds(speeds[pull.first : pull.last + 1].max(), 2, 2)[0]
            held = [(node, _round_speeds(speed, step, step)[0]) for node, speed in pull.holds]
            pulling = [
                Cue(self._cue_post(node), POWER, v) for node, v in held or [(pull.first, top)]
            ]
            if pull is longest:
                cues, first = cues + pulling, pulling[-1].start
            elif (end := self._cue_post(pull.last)) > pulling[-1].start:
                cues += [*pulling, Cue(end, COAST)]
        last = min((cue.start for cue in cues if cue.start > first), default=np.inf)
        return Family(cues, Cue(0, COAST), first, last)

    def _as_planned(self) -> Iterator[Family]:
        braking, every = list(self._electric()), self.pulls
        shortest = min(every[1:], key=lambda pull: pull.last - pull.first, default=None)
        for kept in [every] + [[pull for pull in every if pull is not shortest]] * bool(shortest):
            for step in (1, 0)[: 1 + any(pull.holds for pull in kept)]:
                yield self._family(kept, step, braking)
        if braking:
            yield self._family(every, 1, [])
        if holds := self._longest(every).holds:
            # Two round speeds make the plan's one, and the rest of the plan stays as it is.
            cues, _, first, _ = self._family(every, 1, braking)
            last = self._cue_post(self._longest(every).last)
            lower = Cue(0, POWER, _round_speeds(holds[-1][1], 0, 0)[0])
            yield Family([*cues, Cue(last, COAST)], lower, first, last)

    def _simpler(self) -> Iterator[Family]:
        """One speed and a coast, or two round speeds, for when the plan's shape keeps no time."""
        whole = self.start, np.inf
        steady = cruising(self.manual.held, self.plan.seconds - self.manual.lost_s[0]).max()
        for speed in _round_speeds(steady, 1, 3):
            yield Family([Cue(self.start, POWER, speed)], Cue(0, COAST), *whole)
        for lower, higher in pairwise(_round_speeds(steady, -1, 2)):
            yield Family([Cue(self.start, HOLD, higher)], Cue(0, HOLD, lower), *whole)

    def _told(self, family: Family, moving: Cue) -> Told:
        cues = sorted([*family.cues, moving]) if moving.start < self.end else family.cues
        cues = self._coasting_where_neutral(sorted(cues))
        return Told.of(self.plan.seconds, *cues)

    def _timed(self, family: Family, aim_s: float) -> Iterator[Told]:
        """The cards nearest to the usual person's aim, as one cue moves: by post, and by speed."""
        posts = self.posts[(self.posts > family.first) & (self.posts < family.last)].tolist()

        @cache
        def ride(cue: Cue) -> AtoRide:
            return self.manual.ride(self._told(family, cue))

        def around(cues: list[Cue]) -> list[Cue]:
            early = bisect_left(cues, True, key=lambda cue: ride(cue).time_s <= aim_s)
            return cues[max(early - 1, 0) : early + 1]

        def nearest(cues: list[Cue]) -> Iterator[Told]:
            if cues:
                best = min(cues, key=lambda cue: abs(ride(cue).time_s - aim_s))
                yield self._told(family, best)

        by_post = around([family.moving._replace(start=post) for post in posts])
        yield from nearest(by_post)
        if by_post and family.moving.action == COAST:
            yield from nearest(around(_by_speed(ride(by_post[-1]).trace, by_post[-1], self.posts)))

    def _tried(self, told: Told) -> tuple[Rank, Followed]:
        plan, drives = self.plan, self.manual.drives(told, self.people)
        usual, late_s = self.manual.ride(told), drives.times_s - plan.seconds
        # A card must not count on the driver to save the train from stalling.
        slowest = np.minimum(_CRAWLING * self.manual.floor, plan.speeds / _CRAWLING)
        crawls = (np.interp(self.places, *usual.trace[:, [POSITION, SPEED]].T) < slowest)[
            2:-2
        ].any()
        off_s = abs(late_s.mean()) - max(_CLOSE_S, _CLOSE_SHARE * plan.seconds)
        # A spread past the punctual costs what that much reserve in the timetable would.
        reserve_s = max(2 * late_s.std() - _PUNCTUAL_S, 0)
        cost = drives.energy_kwh(plan) + plan.second_kwh * reserve_s + self.price * len(told.cues)
        faults = int(crawls) + int((drives.made == 0).sum())
        rank = Rank(faults, max(off_s, 0), cost, float(drives.times_s.mean()) - usual.time_s)
        return rank, Followed(told, drives, drives.energy_kwh(plan))

    def best(self) -> tuple[Rank, Followed]:
        found = list[tuple[Rank, Followed]]()
        for families in (self._as_planned, self._simpler):
            aim_s = self.plan.seconds
            for _ in range(_AIMS):
                cards = (card for family in families() for card in self._timed(family, aim_s))
                if not (tried := list(map(self._tried, cards))):
                    break
                rank, card = min(tried, key=itemgetter(0))
                found.append((rank, card))
                if not (rank.faults or rank.off_s):
                    # Under a table of losses, holding a speed with the brake may beat the plan.
                    if self.course.train.losses:
                        break
                    return rank, card
                # Under low limits the slow lose more than the quick gain, so the aim moves.
                aim_s = self.plan.seconds - rank.slower_s
        return min(found, key=itemgetter(0))


def _by_speed(trace: Floats, cue: Cue, posts: Floats) -> list[Cue]:
    """Cues to coast at whole speeds near a drive's speed at a cue's post, if it still rises."""
    row = min(int(trace[:, POSITION].searchsorted(cue.start)), len(trace) - 1)
    rising = np.diff(trace[: row + 1, SPEED]) > _RISING_M_S2 * trace[1, TIME]
    if not rising[-1:].all():
        return []
    since = trace[np.flatnonzero(~rising).max(initial=0) + 1 : row + 1]
    places, speeds = since[:, POSITION], since[:, SPEED]
    # A speed near the one from which the train pulls away could be mistaken for it.
    least, top = speeds[0] * KMH_PER_M_S + ROUND_KMH, math.ceil(speeds[-1] * KMH_PER_M_S)
    wanted = [kmh / KMH_PER_M_S for kmh in range(math.ceil(least), top + 1)]
    near = (posts[np.abs(posts - np.interp(v, speeds, places)).argmin()] for v in wanted)
    return [Cue(float(post), COAST, at_speed=v) for post, v in zip(near, wanted, strict=True)]


def chosen(manual: Manual, seconds: float, people: Records) -> Followed:
    """Of the cards that these people keep time with, the thriftiest."""
    tried = (_Chooser(manual, plan, people).best() for plan in manual.plans(seconds))
    return min(tried, key=itemgetter(0))[1]
