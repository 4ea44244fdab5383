import numpy as np
import pytest
from pytest import approx

from engine.recorded.inference import inferred_line
from engine.recorded.logbook import Log, Logbook
from tests.engine.recorded.rides import BACK, LINE, OUT, calls_of, file_of, journey, review
from tests.engine.recorded.simulator import phone, positions


@pytest.mark.parametrize("sensor", [phone, positions])
def test_a_ride_makes_a_line_with_its_timetable(sensor):
    made = journey(OUT + BACK[1:5] if sensor is phone else OUT)
    data = file_of(sensor(made))
    found = inferred_line(Logbook(logs=[Log.of("ride.csv", data)]))
    spacing = [np.diff([stop.post_m for stop in each.stations]) for each in (found, LINE)]
    assert spacing[0] == approx(spacing[1], abs=15)
    assert found.timetable.forward.running_s == approx([row[2] for row in made.truth[:6]], abs=4)
    assert {row.mark for row in (*found.stations, *found.speed_limits, found.timetable)} == {
        "inferred"
    }
    assert found.timetable.forward.precision == ("approximate",) * 6
    assert not any(found.has_limits())
    assert any(row.span == approx((3000, 3400), abs=50) for row in found.speed_limits)
    assert calls_of(review(data, on=found)) == [row[:2] for row in made.truth]


def test_stations_and_the_path_lie_where_the_log_has_them():
    def inferred(sensor):
        return inferred_line(Logbook(logs=[Log.of("ride.csv", file_of(sensor(journey())))]))

    # The simulator lays the line along a circle of 4 km around 47° N, 19° E.
    def off_m(post_m, latitude, longitude):
        east = np.radians(longitude - 19) * np.cos(np.radians(47))
        place = 6_371_000 * complex(east, np.radians(latitude - 47))
        return abs(place - 4000 * np.exp(1j * post_m / 4000))

    line = inferred(positions)
    for stop, true in zip(line.stations, LINE.stations, strict=True):
        assert off_m(true.post_m, stop.latitude, stop.longitude) < 10
    posts, *degrees = np.array(line.path).T
    for post in np.arange(0, line.length_m, 50):
        assert off_m(post, *(np.interp(post, posts, each) for each in degrees)) < 30
    assert inferred(phone).places == ()
