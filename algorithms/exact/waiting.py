"""A lower bound where faces wait for each other.

With the limits on crews and pilots lifted, the cheapest plan is a path, and no real one is cheaper.
But the faces that share a pool of crews, or of places in a pilot, must also fit into the days that
the pool has. Putting a price on those days (a Lagrangian relaxation) raises the bound. The prices
come from a linear program over the paths found so far, for each range of duration.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from math import inf
from typing import Any, NamedTuple

import numpy as np

from tunnelopt import Plan, Search, Tunnel
from tunnelopt.kit import Proof, searched
from tunnelopt.kit import message as _

from .faces import Array
from .paths import Path, Paths, Tier, tiers_of
from .quickest import SAME_DURATION, duration_of
from .simplex import maximised

MOST_PATHS, PATHS_IN_A_ROW, THRESHOLDS = 200, 5, 12
# The work ends when less is to be gained than a share of the bound, and a share of the gap.
CLOSE, CLOSE_IN_THE_GAP = 3e-4, 0.05
NARROWEST = 1e-5
ROUNDING = 1e-10
MOST_REQUIRED = 4
WORK_PER_PROGRAM = 4e-4


@dataclass(frozen=True)
class Resource:
    """Starts that cannot begin before `opens_day`, of which at most `size` are at work at once."""

    members: Array
    size: int
    opens_day: float
    move_days: float = 0.0


@dataclass(frozen=True, order=True)
class Range:
    bound: float
    low: float
    high: float
    tier: Tier = field(compare=False)
    day_prices: Array = field(compare=False)


class _Found(NamedTuple):
    """A path, with what it costs at any prices."""

    days: float
    """Its duration with no waits."""
    starts: Any
    work: Array
    rest: float
    """Material and accesses."""
    used: Array
    """Of each pool's days."""


def relaxed(tunnel: Tunnel) -> Tunnel:
    """With no access full, each chamber reached as soon as any face can, and no adit shared.

    Each tube pays its share of an adit, so no plan is dearer or slower here than it really is.
    """
    if not tunnel.coupling:
        return tunnel
    # An adit may be used by any tube, and the states of a path double with each that is required.
    required = tunnel.required[:MOST_REQUIRED] if tunnel.line.gaps else tunnel.required
    return replace(tunnel, relaxed=True, required=required)


def lifted(tunnel: Tunnel) -> Tunnel:
    """With a crew for every face, at the lesser of mobilisation and a move, and `relaxed`."""
    moves = {mode.name: mode.move_cost for mode in tunnel.mode_rules if mode.crews}
    crews = (
        replace(crew, crews=None, mobilisation=min(crew.mobilisation, moves.get(crew.mode, inf)))
        for crew in tunnel.crews
    )
    return replace(relaxed(tunnel), crews=tuple(crews))


def bound_with_waits(search: Search, paths: Paths, shortest: float, effort: float | None) -> None:
    """Leaves the bound in `search.proof`, and the paths met on the way in `search.starts`."""
    problem = replace(search.problem, tunnel=lifted(search.tunnel))
    free = searched(problem, "exact", effort=effort, seconds=search.solver.limits.seconds)
    if free.stopped == "interrupted":
        raise KeyboardInterrupt
    if free.proof.bound is None:
        search.proof = replace(search.proof, complete=free.proof.complete, reason=free.proof.reason)
        return
    search.proof = replace(search.proof, bound=free.proof.bound)
    search.starts += [free.evaluator.best[1], *_mirrored(search.tunnel, free.evaluator.best[1])]
    search.score(search.starts)
    if search.goal.budget is None and search.tunnel.waits:
        _Pricing(search, paths).raise_bound(shortest)
    best, bound = search.evaluator.best[0], search.proof.bound or 0.0
    if search.goal.budget is None and not best.violation and best.cost <= bound * (1 + ROUNDING):
        search.proof = replace(search.proof, complete=True, bound=best.cost)


