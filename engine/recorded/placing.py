"""One log laid on the line: its runs, and a report of all that is not among them."""

from collections.abc import Iterator, Sequence
from itertools import groupby, takewhile

import numpy as np

from engine.errors import InputError, located
from engine.formats.reading import AmbiguousError, Reading
from engine.formats.tables.columns import slug
from engine.model.line import Line
from engine.physics.records import Floats
from engine.recorded.cleaning import SPARSEST_S, Trace, summed, traces
from engine.recorded.locating import locate
from engine.recorded.logbook import MOST_ROWS, Log
from engine.recorded.matching import Match, Placed, matches
from engine.recorded.model import Doubt, Option, Report, Sketch
from engine.recorded.reading.files import read_log
from engine.recorded.samples import counted
from engine.recorded.stops import Movement, movements
from engine.units import KMH_PER_M_S

NONE = "none"
# Over a longer gap, a driver could have done anything.
LONGEST_GAP_S = 15.0
_GAP_WORTH_SAYING_S = 5.0
# A run is scaled to its segment's length. Past this, that would falsify its speeds.
_STRETCH_SHARE, _STRETCH_M = 0.04, 20
_WORN_SHARE = 0.03
_MOST_NOTES, _MOST_DOUBTS = 100, 20


def readable_traces(
    log: Log, reading: Reading, rows: int = MOST_ROWS, lenient: bool = False
) -> tuple[list[Trace], InputError | None]:
    """The traces, or the fault of a log that is passed over. Notices say what is left out."""
    try:
        parts = read_log(log.data, reading, rows)
    except InputError as error:
        if lenient or (log.zipped and not isinstance(error, AmbiguousError)):
            return [], error
        with located(log.name):
            raise
    return [trace for samples in parts for trace in traces(samples, reading.notices.append)], None


def _covers(found: Sequence[Trace]) -> str:
    metres, seconds = sum(t.length_m for t in found), sum(np.ptp(t.times) for t in found)
    return f"It covers {metres:,.0f} m in {seconds:,.0f} s"


def why_no_run(
    found: Sequence[Trace], moves: Sequence[Movement], fault: InputError | None, notes: list[str]
) -> str:
    """Why a log has no movement from stop to stop, and what to do. It is empty if there is one."""
    if isinstance(fault, AmbiguousError):
        return "It cannot be read before a question about its columns is answered."
    if fault:
        return f"It cannot be read: {fault}."
    if not found:
        causes = [note for note in notes if note.startswith("Left out")][-2:]
        advice = f"Give a log with a sample at least every {SPARSEST_S} s, and check its times."
        return " ".join(["It has too few samples that can be trusted.", *causes, advice])
    if any(movement.whole for movement in moves):
        return ""
    why = "the train never gets under way. Check the columns and units of speed and place"
    if moves:
        ends = {"begins": moves[0].rows.start == 0}
        ends["ends"] = moves[-1].rows.stop == len(moves[-1].trace.times)
        cut = " and ".join(end for end in ends if ends[end]) or "breaks off"
        why = f"it {cut} in motion. Record from before the train starts until it stands again"
    return f"{_covers(found)}, but has no run from stop to stop: {why}."


def _when(movement: Movement) -> str:
    return movement.trace.samples.when(movement.start_s)


def _away(metres: Floats) -> str:
    """The usual distance of those stops that are away from every station."""
    usual = float(np.median(metres[metres > 0]))
    return f"about {usual / 1000:,.1f} km" if usual > 1000 else f"about {round(usual, -1):.0f} m"


def _sketch(found: Sequence[Trace], points: int) -> Sketch:
    """The traces end to end, without the pauses between them."""
    every = 1 + sum(len(trace.times) for trace in found) // points
    times: list[float] = []
    speeds: list[float | None] = []
    for trace in found[:points]:
        start = times[-1] if times else 0.0
        seconds = (trace.times[::every] - trace.times[0] + start).round(1).tolist()
        times += [*seconds, seconds[-1]]
        speeds += [*(trace.speeds[::every] * KMH_PER_M_S).round(1).tolist(), None]
    return Sketch(time_s=times, speed_kmh=speeds)


