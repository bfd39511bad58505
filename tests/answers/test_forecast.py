import json
from dataclasses import replace

import numpy as np
import pytest

import tunnelopt
from tests.cases import ROOT, UNCERTAIN, project
from tunnelopt import InputError, forecast
from tunnelopt.model.inputs import Advance

REPLAN = ROOT / "examples" / "replan"
HALVES = [
    {"from_m": 0, "to_m": 3000, "mode": "crew"},
    {"from_m": 6000, "to_m": 3000, "mode": "crew"},
]


def weekly(from_m, m_per_day, days, first_day=0, first_m=None):
    start = from_m if first_m is None else first_m
    return [
        (d, from_m, start + m_per_day * (d - first_day)) for d in range(first_day + 7, days + 1, 7)
    ]


BOTH = weekly(0, 4, 280) + weekly(6000, -4, 280)


@pytest.fixture
def site(tmp_path):
    """6,000 m, planned at 5 m a day."""

    def write(readings, keys="", **more):
        tables = {
            "ground": "from_m,to_m,grade\n0,6000,III",
            "rates": "mode,grade,portal_m_per_day,adit_m_per_day,material_per_m\ncrew,III,5,5,1",
            "modes": "mode,labour_per_day,equipment_per_day\ncrew,1,1",
            "progress": "\n".join(["day,from_m,at_m", *(",".join(map(str, r)) for r in readings)]),
        } | more
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text + "\n")
        names = "".join(f'{name} = "{name}.csv"\n' for name in tables)
        (tmp_path / "project.toml").write_text(f"deadline_days = 800\n{keys}\n[tables]\n{names}")
        return tmp_path

    return write


def test_two_steady_faces_meet_when_their_pace_says(site):
    found = forecast(site(BOTH, "finishing_days = 30"))
    (meeting,), days = found.breakthroughs, found.duration_days
    assert found.as_of_day == 280
    assert meeting.day.p10 < 6000 / 8 + 2 < meeting.day.p90
    assert meeting.day.p50 == pytest.approx(750, abs=12)
    assert meeting.at_m.p50 == pytest.approx(3000, abs=15)
    assert days.p50 == pytest.approx(meeting.day.p50 + 30, abs=0.01)
    assert days.p10 < days.p50 < days.p80 < days.p90
    assert found.on_time_probability == pytest.approx(
        np.mean(np.array(found.duration_percentiles) <= 800), abs=0.02
    )
    for face in found.faces:
        assert (face.pace_so_far, face.m_per_day_so_far) == pytest.approx((0.8, 4))
        assert (face.pace, face.planned_m_per_day) == pytest.approx((0.79, 5), abs=0.02)
        assert (face.metres_ahead, face.days_ahead) == pytest.approx((-280, -56))
        assert (face.band[0].at_m, face.band[0].p90_day) == (face.from_m, 280)
        assert np.all(np.diff([point.p50_day for point in face.band]) > 0)


def test_a_seed_gives_one_forecast(site):
    folder = site(BOTH)
    first, again, other = (forecast(folder, seed=seed, samples=777) for seed in (1, 1, 2))
    assert first == again
    assert first.samples == 777
    assert first.duration_days != other.duration_days
    assert forecast(folder, samples=1).duration_days.p10 > 280


def test_later_readings_change_nothing(site):
    early = forecast(site([r for r in BOTH if r[0] <= 140]))
    assert forecast(site(BOTH), as_of=140).duration_days == early.duration_days


def test_how_often_a_face_is_read_hardly_moves_the_median(site):
    def every(gap):
        days = range(gap, 281, gap)
        return [(d, at, at + rate * d) for d in days for at, rate in ((0, 4), (6000, -4))]

    medians = [forecast(site(every(gap))).duration_days.p50 for gap in (1, 7, 28)]
    assert medians == pytest.approx([750] * 3, abs=20)


