"""What a feed runs on each date, and the kinds of day that its year has."""

import random
from datetime import date, timedelta

import pytest
from pytest import approx

from engine import InputError
from tests.engine.formats.test_gtfs import LENGTHS, Feed

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Dated(Feed):
    """Each service has its own times of day, so that none repeats another's trips."""

    def __init__(self):
        super().__init__(usual=False)

    def runs(self, key, week, first=20260101, last=20261231):
        row = {"service_id": key, "start_date": first, "end_date": last}
        self.tables.setdefault("calendar", []).append(row | dict(zip(WEEKDAYS, week, strict=True)))
        return self

    def service(self, key, trips, week=None, first=20260101, last=20261231, **columns):
        start = 6 * 3600 + len(self.tables["trips"])
        for n in range(trips):
            self.trip("ABCD", start + 1800 * n, [95, 130, 80], LENGTHS, service_id=key, **columns)
        return self.runs(key, week, first, last) if week else self

    def on(self, key, *dates, kind=1):
        rows = ({"service_id": key, "date": day, "exception_type": kind} for day in dates)
        self.tables.setdefault("calendar_dates", []).extend(rows)
        return self

    def week(self, first=20260101, last=20261231):
        for service in (("wk", 10, "1111100"), ("sa", 6, "0000010"), ("su", 4, "0000001")):
            self.service(*service, first, last)
        return self

    def kinds(self, **answers):
        self.year = self.read(**answers).service
        return {day.name: (day.days_a_year, day.trip_count) for day in self.year.days}

    def labels(self):
        return next(asked.options for asked in self.reading.asked if asked.key == "service")


def near(**kinds):
    return {name.replace("_", " "): approx(kind, abs=0.02) for name, kind in kinds.items()}


WEEK = near(Monday_to_Friday=(5 * 365 / 7, 10), Saturday=(365 / 7, 6), Sunday=(365 / 7, 4))


def test_a_holiday_counts_as_the_day_whose_service_it_runs_and_a_closure_as_none():
    feed = Dated().week().on("wk", 20260101, 20260501, 20261225, kind=2).on("su", 20260501)
    assert feed.kinds() == near(Monday_to_Friday=(258, 10), Saturday=(52, 6), Sunday=(53, 4))
    assert (feed.year.mark, feed.year.caveats) == ("published", ())


def test_services_that_share_a_day_add_up_in_the_year_and_in_the_timetable():
    feed = Dated().runs("wk", "1111100").runs("mt", "1111000")
    for number in range(12):
        service = ("wk", "mt")[number % 2]
        feed.trip("ABCD", 21_600 + 300 * number, [95, 130, 80 + number % 2], service_id=service)
    for answers, last_s in (({}, 80), ({"service": "wk"}, 80), ({"service": "mt"}, 81)):
        assert feed.kinds(**answers) == near(Monday_to_Thursday=(209, 12), Friday=(52, 6))
        timetable = feed.read(**answers).timetable
        assert (timetable.forward.trips_a_day, timetable.forward.running_s[-1]) == (12, last_s)
        assert [band.headway_s for band in timetable.headways] == [300]


def test_the_default_service_has_most_trips_in_the_year():
    feed = Dated().service("fair", 20).on("fair", 20260704).service("wk", 3, "1111100")
    assert feed.read().timetable.forward.trips_a_day == 3
    assert feed.kinds() == near(Monday_to_Friday=(261, 3), Other_days=(1, 20))


def test_services_are_described_by_the_dates_that_run():
    days = [20260105 + n for n in range(14)]
    feed = Dated().service("all", 1, "1111111", days[0], days[-1]).service("x", 2).service("y", 1)
    feed.on("all", *(day for n, day in enumerate(days) if n % 7 != 5), kind=2).service("z", 1)
    feed.on("x", *days[:5], *days[7:12]).on("y", days[6]).read()
    assert feed.labels() == {
        "x": "Monday to Friday, 2026-01-05 to 2026-01-16",
        "all": "Saturday, 2026-01-10 to 2026-01-17",
        "y": "on 2026-01-11",
        "z": "on no date",
    }
    assert "their trips were not counted: z." in feed.notices


