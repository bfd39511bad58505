"""Readings exactly on plan show the planned pace, whatever the programme holds."""

import json
from dataclasses import replace

import numpy as np
import pytest

import tunnelopt
from tests.cases import DATA
from tunnelopt.model.forecasting.pace import with_learned_paces
from tunnelopt.model.inputs import Advance
from tunnelopt.model.placing import place
from tunnelopt.model.profiles import unit_schedule

CASES = sorted(path.parent for path in (DATA / "programmes").rglob("expected.json"))


def on_plan(project, planned, days):
    placed, readings = place(project.tunnel, planned.faces), []
    units = unit_schedule(placed.tunnel, placed.plan)
    for index, face in enumerate(planned.faces):
        own, worked = (
            [u for u in units if u.face == index],
            placed.tunnel.clock(face.access).worked_by,
        )
        reached = np.array([face.start_day, *(unit.finish_day for unit in own)])
        edges = [face.from_m, *(unit.to_m for unit in own)]
        places = np.interp(worked(days), worked(reached), edges).tolist()
        readings += [
            Advance(day, face.from_m, at_m, face.mode, tube=face.tube)
            for day, at_m in zip(days.tolist(), places, strict=True)
            if abs(at_m - face.from_m) > 0.01
        ]
    return replace(project, tunnel=replace(project.tunnel, progress=tuple(readings)))


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.name)
def test_the_forecast_keeps_to_the_plan(case):
    project = tunnelopt.load_project(case, {"risk.samples": 400})
    known = json.loads((case / "expected.json").read_text("utf-8"))
    planned = tunnelopt.evaluate(
        project, (known.get("optimum") or known["best_known"])["faces"], settings={"gap": False}
    )
    through = max(face.finish_day for face in planned.faces)
    days = np.linspace(0, through, 17)[1:]

    halfway = on_plan(project, planned, days[:10])
    found, faces = tunnelopt.forecast(halfway, planned), planned.faces
    assert found.stoppages == ()
    assert found.duration_days.p10 < planned.duration_days * 1.01
    assert found.duration_days.p50 == pytest.approx(planned.duration_days, rel=0.1)
    assert found.excavation_days.p50 <= found.duration_days.p50
    for face in found.faces:
        assert (face.pace_so_far or 1, face.days_ahead or 0) == pytest.approx((1, 0), abs=1e-3)
        assert any((face.tube, face.origin_m) == (one.tube, one.from_m) for one in faces)
    learned = replace(halfway, tunnel=with_learned_paces(halfway.tunnel))
    again = tunnelopt.evaluate(learned, planned, settings={"gap": False})
    assert again.duration_days == pytest.approx(planned.duration_days, rel=0.03)

    ended = tunnelopt.forecast(on_plan(project, planned, days), planned)
    assert ended.excavation_days.p50 == pytest.approx(through)
    assert ended.duration_days.p50 == pytest.approx(planned.duration_days, abs=1e-3)