def test_one_reading_moves_the_forecast_part_of_the_way(site):
    found = forecast(site([(14, 0, 14)]))
    assert 0.3 < found.faces[0].pace < 0.95
    assert found.duration_days.p90 > 1.4 * found.duration_days.p10
    assert any("leans on the planned rates" in note for note in found.notes)


def test_slow_first_weeks_are_not_taken_for_the_pace(site):
    metres = np.cumsum([35 * min(1, 0.4 + 0.08 * week) for week in range(16)])
    face = forecast(site([(7 * w + 7, 0, m) for w, m in enumerate(metres)])).faces[0]
    assert face.pace_so_far < 0.85
    assert face.pace > 0.93


def test_a_stoppage_is_found_and_widens_the_band(site):
    stopped = weekly(0, 4, 140) + weekly(0, 0, 196, 140, 560) + weekly(0, 4, 336, 196, 560)
    steady, found = (forecast(site(readings)) for readings in (weekly(0, 4, 280), stopped))
    (stoppage,) = found.stoppages
    assert (stoppage.at_m, stoppage.from_day, stoppage.to_day, stoppage.lost_days) == (
        560,
        140,
        196,
        56,
    )
    assert steady.stoppages == ()
    widths = [one.duration_days.p90 - one.duration_days.p10 for one in (steady, found)]
    assert widths[1] > 1.3 * widths[0]


def test_a_face_that_stands_may_go_on_standing_unless_the_plan_knows_better(site):
    folder = site(weekly(0, 4, 280) + weekly(6000, -4, 140) + weekly(6000, 0, 280, 140, 5440))
    found = forecast(folder)
    moving, standing = found.faces
    assert (moving.start_day.p90, standing.standing_days) == (280, 140)
    assert standing.start_day.p50 > 310
    assert any("stood for 140 days" in note for note in found.notes)
    told = forecast(folder, [HALVES[0], HALVES[1] | {"not_before_day": 300}]).faces[1]
    assert (told.start_day.p10, told.start_day.p90) == (300, 300)


def test_a_face_drives_on_unread_only_until_its_reading_is_due(site):
    folder = site(BOTH)
    medians = [forecast(folder, as_of=day).duration_days.p50 for day in (280, 290, 394)]
    assert medians == pytest.approx([medians[0], medians[0], medians[0] + 100], abs=2)


def test_a_late_start_is_not_taken_for_a_slow_pace(site):
    late = forecast(site(weekly(0, 5, 400, first_day=300)))
    assert late.faces[0].pace_so_far == pytest.approx(1)
    assert 1 <= late.faces[0].pace < 1.15
    assert late.stoppages == ()


def test_each_grade_has_its_own_pace(site):
    rows = [f"{at},{at + 200},{'III' if at % 400 == 0 else 'V'}" for at in range(0, 2000, 200)]
    ground = "\n".join(["from_m,to_m,grade", *rows, "2000,6000,V"])
    rates = (
        "mode,grade,portal_m_per_day,adit_m_per_day,material_per_m\ncrew,III,5,5,1\ncrew,V,5,5,1"
    )
    days = np.cumsum([10 if at % 400 < 200 else 16 for at in range(0, 2000, 50)])
    readings = [(day, 0, 50 * n + 50) for n, day in enumerate(days)]
    (face,) = forecast(site(readings, ground=ground, rates=rates)).faces
    assert face.pace_so_far == pytest.approx(10 / 13)
    assert face.pace == pytest.approx(10 / 16, abs=0.03)


def test_an_unread_portal_is_named_and_not_counted_on(site):
    folder = site(weekly(0, 5, 280))
    alone, planned = forecast(folder), forecast(folder, HALVES)
    assert [(face.from_m, face.to_m) for face in alone.faces] == [(1400, 6000)]
    assert any("'exit'" in note and "no reading" in note for note in alone.notes)
    assert (planned.faces[1].readings, planned.faces[1].days_ahead) == (0, None)
    assert planned.duration_days.p50 == pytest.approx(280 + 460, abs=25)


