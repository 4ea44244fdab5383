"""Where the modules and names of earlier releases are now. Paths count from `engine`."""


def _into(new: str, old: str, names: str) -> dict[str, str]:
    return {f"{old}.{name}".lstrip("."): f"{new}.{name}" for name in names.split()}


def _now_in(module: str, names: str) -> dict[str, str]:
    return {name: f"{module}:{name}" for name in names.split()}


def _taking(old: str, new: str, functions: str) -> dict[str, dict[str, str]]:
    return {name: {old: new} for name in functions.split()}


_LADDER = "released.ladder"
_RUNGS = ("added_time", "driving", "dwells", "equipment", "searched", "sharing")

# Old module: new module.
MODULES = {
    "drivable": "driving",
    "drivable.run": "driving.ride",
    "formats.datasheet.values": "formats.datasheet.train",
    "formats.gtfs.choices": "formats.gtfs.line",
    "formats.line_tables.blocks": "formats.line_tables.sorting",
    "formats.overlaps": "formats.assembly",
    "formats.tables.rows": "formats.tables.headings",
    "formats.templates": "templates",
    "formats.timetable_assembly": "formats.assembly",
    "formats.ttobench_writer": "formats.documents.ttobench",
    "ladder": _LADDER,
    "ladder.trip": "savings.trip",
    **{f"ladder.{name}": _LADDER for name in ("baselines", "case", "climbing", "logged", "rungs")},
    **{f"ladder.{name}": _LADDER for name in ("today", "year", *(f"rungs.{r}" for r in _RUNGS))},
    "optimal": "solver.optimal",
    "physics.rooms": "solver.kernels.constraints",
    "recorded.today": "recorded.segments",
    "settings": "model.settings",
    "studies.savings": "savings.yardsticks",
    "timetable": "planning.schedule",
    **_into("formats.documents", "formats", "foreign journey railtoolkit ttobench"),
    **_into("planning", "", "optimization scoring tables windows"),
    **_into("search", "", "heuristic history methods objectives progress published strategies"),
    **_into("search.optimizers", "search", "base bee_colony big_bang binary_ga differential"),
    **_into("search.optimizers", "search", "firefly fronts genetic_annealing mopso nsga2"),
    **_into("search.optimizers", "search", "operators real_ga variable_ga"),
    **_into("solver.kernels", "physics", "barrier gates tridiagonal"),
}

# By old module, old name: new name, after `module:` where it lies in another module.
NAMES = {
    "operation.card": {"ROUND_KMH": "driving.cues:ROUND_KMH", "Family": "driving.cues:Family"},
    "operation.training": {
        **_now_in("operation.drives", "LONGEST_DRIVE_STEPS NOTCHES WEIGHTS"),
        **_now_in("operation.exercise", "MOST_SEGMENTS"),
    },
    "drivable.run": {"Run": "AtoRide"},
    "formats.datasheet.effort": {"Table": "EffortTable"},
    "formats.gtfs": {"Source": "FeedFile"},
    "formats.gtfs.feed": {
        "opened": "formats.gtfs:opened",
        **_now_in("formats.gtfs.cells", "refuse numbers seconds"),
    },
    "formats.gtfs.trips": {"Trip": "FeedTrip", "Window": "Repetition"},
    "formats.line_tables.parts": {
        "Part": "LinePart",
        **_now_in("formats.line_tables.stops", "stops_of unnamed_stops"),
    },
    "formats.tables.numbers": {"Units": "formats.units:Units"},
    "heuristic": {"Trip": "Encoding"},
    "ladder.case": _now_in("savings.railway", "MOST_ADDED_TIME_PCT"),
    "ladder.climbing": {"Step": "Measure", **_now_in("savings.trip", "SAME_TIME_S on_board")},
    **{f"ladder.rungs.{name}": {"rung": f"{name}_rung"} for name in _RUNGS},
    "ladder.trip": {"Leg": "SegmentRide"},
    "ladder.year": {"Worth": "Yearly"},
    "library": {"Source": "Origin"},
    "operation.traffic": {"Service": "Convoy"},
    "recorded.model": {"Run": "RecordedRun"},
    "recorded.reading.times": {"STAMP": "formats.clock:STAMP"},
    "recorded.today": {
        "Habit": "RecordedSegment",
        "all_habits": "all_recorded_segments",
        "habits": "recorded_segments",
    },
    "reports.listings": {"ladder_table": "year_table"}
    | _now_in("reports.assumed", "assumption_rows input_rows"),
    "reports.sentences": {"of_the_proposal": "same_timetable"},
    "reports.statement": _now_in(_LADDER, "as_ladder")
    | _now_in("reports.colours", "INK SOFT ACCENT PALE GREY RUST"),
    "search": _now_in("search.optimizers", "OPTIMIZERS Optimizer"),
    "studies.savings": _now_in("savings.assumptions", "Prices"),
    "supply.billing": {"Part": "Period", "Timing": "Synchronized"},
    "supply.loads_file": {"Table": "LoadRows"},
    "supply.service": {"Run": "SegmentLoad", "Service": "RegularService", "Trip": "TripLoad"},
    "supply.study": {"Today": "LoadedSupply", "today": "under_runs"},
}

# By old module and function, old argument: new argument.
ARGUMENTS = {
    "recorded.advice": _taking("habit", "recorded", "advice exercise"),
    "recorded.findings": _taking("habits", "segments", "ranked"),
    "reports.listings": _taking("ladder", "account", "ladder_table trip_table demand_table")
    | _taking("ladder", "account", "detail_tables direction_tables assumption_rows input_rows"),
    "reports.sentences": _taking("ladder", "account", "conclusion caveat at_equal_time notes")
    | _taking("ladder", "account", "of_the_proposal against_the_bill"),
    "reports.statement": _taking("ladder", "account", "range_cases"),
    "reports.waterfall": _taking("ladder", "account", "waterfall_of"),
    "reports.workbook": _taking("ladder", "account", "write"),
}
