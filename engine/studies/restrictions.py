"""Impose a speed limit on a stretch of a line, or lift those that are there."""

from typing import Self

from pydantic import Field

from engine.errors import CannotRunError, InputError
from engine.model.base import Frozen
from engine.model.line import Line, SpeedLimit
from engine.model.scenario import Scenario
from engine.recorded.limits import given, outside, overlap_m

_SLIDER_STEP_M = 10
_TOUCHING_M = 0.001


def between_posts(limit: SpeedLimit) -> str:
    return "between posts {:,.0f} and {:,.0f} m".format(*limit.span) + limit.way_text


def imposed(line: Line, limit: SpeedLimit) -> Line:
    return line.changed(speed_limits=(*line.speed_limits, limit))


def _reaches(stretch: SpeedLimit, row: SpeedLimit) -> bool:
    """A limit that only touches the stretch stays, but one at a single post within it does not."""
    is_within = overlap_m(row, stretch) >= min(_TOUCHING_M, row.span[1] - row.span[0])
    return is_within and row.shares_a_way(stretch)


def lifted(line: Line, to: SpeedLimit) -> Line:
    """The line with its lower limits on this stretch raised. Beyond its ends they stay.

    Only a given limit can be lifted, since nobody knows what holds trains back elsewhere.
    """
    lower = [row for row in given(line) if row.limit_kmh < to.limit_kmh and _reaches(to, row)]
    if not lower:
        raise CannotRunError(
            f"There is no limit to lift: none under {to.limit_kmh:g} km/h is given "
            f"{between_posts(to)}."
        )
    rows = [row for row in line.speed_limits if row not in lower]
    if to.way != "both":
        other = "forward" if to.way == "reverse" else "reverse"
        rows += [row.changed(way=other) for row in lower if row.way == "both"]
        lower = [row.changed(way=to.way) for row in lower]
    for row in lower:
        # A sliver that is left over would hold trains back as much as the whole limit did.
        start, end = (
            cut if side * (own - cut) > _SLIDER_STEP_M else own
            for side, own, cut in zip((-1, 1), row.span, to.span, strict=True)
        )
        raised = row.changed(start_m=start, end_m=end, limit_kmh=to.limit_kmh)
        rows += [raised, *outside([row], [raised])] if start < end else [raised]
    return line.changed(speed_limits=rows)


def _along(scenario: Scenario) -> list[float]:
    stops = scenario.line.stops(scenario.reverse)
    return [abs(stop.post_m - stops[0].post_m) for stop in stops]


def _origin(scenario: Scenario) -> tuple[float, int]:
    """The post of the first stop, and whether posts rise or fall from there."""
    stops = scenario.line.stops(scenario.reverse)
    return stops[0].post_m, 1 if stops[-1].post_m > stops[0].post_m else -1


class Restriction(Frozen):
    """A speed limit whose ends count from the first stop in the direction of travel."""

    from_m: float = Field(ge=0)
    to_m: float = Field(ge=0)
    limit_kmh: float = Field(ge=1, le=1000)

    @classmethod
    def of(cls, limit: SpeedLimit, scenario: Scenario) -> Self:
        """The part of a limit that lies between the termini."""
        (first, sign), length = _origin(scenario), _along(scenario)[-1]
        near, far = sorted(min(max(sign * (post - first), 0), length) for post in limit.span)
        return cls(from_m=near, to_m=far, limit_kmh=limit.limit_kmh)

    @property
    def length_m(self) -> float:
        return abs(self.to_m - self.from_m)

    def by_post(self, scenario: Scenario) -> SpeedLimit:
        along, (first, sign) = _along(scenario), _origin(scenario)
        near, far = sorted((self.from_m, self.to_m))
        place = f"The restriction from {near:,.0f} to {far:,.0f} m"
        if far > along[-1] + _SLIDER_STEP_M:
            raise InputError(f"{place} passes the end of the line, at {along[-1]:,.0f} m.")
        if not any(near < along[n] and far > along[n - 1] for n in scenario.segment_numbers):
            raise InputError(f"{place} lies on none of the chosen segments.")
        start, end = (first + sign * distance for distance in (self.from_m, self.to_m))
        return SpeedLimit(start_m=start, end_m=end, limit_kmh=self.limit_kmh)

    def imposed_on(self, scenario: Scenario) -> Scenario:
        return scenario.changed(line=imposed(scenario.line, self.by_post(scenario)))

    def lifted_on(self, scenario: Scenario) -> Scenario:
        return scenario.changed(line=lifted(scenario.line, self.by_post(scenario)))
