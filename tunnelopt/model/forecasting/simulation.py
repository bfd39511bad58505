"""A plan driven through many futures."""

from dataclasses import dataclass

import numpy as np

from tunnelopt.common.tolerances import SAME_SIMULATED_DAY
from tunnelopt.model.drive import Array, Face
from tunnelopt.model.forecasting.face_sampling import Course, Way
from tunnelopt.model.forecasting.pace import Learned
from tunnelopt.model.forecasting.sampling import Draws, Futures
from tunnelopt.model.plan import Plan
from tunnelopt.model.timing import turns
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.uncertainty.analysis import MEETING_SAMPLES
from tunnelopt.model.uncertainty.scenarios import Purpose, generator
from tunnelopt.model.uncertainty.stretch import Simulation

BATCH = 10_000


@dataclass(frozen=True)
class Outlook:
    """One column for each scenario, of which only `duration` has all."""

    duration: Array
    finish: Array
    """A line for each face, as are `stop_m` and `work`."""
    stop_m: Array
    work: Array
    """From here on, of the first batch alone."""
    ways: list[Way]
    reached: list[Draws]
    """By face: the day that it gets to each of its way's `at_m`."""

    @property
    def critical_shares(self) -> list[float]:
        critical = self.finish >= self.finish.max(axis=0) - SAME_SIMULATED_DAY
        return [float(share) for share in critical.mean(axis=1)]


def outlook(tunnel: Tunnel, plan: Plan, learned: Learned, samples: int, seed: int) -> Outlook:
    """The tunnel must be at its planned rates, against which the paces were learned."""
    futures = Futures(tunnel, learned, generator(seed, Purpose.REPORT))
    start_days = {plan[face]: day for face, _, day, *_ in turns(tunnel, plan)}
    courses: dict[Face, tuple[Course, int]] = {}

    def course_of(faces: Plan) -> Course:
        course = Course(tunnel, faces, futures, [start_days[face] for face in faces])
        courses.update({face: (course, index) for index, face in enumerate(faces)})
        return course

    simulation = Simulation(tunnel, plan, course_of)
    own = [courses[face] for face in plan]
    duration, kept = np.empty(samples), min(samples, MEETING_SAMPLES)
    finish, stop_m = np.empty((2, len(plan), kept))
    stop_m[:] = [[tunnel.chainages[stop]] for _, stop, _ in plan]
    for done in range(0, samples, BATCH):
        count = min(BATCH, samples - done)
        batch, outcomes = slice(done, done + count), simulation.run(futures.draw(count))
        duration[batch] = outcomes.duration[:count]
        if not done:
            work = outcomes.work[:, :count]
            reached = [course.reached[index][:, :count] for course, index in own]
        if batch.stop <= kept:
            finish[:, batch] = outcomes.finish[:, :count]
            for faces, place in zip(simulation.meetings, outcomes.meetings_m, strict=True):
                stop_m[faces, batch] = place[:count]
    ways = [course.ways[index] for course, index in own]
    return Outlook(duration, finish, stop_m, work, ways, reached)
