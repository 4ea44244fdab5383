"""The rows of `paths` for the modules that `engine.savings` replaced."""

from engine.released.paths import ARGUMENTS, MODULES, NAMES


def _from(module: str, names: str) -> dict[str, str]:
    return {name: f"{module}:{name}" for name in names.split()}


_LADDER, _RUNGS = "released.ladder", {"driving": "driven", "sharing": "shared", "dwells": "timed"}
_RUNGS |= {"added_time": "stretched", "searched": "searched", "equipment": "equipped"}
MODULES |= {f"ladder{part}": _LADDER for part in ("", ".baselines", ".case", ".climbing")}
MODULES |= {f"ladder.{part}": _LADDER for part in ("logged", "rungs", "today", "year")}
MODULES |= {f"ladder.rungs.{rung}": _LADDER for rung in _RUNGS}
MODULES |= {"ladder.trip": "savings.trip", "studies.savings": "savings.yardsticks"}
NAMES |= {f"ladder.rungs.{rung}": {"rung": name} for rung, name in _RUNGS.items()}
NAMES |= {
    "ladder.case": _from("savings.railway", "MOST_ADDED_TIME_PCT"),
    "ladder.climbing": {"Step": "Measure", **_from("savings.trip", "SAME_TIME_S on_board")},
    "ladder.trip": {"Leg": "SegmentRide"},
    "ladder.year": {"Worth": "Yearly"},
    "reports.listings": {"ladder_table": "year_table"},
    "reports.sentences": {"of_the_proposal": "same_timetable"},
    "reports.statement": _from(_LADDER, "as_ladder"),
    "studies.savings": _from("savings.assumptions", "Prices"),
}
NAMES["supply.study"] |= {"today": "under_runs"}
_OF_A_LADDER = {
    "listings": "ladder_table trip_table demand_table detail_tables direction_tables "
    "assumption_rows input_rows",
    "sentences": "conclusion caveat at_equal_time of_the_proposal against_the_bill notes",
    "statement": "range_cases",
    "waterfall": "waterfall_of",
    "workbook": "write",
}
for _module, _names in _OF_A_LADDER.items():
    ARGUMENTS[f"reports.{_module}"] = {name: {"ladder": "account"} for name in _names.split()}
