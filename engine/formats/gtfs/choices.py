"""Which route of a feed is meant, and on which days."""

import re

import pandas as pd

from engine.errors import InputError
from engine.formats.gtfs.feed import Feed
from engine.formats.reading import Reading

# Tram, metro, rail, cable tram, funicular and monorail, then the extended types that run on rails.
_RAIL = re.compile(r"[01257]|12|[13-69]\d\d|1400")
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MOST_NAMED = 12


def _chosen(reading: Reading, key: str, options: dict[str, str], where: str) -> str:
    """The only option needs no answer, but an answer that names none is never passed over."""
    only = next(iter(options)) if len(options) == 1 else None
    given = reading.answer(key) or only
    wrong = f"There is no {key} {given[:40]!r}. " if given and given not in options else ""
    named = [f"{name} ({label})" for name, label in options.items()]
    more = f"; and {len(named) - _MOST_NAMED} more" if len(named) > _MOST_NAMED else ""
    listed = f" {where} has {'; '.join(named[:_MOST_NAMED])}{more}."
    # A page shows the labels in its menu, so only a question that is still open lists them.
    text = f"{wrong}Which {key} is meant?{'' if given in options else listed}"
    return reading.ask(key, text, options, only)


def route_of(feed: Feed, reading: Reading) -> pd.Series:
    names = ["route_short_name", "route_long_name"]
    routes = feed.table("routes.txt", ["route_id"], [*names, "route_type", "agency_id"])
    if routes.empty:
        raise InputError("routes.txt: lists no route")
    routes = routes.drop_duplicates("route_id").set_index("route_id")
    on_rails = routes["route_type"].map(lambda kind: bool(_RAIL.fullmatch(kind)))
    # A city's few lines would be lost among its buses.
    offered = on_rails | (routes.index == reading.answer("route")) | (not on_rails.any())
    labels = {
        key: ": ".join(filter(None, parts)) or key
        for key, *parts in routes.loc[offered, names].itertuples()
    }
    chosen = _chosen(reading, "route", labels, "The feed")
    if not on_rails[chosen] and routes["route_type"][chosen]:
        reading.notices.append(f"The feed says that route {chosen} does not run on rails.")
    return routes.loc[chosen]


def _days(row: pd.Series) -> str:
    runs = "".join("1" if row[day] == "1" else "0" for day in _DAYS)
    days = {"1111111": "every day", "1111100": "Monday to Friday"}.get(runs) or ", ".join(
        day.title() for day in _DAYS if row[day] == "1"
    )
    start, end = (re.sub(r"(\d{4})(\d\d)", r"\1-\2-", row[c]) for c in ("start_date", "end_date"))
    return f"{days}, {start} to {end}" if days and start and end else days


def service_of(feed: Feed, trips: pd.DataFrame, reading: Reading) -> tuple[str, str]:
    """The service's id and its days. The one with most trips is offered first."""
    services = trips["service_id"].value_counts().index
    columns = [*_DAYS, "start_date", "end_date"]
    calendar = feed.table("calendar.txt", (), columns, service_id=set(services))
    days = {row["service_id"]: _days(row) for _, row in calendar.iterrows()}
    labels = {service: days.get(service) or "on listed dates" for service in services}
    chosen = _chosen(reading, "service", labels, "The route")
    return chosen, labels[chosen]
