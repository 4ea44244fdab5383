"""Hold a log's speeds against its positions and its odometer, which tell the same distance.

They are compared over many short spans, and the middle ratio counts. So places that lag, freeze or
jump here and there change nothing.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.physics.records import Floats
from engine.recorded.cleaning import SPARSEST_S, Say, has_speeds, stretches, summed
from engine.recorded.noise import FEWEST_SAMPLES
from engine.recorded.places import POSITIONS, fresh, placed, steps_between, witnesses
from engine.recorded.samples import Samples

M_S_PER_UNIT = {"m/s": 1.0, "km/h": 1 / 3.6, "mph": 0.44704, "knots": 1852 / 3600}

_SPAN_S, _FEWEST_SPANS, _MOVING_M_S = 15, 3, 2.0
# A worn wheel may be 8% off. Another unit must fit more closely, since knots are 15% from mph.
_AGREED, _ANOTHER_UNIT = 0.1, 0.06
# Neither a bend nor a lag makes so many spans in a row differ by this factor.
_APART, _SPANS_APART = 1.25, 4


@dataclass(frozen=True)
class _Comparison:
    """For each span in motion, its start, and the way by the speeds over that by the `witness`."""

    witness: str
    starts_s: Floats
    ratios: Floats

    @property
    def ratio(self) -> float:
        return float(np.median(self.ratios))


def _spans(log: Samples, witness: Samples) -> tuple[Floats, Floats]:
    """The starts and ratios of one log's spans. Without speeds, its odometer stands in."""
    values = log.speed_m_s if has_speeds(log) else log.odometer_m
    assert values is not None
    known = np.isfinite(log.time_s) & np.isfinite(values)
    times, values, witness = log.time_s[known], values[known], witness[known]
    seconds = np.abs(np.diff(times))
    steps = seconds * (values[1:] + values[:-1]) / 2 if has_speeds(log) else np.diff(values)
    clock, way, gaps = map(summed, (seconds, np.abs(steps), 1.0 * (seconds > SPARSEST_S)))
    # A place that is rounded or seldom renewed is right at the moment when it changes.
    rows = np.flatnonzero(placed(witness))
    rows = rows[fresh(witness[rows])]
    rows = rows[np.unique(clock[rows] // _SPAN_S, return_index=True)[1]]
    metres, seconds = np.abs(steps_between(witness[rows])), np.diff(clock[rows])
    kept = (np.diff(gaps[rows]) == 0) & (metres > _MOVING_M_S * seconds)
    return times[rows[:-1]][kept], np.diff(way[rows])[kept] / metres[kept]


def _comparisons(parts: Sequence[Samples]) -> Iterator[_Comparison]:
    spans: dict[str, list[tuple[Floats, Floats]]] = {}
    for log in parts:
        for name, witness in witnesses(log).items():
            if has_speeds(log) or (name == POSITIONS and log.odometer_m is not None):
                spans.setdefault(name, []).append(_spans(log, witness))
    for name, found in spans.items():
        starts, ratios = map(np.concatenate, zip(*found, strict=True))
        if len(ratios) >= _FEWEST_SPANS:
            yield _Comparison(name, starts, ratios)


def _fitting(comparison: _Comparison, read_in: str, within: float) -> str | None:
    ratio = comparison.ratio / M_S_PER_UNIT[read_in]
    misses = {unit: abs(ratio * factor - 1) for unit, factor in M_S_PER_UNIT.items()}
    best = min(misses, key=misses.__getitem__)
    return best if misses[best] < within else None


def unit_shown(parts: Sequence[Samples]) -> tuple[str, str] | None:
    """The unit of speeds that are still bare numbers, and what shows it."""
    found = _comparisons([log for log in parts if has_speeds(log)])
    return next(((u, c.witness) for c in found if (u := _fitting(c, "m/s", _AGREED))), None)


def _true_unit(found: Sequence[_Comparison], read_in: str) -> str | None:
    if not found or any(abs(each.ratio - 1) < _AGREED for each in found):
        return None
    unit = _fitting(found[0], read_in, _ANOTHER_UNIT)
    # An odometer may as well be the one that has miles for kilometres.
    is_sure = found[0].witness == POSITIONS or {unit, read_in} != {"km/h", "mph"}
    return unit if is_sure else None


def _disagreement(comparison: _Comparison, log: Samples) -> str | None:
    if abs(comparison.ratio - 1) >= _AGREED:
        return f"by {comparison.ratio:.2f} to 1 in distance, which no unit of speed settles"
    ratios = comparison.ratios
    apart = [*stretches(ratios > _APART), *stretches(ratios < 1 / _APART)]
    firsts = [first for first, end in apart if end - first >= _SPANS_APART]
    if not firsts:
        return None
    return f"for a minute or more from {log.when(comparison.starts_s[min(firsts)])}"


def _frozen(parts: Sequence[Samples]) -> set[str]:
    """The places that stay the same throughout a log whose train moves."""
    return {
        name
        for log in parts
        if log.speed_m_s is not None and (log.speed_m_s > _MOVING_M_S).sum() > FEWEST_SAMPLES
        for name, witness in witnesses(log).items()
        if placed(witness).any() and not fresh(witness[placed(witness)]).any()
    }


def _scaled(log: Samples, factor: float) -> Samples:
    assert log.speed_m_s is not None
    # A phone writes -1 for a speed that it does not know, in any unit.
    return replace(log, speed_m_s=np.where(log.speed_m_s == -1, -1, log.speed_m_s * factor))


def checked(parts: list[Samples], read_in: str | None, say: Say) -> list[Samples]:
    """Mend a wrong unit of speed, and say any other disagreement.

    `read_in` is the unit that the file claims, or None where it must stay.
    """
    found, measured = list(_comparisons(parts)), any(map(has_speeds, parts))
    if measured and read_in and (unit := _true_unit(found, read_in)):
        say(f"The speeds were read in {unit}, not in {read_in}, to agree with {found[0].witness}.")
        parts = [_scaled(log, M_S_PER_UNIT[unit] / M_S_PER_UNIT[read_in]) for log in parts]
        found = list(_comparisons(parts))
    for name in sorted(_frozen(parts)):
        say(f"Warning: the speeds show a ride, but {name} never moved. The speeds were used.")
    used = "speeds" if measured else "odometer's readings"
    for comparison in found:
        if how := _disagreement(comparison, parts[0]):
            say(
                f"Warning: the {used} differ from {comparison.witness} {how}. The {used} were "
                "used, so check both, their units and the times before you trust these runs."
            )
    return parts