def _mirrored(tunnel: Tunnel, plan: Plan) -> Iterator[Plan]:
    """Each tube's faces in every tube, if the tubes have the same boundaries."""
    stretches = tunnel.open_stretches
    if len(stretches) == len(tunnel.line.tubes) > 1 and len({b - a for a, b in stretches}) == 1:
        for first, last in stretches:
            own = [(a - first, b - first, mode) for a, b, mode in plan if first <= a <= last]
            yield tuple((a + at, b + at, mode) for at, _last in stretches for a, b, mode in own)


def _pools(tunnel: Tunnel) -> list[Resource]:
    table = tunnel.drives.table
    groups = [
        (table.mode == index, mode.crews, mode.move_days)
        for index, mode in enumerate(tunnel.mode_rules)
    ]
    pilot_of = np.array([tunnel.access_at(site).pilot for site in table.site])
    groups += [(pilot_of == i, pilot.faces_at_once, 0.0) for i, pilot in enumerate(tunnel.pilots)]
    row_of = np.array([tunnel.access_at(site).row for site in table.site])
    groups += [
        (row_of == row, adit.faces_at_once, 0.0)
        for row, adit in enumerate(tunnel.adits)
        if adit.to_m is None and not adit.is_chamber
    ]
    pools = []
    for members, size, move_days in groups:
        days = np.unique(table.free_day[members])
        # Faces that open late have fewer days to share, so each threshold is a limit of its own.
        for day in days[:: -(-len(days) // THRESHOLDS)] if size and len(days) else ():
            pools.append(
                Resource(1.0 * (members & (table.free_day >= day)), size or 0, day, move_days)
            )
    return pools


class _Pricing:
    def __init__(self, search: Search, paths: Paths) -> None:
        self._search, self._paths, self._tunnel = search, paths, paths.tunnel
        table = paths.tunnel.drives.table
        self._pools = _pools(paths.tunnel)
        shape = (len(self._pools), len(table.site))
        self._members = np.array([pool.members for pool in self._pools]).reshape(shape)
        moves = np.array([[pool.move_days] for pool in self._pools]).reshape(-1, 1)
        self._idle = self._members * (table.earliest_day - table.free_day + moves)
        self._sizes = np.array([pool.size for pool in self._pools])
        # Every face counts a move, and the last on each round makes none.
        self._opens = np.array([pool.opens_day - pool.move_days for pool in self._pools])
        self._found: dict[Tier, dict[Plan, _Found]] = {}
        self._paths_left = MOST_PATHS
        job = self._tunnel.job
        self._after_driving = job.finishing_days + job.final_days + job.face_days
        """The least days from any face's finish to the end, since no day counts more than one."""

    def raise_bound(self, shortest: float) -> None:
        search, floor = self._search, self._search.proof.bound or 0.0
        none = np.zeros(len(self._pools))
        ranges = [
            Range(floor, shortest, search.goal.last_day, t, none) for t in tiers_of(self._tunnel)
        ]
        while self._paths_left > 0 and ranges:
            best = search.evaluator.best[0]
            if not best.violation and ranges[0].bound >= best.cost * (1 - ROUNDING):
                break
            span, is_settled = self._tightened(heappop(ranges))
            is_settled &= not ranges or span.bound <= ranges[0].bound + self._close(span.bound)
            if span.bound < inf:
                for part in self._split(span):
                    heappush(ranges, part)
            if ranges:
                search.proof = replace(search.proof, bound=ranges[0].bound)
            if is_settled:
                break
        if not ranges:
            reason = _("No plan meets the deadline, because {cause}.", cause=search.tunnel.waits)
            search.proof = Proof(True, None, search.proof.shortest_days, reason)

    def _split(self, span: Range) -> list[Range]:
        if span.high - span.low < span.low * NARROWEST:
            return [span]
        middle = min((span.low + span.high) / 2, 2 * span.low)
        return [replace(span, high=middle), replace(span, low=middle)]

    def _close(self, bound: float) -> float:
        """A gain that is not worth working for."""
        best = self._search.evaluator.best[0]
        gap = inf if best.violation else best.cost - bound
        return min(CLOSE * bound, CLOSE_IN_THE_GAP * gap)

    def _tightened(self, span: Range) -> tuple[Range, bool]:
        """With a higher bound, and whether no prices and no split would raise it much further."""
        tunnel, day_prices = self._tunnel, span.day_prices
        per_day, fee = self._prices(span)
        if span.high == inf or not self._pools:
            day_prices, rounds = day_prices * 0, 1
        else:
            rounds = PATHS_IN_A_ROW
        for _round in range(rounds):
            self._paths_left -= 1
            prices = (per_day + day_prices @ self._members, fee + day_prices @ self._idle)
            path = self._paths.cheapest(span.tier, span.high, prices)
            if path.plan is None:
                return replace(span, bound=inf), False
            # Concave in the duration, so the least lies at an end of the range.
            ends = [span.low] if rounds == 1 else [span.low, span.high]
            bound = path.cost + min(tunnel.overhead(d) - day_prices @ self._room(d) for d in ends)
            if bound > span.bound:
                span = replace(span, bound=float(bound), day_prices=day_prices)
            self._remember(span.tier, path.plan, path, prices)
            best = self._search.evaluator.best[0]
            if rounds == 1 or (not best.violation and span.bound >= best.cost):
                break
            day_prices, hope = self._best_day_prices(span, ends, per_day, fee)
            if hope < span.bound + self._close(span.bound) / 2:
                hope = self._best_day_prices(span, [span.high], per_day, fee)[1]
                return span, hope < span.bound + self._close(span.bound)
        return span, False

    def _remember(self, tier: Tier, plan: Plan, path: Path, prices: tuple[Array, Array]) -> None:
        if plan not in (found := self._found.setdefault(tier, {})):
            self._search.score([plan])
            self._search.starts.append(plan)
            work = np.array([self._tunnel.drives.work_days(face) for face in plan])
            starts = np.array(path.starts)
            rest = path.cost - work @ prices[0][starts] - prices[1][starts].sum()
            used = self._members[:, starts] @ work + self._idle[:, starts].sum(axis=1)
            found[plan] = _Found(duration_of(self._tunnel, plan), starts, work, rest, used)

    def _room(self, duration: float) -> Array:
        room: Array = self._sizes * np.maximum(0.0, duration - self._after_driving - self._opens)
        return room

    def _prices(self, span: Range) -> tuple[Array, Array]:
        """Every face pays a move at most. The rest of a mobilisation is spread over the days."""
        tunnel, table = self._tunnel, self._tunnel.drives.table
        per_day, fee = (prices.copy() for prices in self._paths.prices(span.tier))
        for index, mode in enumerate(tunnel.mode_rules):
            own = table.mode == index
            if mode.crews and own.any():
                is_on_site = any(c.is_placed and c.mode == mode.name for c in tunnel.crews_on_site)
                rest = 0.0 if is_on_site else fee[own].min() - mode.move_cost
                days = span.high - self._after_driving - table.free_day[own].min() + mode.move_days
                a_day = rest / days if rest > 0 and days > 0 else 0.0
                per_day[own] += a_day
                fee[own] = np.minimum(fee[own], mode.move_cost)
                fee[own] += a_day * (mode.setup_days + mode.move_days)
        return per_day, fee

    def _best_day_prices(
        self, span: Range, durations: list[float], per_day: Array, fee: Array
    ) -> tuple[Array, float]:
        """The prices that the paths found so far would give the highest bound, and that bound."""
        self._paths.spend(WORK_PER_PROGRAM)
        scale, paths = max(span.bound, 1.0), self._found[span.tier].values()
        if not (within := [one for one in paths if one.days <= span.high * (1 + SAME_DURATION)]):
            return span.day_prices, inf
        used = np.array([one.used for one in within])
        costs = np.array(
            [p.rest + p.work @ per_day[p.starts] + fee[p.starts].sum() for p in within]
        )
        slopes = np.concatenate([used - self._room(days) for days in durations]) / span.high
        heights = np.concatenate([costs + self._tunnel.overhead(days) for days in durations])
        # The cap keeps the first rounds, which know few paths, from wild prices.
        prices, hope = maximised(heights / scale, slopes, 0.25)
        return prices * scale / span.high, hope * scale
