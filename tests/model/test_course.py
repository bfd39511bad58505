"""With the paces known, a forecast must drive a plan exactly as `risk` does."""

import numpy as np
import pytest

from tests.cases import ROOT, UNCERTAIN, project
from tunnelopt import solve
from tunnelopt.model.forecasting.face_sampling import Course
from tunnelopt.model.forecasting.pace import learn
from tunnelopt.model.forecasting.sampling import Futures
from tunnelopt.model.placing import place
from tunnelopt.model.uncertainty.scenarios import draw
from tunnelopt.model.uncertainty.simulation import Simulation


class KnownPaces(Futures):
    def factors(self, record, age_days, days):
        return np.ones((len(days), self.count))


@pytest.mark.parametrize("name", [UNCERTAIN.name, "replan", "machines", "few-crews"])
def test_faces_meet_and_wait_as_they_do_under_risk(name):
    case = project(ROOT / "examples" / name)
    quick = {"risk.confidence": None, "algorithm": "memetic", "evaluations": 600, "gap": False}
    found = solve(case, settings=quick | {"deadline_days": 1.5 * case.config.deadline_days})
    placed = place(case.tunnel, found.faces)
    tunnel, plan, rng = placed.tunnel, placed.plan, np.random.default_rng(1)
    scenarios = draw(tunnel, 300, rng)
    scenarios.draws[: len(tunnel.ground)] *= rng.lognormal(0, 0.7, (len(tunnel.ground), 300))
    futures = KnownPaces(tunnel, learn(tunnel), rng)
    futures.count, futures.slowness = 300, scenarios.draws

    def course_of(faces):
        return Course(tunnel, faces, futures, [tunnel.works.status_day] * len(faces))

    ours, theirs = (Simulation(tunnel, plan, how).run(scenarios) for how in (course_of, None))
    assert ours.duration == pytest.approx(theirs.duration, rel=1e-5)
    assert np.array(ours.meetings_m) == pytest.approx(np.array(theirs.meetings_m), abs=0.1)
