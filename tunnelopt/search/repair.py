"""Turning stretches into a plan that suits the real accesses. It knows nothing of time or cost."""

from bisect import bisect_left
from collections.abc import Iterable

from tunnelopt.model.drive import Face
from tunnelopt.model.plan import Plan, ground_left
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.search.bridging import Bridging, Wishes


class Repair:
    def __init__(self, tunnel: Tunnel) -> None:
        self._tunnel = tunnel
        self._capacity = [access.max_faces if access else 0 for access in tunnel.accesses]
        self._counted = [bool(access and access.counted) for access in tunnel.accesses]
        self._limited = tunnel.max_drive_m is not None or not tunnel.is_simple
        self._is_shared = bool(
            tunnel.line.gaps or tunnel.required or any(p.via for p in tunnel.pilots)
        )
        """Whether the adits of a plan are more than a count of its boundaries."""
        self._past_driven = list(range(tunnel.units + 1))
        for unit in tunnel.driven_units:
            self._past_driven[unit] += 1
        # A simple tunnel keeps its own way of joining, on which the paper's seeded runs rest.
        self._bridging = None if tunnel.is_simple else Bridging(tunnel)
        usable = [at for at, faces in enumerate(self._capacity) if faces]
        usable = list(self._bridging.reach) if self._bridging else usable
        self._has_access = bool(usable)
        self._nearest = list(range(tunnel.units + 1))
        for first, last in tunnel.open_stretches:
            own = [at for at in usable if first <= at <= last]
            for at in range(first, last + 1):
                self._nearest[at] = nearest_of(tunnel.chainages, own, at)

    def __call__(self, plan: Plan) -> Plan:
        """`plan` comes back unchanged if it can be built. Driven ground is cut out of it."""
        if self._tunnel.driven_units:
            plan = ground_left(self._tunnel, plan)
        if not plan or self._buildable(plan) or not self._has_access:
            return plan
        wishes: Wishes = {}
        nearest = self._nearest
        for face in plan:
            start, stop, _ = face
            site = nearest[start]
            if site not in wishes:
                wishes[site] = [None, None]
            wishes[site][1 if start < stop else 0] = face
        if self._is_shared:
            self._choose_adits(wishes, plan)
        else:
            self._drop_spare_adits(wishes)
        return (wishes and (self._bridging or self._connect)(wishes)) or plan

    def _buildable(self, plan: Plan) -> bool:
        tunnel, capacity, past_driven = self._tunnel, self._capacity, self._past_driven
        counted, limited = self._counted, self._limited
        previous, adits_left, covered = -1, tunnel.adits_left, past_driven[0]
        if self._is_shared:
            starts, adits_left = {face[0] for face in plan}, len(plan)
            if tunnel.adits_counted(starts) > tunnel.adits_left or self._missing(starts):
                return False
        for start, stop, mode in plan:
            if capacity[start] <= (start == previous):
                return False
            if start != previous:
                if counted[start]:
                    adits_left -= 1
                    if adits_left < 0:
                        return False
                previous = start
            if limited:
                own = tunnel.drives.starts(start)[mode]
                if not own.first <= stop <= own.last:
                    return False
            if start < stop:
                start, stop = stop, start
            if stop != covered or start == stop:
                return False
            covered = past_driven[start]
        return adits_left >= 0 and covered == tunnel.units

    def _missing(self, starts: Iterable[int]) -> list[str]:
        tunnel = self._tunnel
        used = [tunnel.adits_used(at) for at in starts if tunnel.required and self._capacity[at]]
        return [name for name in tunnel.still_required if not any(name in own for own in used)]

    def _choose_adits(self, wishes: Wishes, plan: Plan) -> None:
        """Add the required adits. Beyond `max_adits`, those with the closest neighbours go."""
        tunnel, usable = self._tunnel, self._bridging.reach if self._bridging else {}
        for name in self._missing(wishes):
            if sites := [at for at in usable if name in tunnel.adits_used(at)]:
                site = min(sites, key=lambda at: min(abs(at - face[0]) for face in plan))
                mode = min(plan, key=lambda face: abs(face[0] - site))[2]
                wishes[site] = [(site, site - 1, mode), (site, site + 1, mode)]
        missing = self._missing(wishes)
        while (count := tunnel.adits_counted(wishes)) > tunnel.adits_left:
            at = [0, *sorted(wishes), tunnel.units]
            options = []
            for before, site, after in zip(at, at[1:], at[2:], strict=False):
                others = [one for one in wishes if self._adit_of(one) != self._adit_of(site)]
                if tunnel.adits_counted(others) < count and self._missing(others) == missing:
                    options.append((after - before, site, others))
            if not options:
                return
            for site in wishes.keys() - set(min(options)[2]):
                del wishes[site]

    def _adit_of(self, boundary: int) -> object:
        access = self._tunnel.accesses[boundary]
        return (access and (access.via or self._tunnel.shared_site(boundary))) or boundary

    def _drop_spare_adits(self, wishes: Wishes) -> None:
        """Beyond `max_adits`, the adit whose neighbours are closest together goes.

        They then drive its stretch from both sides. Without that, tight deadlines are seldom met.
        """
        end, counted, capacity = self._tunnel.units, self._counted, self._capacity
        at = [0, *[site for site in wishes if 0 < site < end], end]
        for _ in range(sum(map(counted.__getitem__, at)) - self._tunnel.adits_left):
            index, closest = 0, end + 1
            for i in range(1, len(at) - 1):
                if at[i + 1] - at[i - 1] < closest and counted[at[i]]:
                    index, closest = i, at[i + 1] - at[i - 1]
            site = at.pop(index)
            back, ahead = wishes.pop(site)
            heirs = ((at[index - 1], 1, back or ahead), (at[index], 0, ahead or back))
            for neighbour, side, face in heirs:
                if face and capacity[neighbour]:
                    own = wishes.get(neighbour) or wishes.setdefault(neighbour, [None, None])
                    own[side] = own[side] or (neighbour, site, face[2])

    def _connect(self, wishes: Wishes) -> Plan:
        """Cover each stretch between two accesses, from one end or from both."""
        end, reach = self._tunnel.units, self._tunnel.drive_range
        faces: list[Face] = []
        coming: Face | None = None
        edge = 0
        for site in sorted(wishes):
            back, ahead = wishes[site]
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
            meet = ahead[1]
            if self._limited:
                reach = self._tunnel.drive_range
                meet = max(min(meet, reach[low][1]), reach[high][0])
            meet = high - 1 if meet >= high else low + 1 if meet <= low else meet
            return [(low, meet, ahead[2]), (high, meet, back[2])]
        if ahead:
            return [(low, high, ahead[2])]
        return [(high, low, back[2])] if back else []


def nearest_of(chainages: list[float], usable: list[int], boundary: int) -> int:
    after = bisect_left(usable, boundary)
    around = usable[max(0, after - 1) : after + 1]
    return min(around, key=lambda at: abs(chainages[at] - chainages[boundary]), default=boundary)
