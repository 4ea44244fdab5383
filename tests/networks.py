"""A feed small enough to work out in a moment, whose year can be counted by hand."""

import io
import zipfile
from itertools import accumulate

# Each route has its kind, its stations, and the metres and seconds between them.
ROUTES = {
    "A": (1, ["Harbour", "Market", "Airport"], [1000, 1500], [93, 121]),
    "B": (0, ["Market", "Zoo"], [800], [83]),
    "bus": (3, ["Harbour", "Zoo"], [900], [201]),
    "X": (1, [], [], []),
}
NORTH_M = {"Harbour": 0, "Market": 950, "Airport": 2400, "Zoo": 1700, "North": 680, "South": 0}
TRIPS = {"week": 4, "sunday": 2}


def clock(seconds):
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def feed(routes=ROUTES, agency="Bay Rail", slower_s=0, shape=()):
    """In each direction, four trips on six days of the week and two slower ones on Sundays."""
    names = sorted({name for _, stations, *_ in routes.values() for name in stations})
    tables = {
        "agency": ["agency_name", agency],
        "calendar": [
            "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
            "week,1,1,1,1,1,1,0,20250101,20251231",
            "sunday,0,0,0,0,0,0,1,20250101,20251231",
        ],
        "routes": ["route_id,route_type", *(f"{key},{kind}" for key, (kind, *_) in routes.items())],
        "stops": ["stop_id,stop_name,stop_lat,stop_lon"]
        + [f"{name},{name},{48 + NORTH_M[name] / 111_195},9" for name in names],
        "trips": ["route_id,service_id,trip_id,direction_id"],
        "stop_times": [
            "trip_id,stop_id,stop_sequence,arrival_time,departure_time,shape_dist_traveled"
        ],
    }
    for key, (_, stations, metres, seconds) in routes.items():
        runs = ((s, n, w) for s, count in TRIPS.items() for n in range(count) for w in (0, 1))
        for service, number, way in runs if stations else ():
            trip, step = f"{key}-{service}-{number}-{way}", 1 - 2 * way
            tables["trips"].append(f"{key},{service},{trip},{way}")
            more = 25 + slower_s + 9 * (service == "sunday")
            times = accumulate((s + more for s in seconds[::step]), initial=21_607 + 600 * number)
            calls = zip(stations[::step], times, accumulate(metres[::step], initial=0), strict=True)
            tables["stop_times"] += (
                f"{trip},{stop},{order},{clock(time)},{clock(time + 25)},{post}"
                for order, (stop, time, post) in enumerate(calls)
            )
    if shape:
        head, *trips = tables["trips"]
        tables["trips"] = [f"{head},shape_id", *(f"{trip},S" for trip in trips)]
        tables["shapes"] = ["shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon"]
        tables["shapes"] += (f"S,{n},{north},{east}" for n, (north, east) in enumerate(shape))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as package:
        for name, rows in tables.items():
            package.writestr(f"{name}.txt", "\n".join(rows))
    return file.getvalue()
