"""What was read, in a few figures by which its owner can tell that it is right."""

from collections.abc import Iterator
from itertools import pairwise

from engine.model.line import Line
from engine.model.train import Train
from engine.units import KMH_PER_M_S

# Beyond these, a wrong unit is likelier than a real railway.
_SHORTEST_SEGMENT_M = 20
_LONGEST_SEGMENT_M = 400_000
_STEEPEST_PERMILLE = 100
_GENTLEST_PERMILLE = 0.2
_MOST_HEIGHT_M = 2000
_TOP_LIMITS_KMH = 15, 400
_SLOWEST_KMH = 6


def _steepest(line: Line) -> float:
    low, high = sorted((line.stations[0].post_m, line.stations[-1].post_m))
    on_line = (row for row in line.gradients if row.span[1] > low and row.span[0] < high)
    return max((abs(row.gradient_permille) for row in on_line), default=0)


def height_gained_m(line: Line) -> float:
    """Returns how much higher the last station lies than the first."""
    first, last = line.stations[0].post_m, line.stations[-1].post_m
    low, high = sorted((first, last))
    rise = sum(
        row.gradient_permille / 1000 * max(min(row.span[1], high) - max(row.span[0], low), 0)
        for row in line.gradients
    )
    return rise if last > first else -rise


def _minutes(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"


def facts(item: Line | Train) -> dict[str, str]:
    if isinstance(item, Train):
        mass = f"{(item.mass_kg + item.payload_kg) / 1000:,.4g} t"
        found = {"Train": item.name, "Mass": mass, "Top speed": f"{item.max_speed_kmh:.4g} km/h"}
        return found | ({"Losses": "by its table"} if item.losses else {})
    limit, none = max((row.limit_kmh for row in item.speed_limits), default=None), "not given"
    height = f"{round(height_gained_m(item), 1) + 0:,.1f} m"
    found = {
        "Length": f"{round(item.length_m, 1):,.10g} m",
        "Stops": str(len(item.stations)),
        "Steepest slope": f"{_steepest(item):.3g}‰" if item.gradients else none,
        "Height gained": height if item.gradients else none,
        "Top limit": f"{limit:.4g} km/h" if limit else none,
    }
    if item.timetable:
        found["Running time"] = _minutes(sum(item.timetable.forward.running_s))
        if item.timetable.forward.dwell_s:
            found["Dwells"] = _minutes(sum(item.timetable.forward.dwell_s))
    return found


def sentence(item: Line | Train) -> str:
    figures = (f"{name.lower()} {value}" for name, value in facts(item).items() if name != "Train")
    if isinstance(item, Train):
        return f"Train {item.name}: {', '.join(figures)}."
    ends = f"{item.stations[0].name} to {item.stations[-1].name}"
    return f"Line {item.name}, {ends}: {', '.join(figures)}."


def doubts(line: Line) -> Iterator[str]:
    """Yields a notice for each figure that makes no sense for a railway."""
    lengths = [abs(b.post_m - a.post_m) for a, b in pairwise(line.stations)]
    if min(lengths) < _SHORTEST_SEGMENT_M:
        yield f"The shortest segment is only {min(lengths):g} m long: check its unit."
    if max(lengths) > _LONGEST_SEGMENT_M:
        yield f"The longest segment is {max(lengths) / 1000:,.0f} km long: check its unit."
    steepest, height = _steepest(line), height_gained_m(line)
    if steepest > _STEEPEST_PERMILLE or 0 < steepest < _GENTLEST_PERMILLE:
        yield f"The steepest slope is {steepest:.3g}‰: check the unit of the gradients."
    elif abs(height) > _MOST_HEIGHT_M:
        yield f"The termini are {abs(height):,.0f} m apart in height: check the gradients' signs."
    top = max((row.limit_kmh for row in line.speed_limits), default=None)
    if top and not _TOP_LIMITS_KMH[0] <= top <= _TOP_LIMITS_KMH[1]:
        yield f"The top limit is {top:.4g} km/h: check the unit of the limits."
    times = line.timetable.forward.running_s if line.timetable else ()
    for name, length, time_s in zip(line.segment_names(), lengths, times, strict=False):
        speed = KMH_PER_M_S * length / time_s
        if not _SLOWEST_KMH <= speed <= (top or _TOP_LIMITS_KMH[1]):
            yield f"The timetable runs {name} at a mean of {speed:,.0f} km/h: check its times."
            break