def test_ground_behind_every_head_goes_to_a_begun_access_or_is_refused(site):
    adits = "name,from_m,ready_days,cost,max_faces\nA,2000,0,1,1"
    found = forecast(site(weekly(2000, 5, 140), adits=adits))
    assert [(face.access, face.to_m) for face in found.faces] == [("entrance", 2000), ("A", 6000)]
    assert any("No head can drive" in note for note in found.notes)
    closed = site(weekly(2000, 5, 140), "[portals.entrance]\nusable = false", adits=adits)
    with pytest.raises(InputError, match="No face at work can drive 0 to 2000"):
        forecast(closed)


def test_a_drive_limit_stops_the_quicker_face(site):
    readings = weekly(0, 6, 280) + weekly(6000, -3, 280)
    (meeting,) = forecast(site(readings, "max_drive_m = 3200")).breakthroughs
    assert meeting.at_m.p50 == meeting.at_m.p90 == pytest.approx(3200)
    assert meeting.day.p50 == pytest.approx(2800 / 3, abs=25)


def test_a_face_past_its_planned_meeting_drives_on(site):
    folder = site(weekly(0, 8, 420) + weekly(6000, -3, 420))
    medians = [forecast(folder, plan).duration_days.p50 for plan in (None, HALVES)]
    assert medians == pytest.approx([6000 / 11] * 2, abs=4)


def test_the_last_metres_are_forecast(site):
    found = forecast(site(weekly(0, 4, 749) + weekly(6000, -4, 749)))
    assert 749 < found.duration_days.p10 < found.duration_days.p90 < 752


def test_a_crew_that_moves_waits_for_its_first_face(site):
    modes = "mode,labour_per_day,equipment_per_day,crews,move_days\ncrew,1,1,1,20"
    first, second = forecast(site(weekly(0, 4, 280), modes=modes), HALVES).faces
    assert (first.to_m, second.to_m) == (3000, 3000)
    assert second.start_day.p50 == pytest.approx(first.finish_day.p50 + 20, abs=3)


def test_a_hazard_counts_only_while_it_is_ahead(site):
    def median(at_m):
        header = "name,at_m,probability,low_days,likely_days,high_days\n"
        folder = site(weekly(0, 5, 280), hazards=f"{header}fault,{at_m},1,100,100,100")
        return forecast(folder).duration_days.p50

    assert median(3000) - median(1000) == pytest.approx(100, abs=0.1)


def test_the_uncertainty_table_widens_the_band_only_for_untried_ground(site):
    def width(split_m):
        ground = f"from_m,to_m,grade\n0,{split_m},III\n{split_m},6000,III"
        folder = site(weekly(0, 5, 280), ground=ground, uncertainty="grade,low,high\nIII,0.5,1.5")
        days = forecast(folder).duration_days
        return days.p90 - days.p10

    assert width(1500) > 1.15 * width(5990)


def test_a_slow_pilot_holds_up_its_passages():
    pilot = project(ROOT / "examples" / "pilot")
    plan = tunnelopt.solve(pilot, settings={"algorithm": "exact"})
    drive = next(d for d in pilot.tunnel.pilot_drives if d.pilot.name == plan.pilots[0].name)
    days, places = zip(
        (drive.start_day, drive.start_m),
        *((drive.day_at(at), at) for _, at, _, _ in drive.legs(drive.pilot.to_m)),
        strict=True,
    )

    def last_start(pace):
        at = [np.interp(days[0] + pace * d, days, places) for d in range(7, 141, 7)]
        readings = tuple(
            Advance(days[0] + 7 * n + 7, drive.start_m, m, pilot=drive.pilot.name)
            for n, m in enumerate(at)
        )
        found = forecast(replace(pilot, tunnel=replace(pilot.tunnel, progress=readings)), plan)
        return max(f.start_day.p50 for f in found.faces if f.access == drive.pilot.name)

    assert last_start(0.5) > 1.4 * last_start(1.0)


