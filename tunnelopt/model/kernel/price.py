"""What a plan costs, how long it takes, and how far it is from one that can be built."""

from typing import Any

from tunnelopt.model.kernel.arrays import NONE, Arrays, StartRow, Workspace
from tunnelopt.model.kernel.clock import duration_after
from tunnelopt.model.kernel.dispatch import dispatch


def price(arrays: Arrays, space: Workspace, plan: Any, count: int) -> tuple[float, float, float]:
    """(breach, total cost, duration) of the first `count` faces of a plan, in order of chainage.

    Breach is 0 exactly when the plan can be built. Otherwise it grows with the rules broken and
    the metres involved, to lead a search back, and the other two figures ignore all waits.
    The seeded runs rest on the order of the sums.
    """
    job, starts, running, prices = arrays.job[0], arrays.starts, arrays.running, arrays.prices
    modes, open_m = job.modes, job.units + 1
    tier = min(count, job.most_priced) * modes
    cost = last = wrong_m = 0.0
    covered = adits = broken = used = 0
    previous = NONE
    space.priced[0] += 1
    for index in range(count):
        face = plan[index]
        start, stop, mode = face[0], face[1], face[2]
        # `start_number`, written out because a call would slow the plain form by a tenth.
        if start < stop:
            low, high, own = start, stop, starts[(start * modes + mode) * 2 + 1]
            is_beyond = stop > own.limit
        else:
            low, high, own = stop, start, starts[(start * modes + mode) * 2]
            is_beyond = stop < own.limit
        if low != covered:
            wrong_m += abs(running[open_m + low] - running[open_m + covered])
        covered = high
        if not own.max_faces or low == high:
            broken += 1
            continue
        if is_beyond:
            over_m = running[high] - running[low] - own.limit_m
            wrong_m += (over_m if over_m > 0 else abs(running[stop] - running[own.limit])) + 1
        if start != previous:
            previous = start
            used |= own.uses
            if own.shared:
                cost, adits = _pay_shared(space, own, cost, adits)
            else:
                cost += own.cost
                adits += own.counted
        elif own.max_faces < 2:
            broken += 1
        work = (running[own.days + high] - running[own.days + low]) / own.rate_factor
        crew = prices[tier + mode]
        paid = work * crew.per_day + (0.0 if own.goes_on else crew.mobilisation)
        cost += paid + running[crew.material + high] - running[crew.material + low]
        if own.earliest_day + work > last:
            last = own.earliest_day + work
    wrong_m += running[open_m + job.units] - running[open_m + covered]
    if adits > job.adits_left:
        broken += adits - job.adits_left
    unused = job.required & ~used
    while unused:
        broken, unused = broken + 1, unused & (unused - 1)

    if job.timed and not (broken or wrong_m):
        last = dispatch(arrays, space, plan, count)
        for index in range(count):
            turn = space.turns[space.order[index]]
            if turn.crew_from != NONE:
                cost += arrays.modes[turn.mode].move_cost
                if not starts[turn.start].goes_on:
                    cost -= prices[tier + turn.mode].mobilisation
        duration = float(duration_after(job, arrays.calendar, last))
    else:
        duration = last + job.finishing_days
    cost += job.indirect_cost_per_day * (duration - job.status_day)
    return broken + wrong_m / (running[job.units] - running[0]), cost + job.follow_on_cost, duration


def _pay_shared(space: Workspace, own: StartRow, cost: float, adits: int) -> tuple[float, int]:
    """An adit is paid and counted once, and a pilot as far as its furthest passage in use."""
    if own.item == NONE or _is_first_use(space, own.item):
        cost += own.cost
        adits += own.counted
    if own.pilot != NONE:
        _is_first_use(space, own.pilot)
        pilot = space.items[own.pilot]
        if own.pilot_cost > pilot.paid:
            cost += own.pilot_cost - pilot.paid
            pilot.paid = own.pilot_cost
    if own.via != NONE and _is_first_use(space, own.via):
        cost += own.via_cost
        adits += own.via_counted
    return cost, adits


def _is_first_use(space: Workspace, number: int) -> bool:
    item = space.items[number]
    if item.plan == space.priced[0]:
        return False
    item.plan, item.paid = space.priced[0], 0.0
    return True
