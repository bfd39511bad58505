"""Turning stretches into a plan that suits the real accesses. It knows nothing of time or cost."""

from bisect import bisect_left

from tunnelopt.model.plan import Face, Plan
from tunnelopt.model.tunnel import Tunnel

Wishes = dict[int, list[Face | None]]
"""For each access in use: the face it should drive backwards, and the one forwards."""


class Repair:
    def __init__(self, tunnel: Tunnel) -> None:
        self._tunnel = tunnel
        self._capacity = [access.max_faces if access else 0 for access in tunnel.accesses]
        usable = [at for at, faces in enumerate(self._capacity) if faces]
        self._nearest = [nearest_of(tunnel.chainages, usable, at) for at in range(tunnel.units + 1)]
        self._has_access = bool(usable)
        self._limited = tunnel.max_drive_m is not None

    def __call__(self, plan: Plan) -> Plan:
        """`plan` must cover the tunnel. It comes back unchanged if it can be built."""
        if self._buildable(plan) or not self._has_access:
            return plan
        wishes: Wishes = {}
        for face in plan:
            wishes.setdefault(self._nearest[face[0]], [None, None])[face[0] < face[1]] = face
        self._drop_spare_adits(wishes)
        return self._connect(wishes) or plan

    def _buildable(self, plan: Plan) -> bool:
        tunnel, capacity = self._tunnel, self._capacity
        previous, adits = 0, -(plan[-1][0] == tunnel.units)
        for start, stop, _ in plan:
            if start != previous:
                adits += 1
                previous = start
                if not capacity[start]:
                    return False
            elif capacity[start] <= (start > 0):
                return False
            if self._limited:
                first, last = tunnel.drive_range[start]
                if not first <= stop <= last:
                    return False
        return adits <= tunnel.max_adits

    def _drop_spare_adits(self, wishes: Wishes) -> None:
        """Beyond `max_adits`, the adit whose neighbours are closest together goes.

        They then drive its stretch from both sides. Without that, tight deadlines are seldom met.
        """
        tunnel = self._tunnel
        at = [0, *(site for site in wishes if 0 < site < tunnel.units), tunnel.units]
        while len(at) - 2 > tunnel.max_adits:
            index = min(range(1, len(at) - 1), key=lambda i: at[i + 1] - at[i - 1])
            site = at.pop(index)
            back, ahead = wishes.pop(site)
            heirs = ((at[index - 1], 1, back or ahead), (at[index], 0, ahead or back))
            for neighbour, side, face in heirs:
                if face and self._capacity[neighbour]:
                    own = wishes.setdefault(neighbour, [None, None])
                    own[side] = own[side] or (neighbour, site, face[2])

    def _connect(self, wishes: Wishes) -> Plan:
        """Cover each stretch between two accesses, from one end or from both."""
        end, reach = self._tunnel.units, self._tunnel.drive_range
        faces: list[Face] = []
        coming: Face | None = None
        edge = 0
        for site, (back, ahead) in sorted(wishes.items()):
            either = back or ahead
            if site == 0:
                back, ahead = None, either
            elif site == end:
                back, ahead = either, None
            elif not coming or site > reach[edge][1]:
                back = either
            if back and ahead and self._capacity[site] < 2:
                if coming and site <= reach[edge][1]:
                    back = None
                else:
                    ahead = None
            faces += self._between(edge, coming, site, back)
            edge, coming = site, ahead
        if edge < end and wishes:
            mode = (coming or faces[-1])[2]
            if self._capacity[edge] == 2 or not faces or faces[-1][0] != edge:
                coming = coming or (edge, end, mode)
            # With no other way, a closed exit stands in: the plan then states its violation.
            from_exit = not coming or (self._capacity[end] and end > reach[edge][1])
            faces += self._between(edge, coming, end, (end, edge, mode) if from_exit else None)
        return tuple(faces)

    def _between(self, low: int, ahead: Face | None, high: int, back: Face | None) -> list[Face]:
        if ahead and back and high - low > 1:
            reach = self._tunnel.drive_range
            meet = max(min(ahead[1], reach[low][1]), reach[high][0])
            meet = max(min(meet, high - 1), low + 1)
            return [(low, meet, ahead[2]), (high, meet, back[2])]
        if ahead:
            return [(low, high, ahead[2])]
        return [(high, low, back[2])] if back else []


def nearest_of(chainages: list[float], usable: list[int], boundary: int) -> int:
    after = bisect_left(usable, boundary)
    around = usable[max(0, after - 1) : after + 1]
    return min(around, key=lambda at: abs(chainages[at] - chainages[boundary]), default=boundary)
