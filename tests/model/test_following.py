"""The works go on from the state that they are in: readings on plan change nothing."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from tests.model.test_kernel import buildable
from tunnelopt.answers.question import Followed
from tunnelopt.model.inputs import Advance
from tunnelopt.model.paths import face_paths, follow_on_paths, pilot_path
from tunnelopt.model.placing import place
from tunnelopt.model.plan import broken_rules
from tunnelopt.model.price import Pricer, arrival_costs
from tunnelopt.model.schedule import schedule


def readings_on_plan(tunnel, plan, days, rng):
    """As a site might keep them: the pilots may go unread, and idle faces may be listed."""
    priced, rows = schedule(tunnel, plan), []
    with_pilots, with_idle = rng.random() < 0.5, rng.random() < 0.3
    paths = [
        (p, {"mode": f.mode}) for p, f in zip(face_paths(tunnel, plan), priced.faces, strict=True)
    ]
    for pilot in priced.pilots if with_pilots else ():
        (drive,) = (one for one in tunnel.pilot_drives if one.pilot.name == pilot.name)
        path = pilot_path(tunnel, drive, tunnel.on_line(pilot.tube, pilot.to_m))
        paths.append((path, {"pilot": pilot.name}))
    for path, who in paths:
        for day in days:
            at_m = float(np.interp(day, path.days, path.at_m))
            is_portal = tunnel.line.is_end(tunnel.on_line(path.tube, path.at_m[0]))
            if abs(at_m - path.at_m[0]) > 0.002 or (with_idle and is_portal and "mode" in who):
                rows.append(Advance(day, path.at_m[0], at_m, tube=path.tube, **who))
    return tuple(rows)


def spent_by(tunnel, plan, day):
    """Metres and days as they pass, an access once it is begun, and a crew once it has arrived."""
    priced, prices = schedule(tunnel, plan), tunnel.crews_for(len(plan))
    spent = tunnel.indirect_cost_per_day * day
    rows = zip(
        plan, priced.faces, face_paths(tunnel, plan), arrival_costs(tunnel, plan), strict=True
    )
    for (start, _, mode), face, path, arrival in rows:
        spent += arrival * (face.free_day < day)
        worked = tunnel.drives.clock(start).worked(
            face.start_day, np.clip(day, face.start_day, face.finish_day)
        )
        spent += worked * prices[mode].per_day
        ends = [
            tunnel.on_line(face.tube, m)
            for m in (face.from_m, np.interp(day, path.days, path.at_m))
        ]
        spent += abs(np.diff(np.interp(ends, tunnel.chainages, tunnel.drives.material[mode])))[0]
    spent += sum(adit.cost for adit in priced.adits if adit.start_day < day)
    for access in map(tunnel.access_at, {face[0] for face in plan}):
        spent += access.cost * (access.row is None and access.begins_day < day)
    for pilot in priced.pilots:
        (drive,) = (one for one in tunnel.pilot_drives if one.pilot.name == pilot.name)
        path = pilot_path(tunnel, drive, tunnel.on_line(pilot.tube, pilot.to_m))
        at_m = tunnel.on_line(pilot.tube, np.interp(day, path.days, path.at_m))
        spent += drive.cost_to(at_m) * (drive.begins_day < day)
    for work in follow_on_paths(tunnel, plan):
        path = work.path
        spent += work.work.cost_per_m * abs(np.interp(day, path.days, path.at_m) - path.at_m[0])
    return spent


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_readings_on_plan_change_neither_the_days_nor_the_cost(first):
    tried = 0
    for seed, tunnel, plan in buildable(range(first, first + 50), count=3):
        rng, priced = Random(seed), schedule(tunnel, plan)
        last = max(face.finish_day for face in priced.faces)
        days = sorted(rng.uniform(0, last) for _ in range(3))
        readings = readings_on_plan(tunnel, plan, days, rng)
        original = handed_on = Followed(list(priced.faces))
        for day in days:
            now = replace(tunnel, progress=readings, as_of_day=day)
            # Each month follows the first plan, and then the last month's answer.
            for followed in (original, handed_on):
                placed = place(followed.on(now), followed.faces)
                assert broken_rules(placed.tunnel, placed.plan) == [], seed
                again = schedule(placed.tunnel, placed.plan)
                assert again.duration_days == pytest.approx(priced.duration_days, abs=1e-4), seed
                finishes = [face.finish_day for face in priced.faces if face.finish_day > day]
                assert [face.finish_day for face in again.faces] == pytest.approx(finishes), seed
                left = priced.cost.total - spent_by(tunnel, plan, day)
                assert again.cost.total == pytest.approx(left, abs=0.01), seed
                assert Pricer(placed.tunnel)(placed.plan)[1] == pytest.approx(left, abs=0.01), seed
                works = sum(work.cost for work in again.follow_on)
                assert works == pytest.approx(again.cost.follow_on, abs=1e-3), seed
            handed_on = Followed(list(again.faces), day, placed.tunnel.under_way)
            # An answer, given back on its own day, is the same answer.
            placed = place(handed_on.on(now), handed_on.faces)
            assert schedule(placed.tunnel, placed.plan).cost == again.cost, seed
            tried += 1
    assert tried > 80
