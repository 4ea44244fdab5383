"""The measures one after another, each from where the one before leaves the railway."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from engine.savings.measures import MEASURES
from engine.savings.measures.base import Measure
from engine.savings.railway import Railway
from engine.savings.working import Working


class Stage(NamedTuple):
    """A measure, with how the railway works before it and after it."""

    measure: Measure
    before: Working
    after: Working


def stages(railway: Railway, working: Working) -> Iterator[Stage]:
    for changes in MEASURES:
        for measure, after in changes(railway, working):
            yield Stage(replace(measure, counted=bool(after)), working, after or working)
            working = after or working
