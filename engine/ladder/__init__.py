"""The saving against today, as a ladder: each step is measured from the one before."""

from engine.ladder.case import Case
from engine.ladder.climbing import Climb, climb
from engine.ladder.year import Ladder, a_year
from engine.studies.savings import Assumptions

__all__ = ["Case", "Climb", "Ladder", "a_year", "climb", "ladder"]


def ladder(case: Case, assumptions: Assumptions | None = None) -> Ladder:
    """A year's ladder. To try several prices, `climb` once and call `a_year` for each."""
    assumed = assumptions or Assumptions()
    return a_year(climb(case, assumed.both_directions), assumed)
