"""Driving each pair of faces until they meet, in place of stopping where it is cheapest."""

from bisect import bisect_left
from dataclasses import replace
from functools import partial
from itertools import pairwise

from tunnelopt.common.tolerances import SAME_DAY
from tunnelopt.model.placing import Placed, moved
from tunnelopt.model.plan import Plan
from tunnelopt.model.schedule import schedule
from tunnelopt.model.tunnel import Tunnel

# Each round cuts this many steps to either side of a breakthrough, until they are a metre long.
ZOOM = 16
# Moving one breakthrough can move the start of a face that waits for its crew.
SWEEPS_WITH_WAITS = 4


def idle_days(given: Placed) -> float:
    """The longest that a face of the plan `given` stops before its breakthrough."""
    leads = (_lead(given.tunnel, given.plan, pair) for pair in _meeting_pairs(given.plan))
    return max(map(abs, leads), default=0.0)


def _meeting_pairs(plan: Plan) -> list[int]:
    """The index of each face that drives towards the next one."""
    return [i for i, (one, other) in enumerate(pairwise(plan)) if one[0] < one[1] == other[1]]


def _lead(tunnel: Tunnel, plan: Plan, pair: int) -> float:
    """How many days after the second face of a pair the first one finishes."""
    faces = schedule(tunnel, plan).faces
    return faces[pair].finish_day - faces[pair + 1].finish_day


def driven_until_they_meet(given: Placed) -> Placed:
    """The plan `given`, with each breakthrough moved to where its two faces finish together.

    No move goes so far as to delay the project. A face keeps within its limits, and keeps some
    ground even if it starts too late to meet.
    """
    tunnel, plan, pairs = given.tunnel, given.plan, _meeting_pairs(given.plan)
    step_m = tunnel.unit_length_m
    while True:
        for _sweep in range(SWEEPS_WITH_WAITS if tunnel.waits else 1):
            for pair in pairs:
                plan = _balanced(tunnel, plan, pair)
        if step_m <= 1:
            return Placed(tunnel, plan, ())
        step_m = max(1.0, step_m / ZOOM)
        at, cuts = tunnel.chainages, []
        for pair in pairs:
            (low, meet, _mode), (high, *_rest) = plan[pair : pair + 2]
            first, last = given.tunnel.boundary_at(at[low]), given.tunnel.boundary_at(at[high])
            least, most = given.tunnel.chainages[first + 1], given.tunnel.chainages[last - 1]
            near = (round(at[meet] + n * step_m) for n in range(-ZOOM, ZOOM + 1))
            cuts += [at[meet], *(x for x in near if least < x < most or last - first <= 2)]
        finer = replace(given.tunnel, cuts=(*given.tunnel.cuts, *cuts))
        tunnel, plan = finer, moved(plan, tunnel, finer)


def _balanced(tunnel: Tunnel, plan: Plan, pair: int) -> Plan:
    (low, now, mode), (high, _now, other) = plan[pair : pair + 2]
    first = max(low + 1, tunnel.drives.starts(high)[other].first)
    last = min(high - 1, tunnel.drives.starts(low)[mode].last)

    def meeting_at(meet: int) -> Plan:
        return (*plan[:pair], (low, meet, mode), (high, meet, other), *plan[pair + 2 :])

    lead = partial(_lead, tunnel, pair=pair)
    after = bisect_left(range(last), 0.0, first, key=lambda meet: lead(meeting_at(meet)))
    target = min((now, max(first, after - 1), after), key=lambda at: abs(lead(meeting_at(at))))
    longest = schedule(tunnel, plan).duration_days + SAME_DAY
    # A face that drives on keeps its crew from the next face, and its lining from finishing.
    while target != now and schedule(tunnel, meeting_at(target)).duration_days > longest:
        target = now + int((target - now) / 2)
    return meeting_at(target)
