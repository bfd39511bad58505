"""Faces of a 1,000 m tunnel that are planned at 5 m a day."""

from dataclasses import astuple, replace

import pytest

from tests.cases import plain_tunnel
from tunnelopt.answers.variance import variance_of
from tunnelopt.model.inputs import Advance, CalendarPeriod
from tunnelopt.model.schedule import ScheduledFace


def planned(from_m, to_m, start_day):
    finish_day = start_day + abs(to_m - from_m) / 5
    return ScheduledFace(from_m, to_m, "crew", "", start_day, finish_day, 0)


@pytest.mark.parametrize(
    ("readings", "baseline", "ahead_m_and_days_pace_share"),
    [
        ([(20, 0, 60), (50, 0, 150)], [], (-100, -20, 3, 0.6)),
        ([(50, 1000, 700)], [], (50, 10, 6, 1.2)),
        ([(20, 0, 60), (50, 0, 150)], [planned(0, 1000, 30)], (50, 10, 3, 0.6)),
        # The pace is that of the last 90 days.
        ([(10, 0, 10), (20, 0, 200), (110, 0, 290)], [], (-260, -52, 1, 0.2)),
        # The baseline stops at 400 m, so no more than that is due.
        ([(100, 0, 300)], [planned(0, 400, 0), planned(1000, 400, 0)], (-100, -40, 3, 0.6)),
        # A baseline from the head of day 20, and one from today's, which says nothing.
        ([(20, 0, 60), (50, 0, 150)], [planned(60, 1000, 20)], (-60, -12, 3, 0.6)),
        ([(20, 0, 60), (50, 0, 150)], [planned(150, 1000, 50)], (-100, -20, 3, 0.6)),
    ],
)
def test_a_face_s_variance(readings, baseline, ahead_m_and_days_pace_share):
    tunnel = plain_tunnel(progress=tuple(Advance(*reading) for reading in readings))
    (variance,) = variance_of(tunnel, baseline).faces
    assert astuple(variance)[-5:-1] == pytest.approx(ahead_m_and_days_pace_share)


def test_a_face_that_is_through_loses_no_more_time():
    readings = [(80, 0, 400), (120, 0, 400), (120, 1000, 400)]
    tunnel = plain_tunnel(progress=tuple(Advance(*reading) for reading in readings))
    first, _ = variance_of(tunnel, ()).faces
    assert (first.is_open, first.day, first.ahead_days) == (False, 80, pytest.approx(0))


def test_the_baseline_keeps_its_days():
    tunnel = plain_tunnel(progress=(Advance(50, 0, 150),))
    one, other = variance_of(tunnel, [planned(0, 430, 7), planned(1000, 430, 0)]).baseline
    assert (one.at_m, one.days) == ([0, 430], pytest.approx([7, 93]))
    assert (other.at_m[:2], other.days[-1]) == ([1000, 430], pytest.approx(114))


def test_a_stop_in_the_calendar_puts_no_face_behind():
    stop = (CalendarPeriod(20, 49),)
    tunnel = plain_tunnel(calendar=stop, progress=(Advance(10, 0, 50), Advance(40, 0, 100)))
    variance = variance_of(tunnel, [replace(planned(0, 1000, 0), finish_day=230)])
    assert astuple(variance.faces[0])[6:10] == pytest.approx((0, 0, 5, 1))
    (track,) = variance.baseline
    assert (track.at_m, track.days) == ([0, 100, 100, 1000], [0, 20, 50, 230])


def test_each_tube_is_read_in_its_own_chainage():
    readings = (Advance(50, 0, 150, tube="left"), Advance(50, 0, 200, tube="right"))
    tunnel = plain_tunnel(tubes=("left", "right"), tube_lag_days=10, progress=readings)
    faces = variance_of(tunnel, ()).faces
    assert [(one.tube, one.head_m) for one in faces] == [("left", 150), ("right", 200)]
    assert [one.ahead_days for one in faces] == pytest.approx([-20, 0])