def test_with_no_reading_it_needs_a_plan():
    with pytest.raises(InputError, match="no face has a reading"):
        forecast(project(UNCERTAIN))
    plan = tunnelopt.solve(project(ROOT / "examples" / "laerdal"))
    found = forecast(project(ROOT / "examples" / "laerdal"), plan)
    assert found.duration_days.p10 < plan.duration_days < found.duration_days.p90
    assert any("planned rates alone" in note for note in found.notes)


def test_learn_gives_every_command_the_paces_of_the_forecast(site):
    folder, learn = site(BOTH), {"learn": True}
    found = forecast(folder, HALVES)
    days = 280 + max(1880 / face.m_per_day for face in found.faces)
    assert tunnelopt.evaluate(folder, HALVES).duration_days == pytest.approx(280 + 1880 / 5)
    assert tunnelopt.evaluate(folder, HALVES, settings=learn).duration_days == pytest.approx(days)
    spread = tunnelopt.risk(folder, HALVES, settings=learn, samples=10)
    assert spread.duration_days.p50 == pytest.approx(days, abs=0.5)
    assert tunnelopt.solve(folder, settings=learn).duration_days == pytest.approx(days, abs=1)
    assert forecast(folder, HALVES, settings=learn).faces == found.faces


def test_the_document_has_the_promised_fields_and_opens_again(tmp_path):
    found = forecast(project(REPLAN))
    data = json.loads(found.to_json())
    assert data.keys() >= {"format", "as_of_day", "on_time_probability", "faces", "breakthroughs"}
    assert list(data["duration_days"]) == ["mean", "p10", "p50", "p80", "p90"]
    assert [one["faces"] for one in data["breakthroughs"]] == [[0, 1], [2, 3], [4, 5]]
    (tmp_path / "forecast.json").write_text(found.to_json())
    assert tunnelopt.load_result(tmp_path / "forecast.json") == found


@pytest.mark.parametrize("reading", [(0, 0, 0), (70, 0, 0), (0, 0, 500)])
def test_a_reading_that_shows_no_pace_leaves_the_planned_rates(site, reading):
    found = forecast(site([reading]))
    assert (found.faces[0].from_m, found.faces[0].pace) == (reading[2], 1)
    assert found.duration_days.p50 == pytest.approx(reading[0] + (6000 - reading[2]) / 5, rel=0.1)
    assert any("planned rates alone" in note for note in found.notes)


def spread(found):
    days, today = found.duration_days, found.as_of_day
    return (days.p90 - today) / (days.p10 - today)


def test_dense_readings_earn_a_narrower_band_than_three(site):
    metres = np.cumsum(28 * np.random.default_rng(1).gamma(16, 1 / 16, 60))
    dense = [(7 * week + 7, 0, round(m)) for week, m in enumerate(metres)]
    assert spread(forecast(site(dense))) < 0.85 * spread(forecast(site(dense[19::20])))


def test_one_reading_of_a_young_face_expects_it_to_speed_up(site):
    (face,) = forecast(site([(150, 0, 750)])).faces
    assert face.pace_so_far == pytest.approx(1)
    assert 1.05 < face.pace < 1.25


def test_one_long_stoppage_is_not_expected_again(site):
    (face,) = forecast(site([(100, 0, 500), (800, 0, 500), (900, 0, 700), (1000, 0, 1200)])).faces
    assert face.pace_so_far == pytest.approx(0.24)
    assert face.pace > 0.75


MODES = "mode,labour_per_day,equipment_per_day,"


