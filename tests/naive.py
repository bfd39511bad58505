"""The model again, written the slow and obvious way, to check the quick code against.

It reads the tables' own rows. Of the tunnel's working it takes only the boundaries and, for the
projects with progress, the accesses.
"""

from collections import Counter
from functools import cache
from itertools import pairwise


def of_mode(tunnel, mode, column, default):
    rows = (getattr(crew, column) for crew in tunnel.crews if crew.mode == tunnel.modes[mode])
    return next((value for value in rows if value is not None), default)


def crew_row(tunnel, mode, faces):
    rows = [c for c in tunnel.crews if c.mode == tunnel.modes[mode] and c.min_faces <= faces]
    return max(rows, key=lambda crew: crew.min_faces)


def pieces(tunnel, face):
    """(metres, metres a day, material per metre) for each unit."""
    start, stop, mode = face
    access = tunnel.accesses[start]
    for low, high in pairwise(tunnel.chainages[min(start, stop) : max(start, stop) + 1]):
        (grade,) = (r.grade for r in tunnel.ground if r.from_m <= (low + high) / 2 < r.to_m)
        (rate,) = (r for r in tunnel.rates if (r.mode, r.grade) == (tunnel.modes[mode], grade))
        speed = rate.portal_m_per_day if access.kind == "portal" else rate.adit_m_per_day
        yield high - low, speed * access.rate_factor, rate.material_per_m


def pilot_to(tunnel, pilot, chainage):
    """(days, cost) from the pilot's own start."""
    low, high = sorted((pilot.from_m, chainage))
    rates, days, cost = {rate.grade: rate for rate in tunnel.pilot_rates}, 0, 0
    for row in tunnel.ground:
        metres = max(0, min(high, row.to_m) - max(low, row.from_m))
        days += metres / rates[row.grade].m_per_day
        cost += metres * rates[row.grade].cost_per_m
    return days, cost


def timetable(tunnel, plan):
    """For each face: (start day, finish day, what its crew's arrival costs)."""
    at, status = tunnel.chainages, tunnel.works.status_day
    read = {r.mode for r in tunnel.progress if r.day <= status}
    work = {face: sum(metres / speed for metres, speed, _ in pieces(tunnel, face)) for face in plan}
    crews = {mode: [] for mode in range(len(tunnel.modes))}
    done, free_of = {}, {}

    def has_new_crew(mode):
        return len(crews[mode]) < of_mode(tunnel, mode, "crews", len(plan))

    def goes_on(face):
        return tunnel.accesses[face[0]].head_mode == tunnel.modes[face[2]] and has_new_crew(face[2])

    def free(face):
        start, stop, mode = face
        access, days = tunnel.accesses[start], [tunnel.accesses[start].ready_days]
        days += [
            day for x, forward, day in tunnel.holds if (x, forward) == (at[start], stop > start)
        ]
        if not has_new_crew(mode):
            days.append(min(crews[mode]) + of_mode(tunnel, mode, "move_days", 0))
        elif tunnel.modes[mode] not in read:
            days.append(status + of_mode(tunnel, mode, "delivery_days", 0))
        if access.pilot is not None:
            pilot = tunnel.pilots[access.pilot]
            if not tunnel.works.begun:
                days[0] = (
                    pilot.ready_days + pilot_to(tunnel, pilot, at[start])[0] + pilot.passage_days
                )
            ends = [done[f][1] for f in done if tunnel.accesses[f[0]].pilot == access.pilot]
            while sum(end > max(days) for end in ends) >= (pilot.faces_at_once or len(plan)):
                days.append(min(end for end in ends if end > max(days)))
        return max(days)

    while left := [face for face in plan if face not in done]:
        free_of = {face: free(face) for face in left}
        tied = [face for face in left if free_of[face] <= min(free_of.values()) + 1e-9]
        face = min(tied, key=lambda f: (not goes_on(f), -round(work[f], 9), at[f[0]], at[f[1]]))
        mode, setup = face[2], of_mode(tunnel, face[2], "setup_days", 0)
        fee = crew_row(tunnel, mode, len(plan)).mobilisation
        if goes_on(face):
            setup = fee = 0
        elif not has_new_crew(mode):
            crews[mode].remove(min(crews[mode]))
            fee = of_mode(tunnel, mode, "move_cost", 0)
        done[face] = (free_of[face] + setup, free_of[face] + setup + work[face], fee)
        crews[mode].append(done[face][1])
    return [done[face] for face in plan]


def price(tunnel, plan):
    """(cost, duration), unit by unit."""
    times, starts = timetable(tunnel, plan), {face[0] for face in plan}
    cost = sum(tunnel.accesses[start].cost for start in starts)
    for face, (start_day, finish_day, fee) in zip(plan, times, strict=True):
        crew = crew_row(tunnel, face[2], len(plan))
        cost += (finish_day - start_day) * (crew.labour_per_day + crew.equipment_per_day) + fee
        cost += sum(metres * material for metres, _, material in pieces(tunnel, face))
    for index, pilot in enumerate(tunnel.pilots):
        used = [s for s in starts if tunnel.accesses[s].pilot == index]
        if used and tunnel.works.begun:
            cost += max(tunnel.accesses[start].pilot_cost for start in used)
        elif used:
            cost += pilot.cost + max(pilot_to(tunnel, pilot, tunnel.chainages[s])[1] for s in used)
    duration = max(finish for _, finish, _ in times) + tunnel.finishing_days
    return cost + tunnel.indirect_cost_per_day * (duration - tunnel.works.status_day), duration


def may_drive(tunnel, face):
    start, stop, mode = face
    if not (access := tunnel.accesses[start]) or start == stop:
        return False
    kinds = of_mode(tunnel, mode, "accesses", access.kind).split("; ")
    limit = min(
        tunnel.max_drive_m or 1e9, access.max_drive_m, of_mode(tunnel, mode, "max_drive_m", 1e9)
    )
    return (
        (access.forward if stop > start else access.backward)
        and access.kind in kinds
        and abs(tunnel.chainages[stop] - tunnel.chainages[start]) + access.driven_m <= limit
        and not set(range(min(start, stop), max(start, stop))) & set(tunnel.driven_units)
        and all(speed for _, speed, _ in pieces(tunnel, face))
    )


def is_buildable(tunnel, plan):
    starts = Counter(face[0] for face in plan)
    dug = [unit for start, stop, _ in plan for unit in range(min(start, stop), max(start, stop))]
    return (
        sorted(dug + tunnel.driven_units) == list(range(tunnel.units))
        and all(may_drive(tunnel, face) for face in plan)
        and all(faces <= tunnel.accesses[start].max_faces for start, faces in starts.items())
        and len(starts.keys() & set(tunnel.sites)) <= tunnel.adits_left
    )


def every_plan(tunnel):
    @cache
    def from_boundary(low):
        low += low in tunnel.driven_units
        if low == tunnel.units:
            return [()]
        return [
            (face, *rest)
            for high in range(low + 1, tunnel.units + 1)
            for face in [
                (*e, m) for e in ((low, high), (high, low)) for m in range(len(tunnel.modes))
            ]
            if may_drive(tunnel, face)
            for rest in from_boundary(high)
        ]

    return [plan for plan in from_boundary(0) if is_buildable(tunnel, plan)]