class Placing:
    """A log's runs on a line. Where its stops fit both ways, `reverse` decides, or None asks."""

    def __init__(
        self,
        line: Line,
        log: Log,
        reverse: bool | None,
        rows: int = MOST_ROWS,
        lenient: bool = False,
    ) -> None:
        self._line, self._log, self._reverse = line, log, reverse
        self.reading = Reading(log.answers)
        self._say = self.reading.notices.append
        self._doubts: list[Doubt] = []
        self._moves: list[Movement] = []
        self._away_m: list[float] = []
        self.traces, self._fault = readable_traces(log, self.reading, rows, lenient)
        self._metres = sum(trace.length_m for trace in self.traces)
        self._seconds = sum(np.ptp(trace.times) for trace in self.traces)
        self.runs = [run for trace in self.traces for run in self._runs_of(trace)]

    def _name(self, run: Placed, last: Placed | None = None) -> str:
        last = last or run
        origin = self._line.stops(run.reverse)[run.origin]
        return f"{origin.name} – {self._line.stops(last.reverse)[last.destination].name}"

    def _option(self, runs: list[Placed]) -> Option:
        first = runs[0]
        stations = [self._line.stops(first.reverse)[first.origin]]
        stations += [self._line.stops(run.reverse)[run.destination] for run in runs]
        steps = np.abs(np.diff([station.post_m for station in stations]))
        out = list(takewhile(lambda run: run.reverse == first.reverse, runs))
        halts = sum(len(run.movements) - 1 for run in runs)
        return Option(
            answer=f"{'reverse' if first.reverse else 'forward'}-{first.origin + 1}",
            text=self._name(first, out[-1])
            + " and back" * (len(out) < len(runs))
            + (f", with {counted(halts, 'halt')}" if halts else ""),
            names=[station.name for station in stations],
            stations_m=summed(steps).tolist(),
        )

    def _settled(self, match: Match) -> list[Placed]:
        readings = match.readings
        moves = [movement for run in readings[0] for movement in run.movements]
        if match.sure and len(readings) == 1:
            return readings[0]
        key = f"stops.{slug(self._log.name.rpartition('/')[2])}.{len(self._doubts) + 1}"
        # Where two readings have the same answer, the likelier comes later and replaces the other.
        offered = [(self._option(runs), runs) for runs in reversed(readings)]
        options = {option.answer: (option, runs) for option, runs in offered}
        answer = self.reading.answer(key)
        likely = [name for name, (_, runs) in options.items() if runs[0].reverse == self._reverse]
        if answer not in (*options, NONE):
            answer = likely[0] if match.sure and len(likely) == 1 else None
            if answer:
                self._say(
                    f"The stops from {_when(moves[0])} fit both directions, and were taken as "
                    f"{options[answer][0].text}."
                )
        how = "in more than one way" if match.sure else "only loosely"
        self._doubts.append(
            Doubt(
                key=key,
                text=f"The {len(moves) + 1} stops from {_when(moves[0])} fit the line {how}. "
                "Where did the train run?",
                stops_m=np.cumsum([0, *(movement.metres for movement in moves)]).round().tolist(),
                options=[option for option, _ in reversed(options.values())],
                answer=answer,
            )
        )
        return options[answer][1] if answer in options else []

    def _length(self, run: Placed) -> float:
        stops = self._line.stops(run.reverse)
        return abs(stops[run.destination].post_m - stops[run.origin].post_m)

    def _compare_lengths(self, runs: list[Placed]) -> None:
        """Lengths that a feed gives as the crow flies are short of the track's."""
        metres = sum(movement.metres for run in runs for movement in run.movements)
        if runs and abs(excess := metres / sum(map(self._length, runs)) - 1) > _WORN_SHARE:
            more, speeds = ("longer", "low") if excess > 0 else ("shorter", "high")
            self._say(
                f"The runs from {_when(runs[0].movements[0])} are {abs(excess):.0%} {more} than "
                f"the line says. Unless the wheel is worn, correct the posts: runs are scaled to "
                f"them, so speeds and energies come out {speeds}."
            )

    def _is_trusted(self, run: Placed) -> bool:
        worst = max(run.movements, key=lambda movement: movement.gap_s)
        times = worst.trace.times[worst.rows]
        usual = float(np.median(np.diff(times))) if len(times) > 1 else 0.0
        gap = f"no sample for {worst.gap_s:,.0f} s from {worst.trace.samples.when(worst.gap[0])}"
        if worst.gap_s > max(LONGEST_GAP_S, min(2 * LONGEST_GAP_S, 2.1 * usual)):
            self._say(f"Left out the run {self._name(run)}: it has a gap, with {gap}.")
            return False
        length = self._length(run)
        if abs(run.measured_m - length) > _STRETCH_SHARE * length + _STRETCH_M:
            self._say(
                f"Left out the run {self._name(run)} from {_when(run.movements[0])}: it is "
                f"{run.measured_m:,.0f} m long, and the line has {length:,.0f} m. Check the posts."
            )
            return False
        if worst.gap_s > max(_GAP_WORTH_SAYING_S, 2.1 * usual):
            self._say(f"The run {self._name(run)} has {gap}. The fit bridges this gap.")
        return True

    def _runs_of(self, trace: Trace) -> Iterator[Placed]:
        found = movements(trace)
        whole = [movement for movement in found if movement.whole]
        self._moves += found
        matched: set[int] = set()
        where, by_position = locate(self._line, whole), []
        self._away_m += where.away_m.tolist()
        for match in matches(self._line, whole, where):
            runs = self._settled(match)
            by_position += runs * match.located
            matched |= {id(m) for run in runs or match.readings[0] for m in run.movements}
            yield from filter(self._is_trusted, runs)
        self._compare_lengths(by_position)
        numbers = {id(movement): number for number, movement in enumerate(whole)}
        for (is_whole, is_matched), group in groupby(found, lambda m: (m.whole, id(m) in matched)):
            moves = list(group)
            why = "its stops fit no stations" if is_whole else "the log begins or ends in motion"
            if not is_matched:
                if (
                    is_whole
                    and (away := where.away_m[numbers[id(moves[0])] :][: len(moves) + 1]).any()
                ):
                    why = f"it stops {_away(away)} from the nearest station"
                metres = sum(movement.metres for movement in moves)
                self._say(f"Left out {metres:,.0f} m from {_when(moves[0])}: {why}.")

    @property
    def warnings(self) -> list[str]:
        """The notes that cast doubt on its runs, for callers that show no report."""
        return [f"{self._log.name}: {note}" for note in self.reading.notices if "Warning:" in note]

    def verdict(self) -> str:
        if why := why_no_run(self.traces, self._moves, self._fault, self.reading.notices):
            return why
        covers, whole = _covers(self.traces), [m for m in self._moves if m.whole]
        if any(doubt.answer is None for doubt in self._doubts):
            return f"{covers}, but it is not clear between which stations."
        left_out = [note for note in self.reading.notices if "Left out the run" in note]
        if self._doubts or left_out:
            why = left_out[0] if left_out else "Its stops were answered as not on this line."
            return f"{covers}, but all its runs were left out. {why}"
        if any(self._away_m):
            return (
                f"{covers}, but stops {_away(np.array(self._away_m))} from the nearest station of "
                f"{self._line.name}. Check the line, and its stations' coordinates."
            )
        spacing = ", ".join(f"{movement.metres:,.0f}" for movement in whole[:5])
        return (
            f"{covers}, but its stops, {spacing}{' …' * (len(whole) > 5)} m apart, fit no "
            f"stations of {self._line.name}. Check the line, and the unit of speed."
        )

    def report(self, points: int) -> Report:
        notes = self.reading.notices
        more = [f"And {len(notes) - _MOST_NOTES:,} more."] if len(notes) > _MOST_NOTES else []
        return Report(
            name=self._log.name,
            simulated=self._log.simulated,
            understood=self.reading.understood,
            notes=notes[:_MOST_NOTES] + more,
            doubts=sorted(self._doubts, key=lambda doubt: doubt.answer is not None)[:_MOST_DOUBTS],
            verdict="" if self.runs else self.verdict(),
            unclear=isinstance(self._fault, AmbiguousError),
            length_m=self._metres,
            duration_s=self._seconds,
            sketch=_sketch(self.traces, points),
        )
