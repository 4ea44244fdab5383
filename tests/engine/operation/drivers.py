"""Scripted drives, whose faults are known."""

from engine.operation.drives import Drive

LONG = 3000


def scripted(lesson, *marks, **more):
    """Full power, then each notch from its place in m. It ends at the stand after the last one.

    A place that is not reached, or is passed, stands for 3 s after the last move or the halt.
    """
    moves = [(0, 5)]
    for place, notch in marks:
        ride = lesson.replay(Drive(steps=LONG, moves=moves, **more))
        reach = min(ride.course.positions[0] + place, ride.positions[-1])
        row = int(ride.positions.searchsorted(reach))
        is_met = reach < ride.positions[-1] and row > moves[-1][0]
        moves.append((row if is_met else max(row, moves[-1][0]) + 30, notch))
    ride = lesson.replay(Drive(steps=2 * LONG, moves=moves, **more))
    return Drive(steps=int(ride.positions.argmax()), moves=moves, **more)


def to_the_mark(lesson, *marks, notch=-4, miss_m=0.0, **more):
    """The same, with a last braking that is placed to stop so far past the mark."""
    low, high = marks[-1][0], lesson.course.length + 100
    for _ in range(13):
        drive = scripted(lesson, *marks, ((low + high) / 2, notch), **more)
        ride = lesson.replay(drive)
        if ride.emergency_brakes or ride.stop_error_m > miss_m:
            high = (low + high) / 2
        else:
            low = (low + high) / 2
    return drive
