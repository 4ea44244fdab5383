"""Where the modules and names of earlier releases are now. Paths count from `engine`."""


def _into(new: str, old: str, names: str) -> dict[str, str]:
    return {f"{old}.{name}".lstrip("."): f"{new}.{name}" for name in names.split()}


# Old module: new module. An empty one has only the names that NAMES gives it.
MODULES = {
    "drivable": "driving",
    "drivable.run": "driving.ride",
    "formats.datasheet.values": "formats.datasheet.train",
    "formats.gtfs.choices": "formats.gtfs.line",
    "formats.line_tables.blocks": "formats.line_tables.sorting",
    "formats.line_tables.stops": "formats.line_tables.parts",
    "formats.overlaps": "formats.assembly",
    "formats.tables.rows": "formats.tables.headings",
    "formats.templates": "templates",
    "formats.timetable_assembly": "formats.assembly",
    "formats.ttobench_writer": "formats.documents.ttobench",
    "optimal": "solver.optimal",
    "physics.rooms": "solver.kernels.constraints",
    "recorded.today": "recorded.segments",
    "settings": "model.settings",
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
    "drivable.run": {"Run": "AtoRide"},
    "formats.datasheet.effort": {"Table": "EffortTable"},
    "formats.gtfs": {"Source": "FeedFile"},
    "formats.gtfs.feed": {"opened": "formats.gtfs:opened"},
    "formats.gtfs.trips": {"Trip": "FeedTrip", "Window": "Repetition"},
    "formats.line_tables.parts": {"Part": "LinePart"},
    "formats.tables.numbers": {"Units": "formats.units:Units"},
    "heuristic": {"Trip": "Encoding"},
    "library": {"Source": "Origin"},
    "operation.traffic": {"Service": "Convoy"},
    "recorded.model": {"Run": "RecordedRun"},
    "recorded.reading.times": {"STAMP": "formats.clock:STAMP"},
    "recorded.today": {
        "Habit": "RecordedSegment",
        "all_habits": "all_recorded_segments",
        "habits": "recorded_segments",
    },
    "search": {name: f"search.optimizers:{name}" for name in ("OPTIMIZERS", "Optimizer")},
    "supply.billing": {"Part": "Period", "Timing": "Synchronized"},
    "supply.loads_file": {"Table": "LoadRows"},
    "supply.service": {"Run": "SegmentLoad", "Service": "RegularService", "Trip": "TripLoad"},
    "supply.study": {"Today": "LoadedSupply"},
}

# By old module and function, old argument: new argument.
ARGUMENTS: dict[str, dict[str, dict[str, str]]] = {}
