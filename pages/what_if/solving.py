"""Solve a what-if case in two steps, so that its chart need not wait for its figures.

Scoring a run against its baselines takes longer than finding it. The two steps are two requests,
and a server process that missed the first simply does both.
"""

import threading
from collections import deque

from components.charts.base import thin
from components.charts.speed_chart import Backdrop, in_kmh
from engine import Optimization, Result, Scenario
from runtime.storage.items import new_id

# Few are kept, since a case on a line of 230 segments takes 100 MB.
_latest: deque["Solved"] = deque(maxlen=2)


class Solved:
    """Cases that differ only in their times share a backdrop, and its id."""

    def __init__(self, scenario: Scenario, like: "Solved | None") -> None:
        self.scenario, self._lock = scenario, threading.Lock()
        self._run: Optimization = Optimization(scenario, like=like._run if like else None)
        *_, last = self._run
        pairs = zip(self._run.courses, last.legs, strict=True)
        self.speeds = thin([(course.positions / 1e3, in_kmh(leg.speeds)) for course, leg in pairs])
        self.backdrop: Backdrop
        self.backdrop_id: str
        if like and like._run.courses is self._run.courses:
            self.backdrop, self.backdrop_id = like.backdrop, like.backdrop_id
        else:
            self.backdrop, self.backdrop_id = Backdrop.of_optimization(self._run), new_id()
        self._result: Result | None = None

    def result(self) -> Result:
        with self._lock:
            self._result = self._result or self._run.result()
            return self._result


def solved(scenario: Scenario) -> Solved:
    # Another thread may add a case meanwhile, so the search is in a copy.
    known = _latest.copy()
    found = next((each for each in known if each.scenario == scenario), None)
    if found is None:
        _latest.append(found := Solved(scenario, known[-1] if known else None))
    return found