@pytest.mark.parametrize(
    ("readings", "modes", "held", "planned_days"),
    [
        ([(540, 0, 100), (540, 6000, 5900)], "delivery_days,setup_days\ncrew,1,1,420,100", 0, 1120),
        ([(320, 0, 100), (320, 6000, 5900)], "delivery_days,ordered_day\ncrew,1,1,99,201", 0, 900),
        ([(320, 0, 100), (320, 6000, 5900)], "crews\ncrew,1,1,2", 300, 900),
        (
            [*weekly(0, 5, 595), (630, 0, 3000), (630, 6000, 5950)],
            "crews,move_days\ncrew,1,1,1,20",
            0,
            1220,
        ),
    ],
    ids=["delivery", "late order", "held back", "crew"],
)
def test_a_wait_is_not_slow_driving(site, readings, modes, held, planned_days):
    folder = site(readings, modes=MODES + modes)
    plan = [face | {"not_before_day": held} for face in HALVES]
    found, learned = (
        forecast(folder, plan),
        tunnelopt.evaluate(folder, plan, settings={"learn": True}),
    )
    assert found.duration_days.p50 == pytest.approx(planned_days, rel=0.1)
    assert learned.duration_days == pytest.approx(found.duration_days.p50, rel=0.02)


def test_a_stop_in_the_calendar_is_no_stoppage_and_no_slow_pace(site):
    calendar = "from,to,yearly\n140,209,yes"
    readings = weekly(0, 5, 140) + weekly(0, 0, 210, 140, 700) + weekly(0, 5, 350, 210, 700)
    folder = site(readings, calendar=calendar)
    found = forecast(folder)
    (face,) = found.faces
    assert (found.stoppages, face.pace_so_far, face.days_ahead) == ((), 1, 0)
    # 920 working days are left, with three more stops among them.
    assert found.duration_days.p50 == pytest.approx(350 + 920 + 3 * 70, abs=30)
    assert forecast(folder, as_of=200).faces[0].standing_days == 0


def test_the_cost_to_complete_has_a_range_about_that_of_learn(site):
    folder = site(BOTH, "indirect_cost_per_day = 50")
    cost = forecast(folder, HALVES).cost_to_complete
    learned = tunnelopt.evaluate(folder, HALVES, settings={"learn": True}).cost.total
    assert cost.p50 == pytest.approx(learned, rel=0.02)
    assert cost.p10 < 0.9 * learned < 1.1 * learned < cost.p90


def test_the_final_breakthrough_is_reported_with_the_opening_day(site):
    readings = [*BOTH, (700, 0, 3100), (700, 6000, 3100), (730, 0, 3100)]
    folder = site(
        readings, "indirect_cost_per_day = 2", follow_on="name,starts,days\nx,after_all,90"
    )
    found = forecast(folder)
    (meeting,) = found.breakthroughs
    assert (meeting.at_m.p50, meeting.day.p90, found.excavation_days.p10) == (3100, 700, 700)
    assert (found.duration_days.p10, found.duration_days.p90) == (790, 790)
    assert (found.faces, found.on_time_probability, found.cost_to_complete.p50) == ((), 1, 120)


def test_another_plan_may_be_the_baseline(site):
    folder = site(BOTH)
    late = [face | {"not_before_day": 56} for face in HALVES]
    contract = tunnelopt.evaluate(folder, late, settings={"as_of": 0})
    found = forecast(folder, HALVES, baseline=contract)
    assert found.baseline == contract.faces
    assert [face.days_ahead for face in found.faces] == pytest.approx([0, 0])
    assert found.duration_days == forecast(folder, HALVES).duration_days


def test_a_note_says_why_several_breakthroughs_put_p50_after_the_plan():
    case = project(UNCERTAIN)
    plan = tunnelopt.solve(case, settings={"algorithm": "exact", "risk.confidence": None})
    found = forecast(case, plan, samples=2000)
    assert found.duration_days.p50 > 1.05 * plan.duration_days
    assert any(f"end on day {plan.duration_days:.0f}. P50 is later" in n for n in found.notes)
