"""The same problem as an integer program for HiGHS: a path of faces along the chainage.

It covers portals, adits and modes, and no machines, pilots or progress.
"""

from collections import defaultdict
from math import inf

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import dok_array

from tunnelopt import Tunnel
from tunnelopt.kit import Goal

# In millions, so that the solver's tolerances suit the numbers.
SCALE = 1e-6

Face = tuple[int, int, int]


def least_cost(tunnel: Tunnel, deadline_days: float) -> float:
    """One program for each tier of crew prices. Each must beat the best before it."""
    latest = Goal(deadline_days).last_day - tunnel.finishing_days
    faces = [
        (start, stop, mode)
        for start, (first, last) in enumerate(tunnel.drive_range)
        if tunnel.accesses[start]
        for stop in range(first, last + 1)
        for mode in range(len(tunnel.modes))
        if stop != start and tunnel.drives.earliest_finish((start, stop, mode)) <= latest
    ]
    rules, counting = _rules(tunnel, faces), [1.0] * len(faces) + [0.0] * (tunnel.units + 2)
    steps, best = sorted({crew.min_faces for crew in tunnel.crews}), inf
    for fewest, beyond in zip(steps, [*steps[1:], inf], strict=True):
        costs = SCALE * np.array(_costs(tunnel, faces, fewest))
        found = milp(
            costs,
            constraints=[
                rules,
                LinearConstraint(counting, fewest, beyond - 1),
                LinearConstraint(costs, -inf, best),
            ],
            integrality=[1] * (len(costs) - 1) + [0],
            bounds=Bounds(0, [1] * (len(costs) - 1) + [latest]),
            options={"mip_rel_gap": 1e-7},
        )
        best = found.fun if found.success else best
    return best / SCALE + tunnel.indirect_cost_per_day * tunnel.finishing_days


def _costs(tunnel: Tunnel, faces: list[Face], count: int) -> list[float]:
    """Of the variables: each face, each boundary's access, and the last finish."""
    crews = tunnel.crews_for(count)
    return [
        *(
            tunnel.drives.work_days(face) * crews[face[2]].per_day
            + crews[face[2]].mobilisation
            + tunnel.drives.material_cost(face)
            for face in faces
        ),
        *(access.cost if access else 0 for access in tunnel.accesses),
        tunnel.indirect_cost_per_day,
    ]


def _rules(tunnel: Tunnel, faces: list[Face]) -> LinearConstraint:
    opened, last_finish = len(faces), len(faces) + tunnel.units + 1
    rows: dict[tuple[object, ...], dict[int, float]] = defaultdict(dict)
    for column, face in enumerate(faces):
        start, stop, _ = face
        side = (start, stop > start or tunnel.access_at(start).max_faces == 1)
        rows["flow", min(start, stop)][column] = 1
        rows["flow", max(start, stop)][column] = -1
        # At most one face leaves a side of an access, so their finishes can be summed.
        rows["open", *side].update({column: 1, opened + start: -1})
        rows["finish", *side].update({column: tunnel.drives.earliest_finish(face), last_finish: -1})
    rows["adits",] = {opened + site: 1 for site in tunnel.sites}
    matrix, low, high = dok_array((len(rows), last_finish + 1)), [], []
    for number, (key, row) in enumerate(rows.items()):
        for column, value in row.items():
            matrix[number, column] = value
        net = (key == ("flow", 0)) - (key == ("flow", tunnel.units))
        low.append(net if key[0] == "flow" else -inf)
        high.append(tunnel.max_adits if key[0] == "adits" else net)
    return LinearConstraint(matrix.tocsr(), low, high)