@pytest.mark.parametrize("last", [20260111, 20260114, 20260203])
def test_a_short_feed_is_scaled_so_that_no_weekday_counts_twice(last):
    feed = Dated().week(20260105, last)
    assert feed.kinds() == WEEK
    assert (feed.year.days_a_year, feed.year.mark) == (approx(365), "inferred")
    assert "scaled to a year" in feed.year.caveats[0]
    assert "scaled to a year" in feed.notices


@pytest.mark.parametrize(
    ("first", "last", "trips"),
    [(20251201, 20260131, 1), (20260110, 99991231, 1), (20251229, 20260208, 2)],
)
def test_dates_on_which_only_a_few_services_are_valid_do_not_count(first, last, trips):
    feed = Dated().service("main", 9, "1111111", 20260105, 20260201)
    feed.service("few", trips, "1111111", first, last)
    assert feed.kinds() == {"Every day": approx((365, 9 + trips), abs=0.2)}


def test_a_quiet_season_counts_and_so_does_each_of_several_years():
    feed = Dated().service("all", 3, "1111111").service("summer", 6, "1111111", 20260601, 20260831)
    assert feed.kinds() == near(Every_day=(365, 3 + 6 * 92 / 365))
    feed = Dated().service("a", 10, "1111111").service("b", 20, "1111111", 20270101, 20271231)
    assert feed.kinds() == near(Every_day=(365, 15))
    assert "scaled to a year" in feed.year.note


def test_a_feed_without_end_counts_the_year_whose_holidays_it_lists():
    feed = Dated().service("all", 5, "1111111", "00010101", 99991231)
    assert feed.on("all", 20260101, 20261225, kind=2).kinds() == near(Every_day=(363, 5))


def test_a_route_that_runs_for_a_part_of_the_feed_runs_that_part_of_the_year():
    feed = Dated().week().service("summer", 4, "1111111", 20260601, 20260831, route_id="beach")
    feed.tables["routes"].append({"route_id": "beach", "route_type": 0})
    assert feed.kinds(route="beach") == near(Every_day=(92, 4))
    assert "only 92 of the 365 days" in feed.year.caveats[0]


def test_a_single_date_or_none_is_taken_for_every_day():
    single = Dated().service("a", 5).on("a", 20260310)
    for feed in (single, Dated().service("a", 5).service("b", 2)):
        assert feed.kinds() == near(Every_day=(365, 5))
        assert feed.year.mark == "assumed"
        assert "every day of the year" in feed.year.caveats[0]


def test_a_trip_that_another_service_repeats_counts_once_on_the_dates_that_they_share():
    feed = Dated().runs("a", "1111100").runs("b", "0000111")
    for service in "aab":
        feed.trip("ABCD", 21_600, [95, 130, 80], service_id=service)
    assert feed.kinds() == near(Every_day=(365, 1))
    assert feed.read().timetable.forward.trips_a_day == 1
    assert "Duplicate trips were left out: up to 2 a day" in feed.notices


@pytest.mark.parametrize("seed", range(8))
def test_random_calendars_give_the_trips_of_a_count_date_by_date(seed):
    rng, feed = random.Random(seed), Dated().service("base", 3, "1111111")
    year, total = [date(2026, 1, 1) + timedelta(n) for n in range(365)], 3 * 365
    for key in "abcd":
        week, trips = f"{rng.randrange(128):07b}", rng.randint(1, 3)
        first, last = sorted(rng.sample(year, 2))
        added, removed = (special := rng.sample(year, 30))[:10], special[10:]
        feed.service(key, trips, week, f"{first:%Y%m%d}", f"{last:%Y%m%d}")
        feed.on(key, *added).on(key, *removed, kind=2)
        usual = {day for day in year if first <= day <= last and week[day.weekday()] == "1"}
        total += trips * len(usual.union(added).difference(removed))
    assert sum(days * trips for days, trips in feed.kinds().values()) == approx(total, rel=1e-5)
    assert feed.year.days_a_year == approx(365)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("calendar", "end_date", "31.12.2026"), "calendar.txt: row 2, end_date: '31.12.2026'"),
        (("calendar", "friday", "yes"), "row 2, friday: 'yes' should be 0 or 1"),
        (("calendar_dates", "date", 20260230), "calendar_dates.txt: row 2, date: '20260230'"),
        (("calendar_dates", "exception_type", 0), "should be 1 to add a date, or 2 to remove it"),
    ],
)
def test_a_bad_date_is_named(change, message):
    with pytest.raises(InputError, match=message):
        Dated().week().on("su", 20260501).set(*change).read()
