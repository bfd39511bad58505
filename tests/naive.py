"""The model again, written the slow and obvious way, to check the quick code against.

It reads the tables' own rows. Of the tunnel's working it takes only the boundaries, which access
stands at each and, for the projects with progress, their days and costs.
"""

from collections import Counter
from datetime import timedelta
from functools import cache
from itertools import pairwise
from math import floor, inf


def of_mode(tunnel, mode, column, default):
    rows = (getattr(crew, column) for crew in tunnel.crews if crew.mode == tunnel.modes[mode])
    return next((value for value in rows if value is not None), default)


def crew_row(tunnel, mode, faces):
    rows = [c for c in tunnel.crews if c.mode == tunnel.modes[mode] and c.min_faces <= faces]
    return max(rows, key=lambda crew: crew.min_faces)


def ground_of(tunnel, tube):
    return [row for row in tunnel.ground if row.tube in ("", tube)]


def factor_on(tunnel, name, day):
    def applies(row):
        if not row.yearly:
            return row.from_day <= day <= row.to_day
        if not tunnel.start_date:
            return (day - row.from_day) % 365 <= row.to_day - row.from_day
        first, now, last = (
            (tunnel.start_date + timedelta(d)).timetuple()[1:3]
            for d in (row.from_day, day, row.to_day)
        )
        return first <= now <= last if first <= last else not last < now < first

    rows = (row for row in tunnel.calendar if not row.access or name in row.access)
    return min((row.factor for row in rows if applies(row)), default=1)


def after(tunnel, name, day, work):
    """Day by day."""
    while tunnel.calendar and work > 1e-9:
        factor, left = factor_on(tunnel, name, floor(day)), floor(day) + 1 - day
        if factor * left >= work:
            return day + work / factor
        day, work = day + left, work - factor * left
    return day if tunnel.calendar else day + work


def adit_ready(tunnel, adit, begins=0):
    built = after(tunnel, adit.name, max(begins, adit.not_before_day or 0), adit.ready_days)
    return built + dict(tunnel.delay_days).get(adit.name, 0)


def adit_at(tunnel, start):
    """(its row, which one it is), or None."""
    access, (tube, at) = tunnel.accesses[start], tunnel.locate(tunnel.chainages[start])
    row = next((adit for adit in tunnel.adits if adit.name == access.name), None)
    return row and (row, (row.name, round(at, 3), tube if row.via else ""))


def via_of(tunnel, start):
    index = tunnel.accesses[start].pilot
    name = index is not None and tunnel.pilots[index].via
    row = next((adit for adit in tunnel.adits if adit.name == name), None)
    return row and (row, (row.name, row.from_m, ""))


def adits_of(tunnel, plan):
    found = (find(tunnel, face[0]) for face in plan for find in (adit_at, via_of))
    return {key: row for row, key in filter(None, found)}


def ready_day(tunnel, start):
    access, (tube, at) = tunnel.accesses[start], tunnel.locate(tunnel.chainages[start])
    lag = tunnel.tubes.index(tube) * tunnel.tube_lag_days if tube else 0
    if tunnel.works.begun:
        return access.ready_days
    if access.pilot is not None:
        pilot, via = tunnel.pilots[access.pilot], via_of(tunnel, start)
        work = pilot.ready_days + pilot_to(tunnel, pilot, at)[0] + pilot.passage_days
        return after(tunnel, pilot.name, adit_ready(tunnel, via[0]) if via else 0, work)
    if adit := adit_at(tunnel, start):
        return adit_ready(tunnel, adit[0]) + (0 if adit[0].via else lag)
    portal = getattr(tunnel, access.name)
    return after(tunnel, access.name, portal.not_before_day or 0, portal.ready_days) + lag


def own_works(tunnel, face):
    """Working days from a face's start until its follow-on works end."""
    steps = list(pieces(tunnel, face))[:: 1 if face[1] > face[0] else -1]
    passes = [0]
    for metres, speed, _ in steps:
        passes.append(passes[-1] + metres / speed)
    for row in tunnel.follow_on:
        speed = row.m_per_day or inf
        if row.starts == "behind_face":
            above, passes = passes, [passes[0] + row.lag_days]
            for (metres, _, _), day in zip(steps, above[1:], strict=True):
                passes.append(max(passes[-1] + metres / speed, day + row.lag_days))
        elif row.starts == "after_face":
            passes = [passes[-1] + row.lag_days + sum(s[0] for s in steps) / speed + row.days]
    return passes[-1]


def pieces(tunnel, face):
    """(metres, metres a day, material per metre) for each unit."""
    start, stop, mode = face
    access = tunnel.accesses[start]
    for low, high in pairwise(tunnel.chainages[min(start, stop) : max(start, stop) + 1]):
        tube, middle = tunnel.locate((low + high) / 2)
        (grade,) = (r.grade for r in ground_of(tunnel, tube) if r.from_m <= middle < r.to_m)
        (rate,) = (r for r in tunnel.rates if (r.mode, r.grade) == (tunnel.modes[mode], grade))
        speed = rate.portal_m_per_day if access.kind == "portal" else rate.adit_m_per_day
        yield high - low, speed * access.rate_factor, rate.material_per_m


def pilot_to(tunnel, pilot, chainage):
    """(days, cost) from the pilot's own start."""
    low, high = sorted((pilot.from_m, chainage))
    rates, days, cost = {rate.grade: rate for rate in tunnel.pilot_rates}, 0, 0
    for row in ground_of(tunnel, pilot.tube or (*tunnel.tubes, "")[0]):
        metres = max(0, min(high, row.to_m) - max(low, row.from_m))
        days += metres / rates[row.grade].m_per_day
        cost += metres * rates[row.grade].cost_per_m
    return days, cost


def timetable(tunnel, plan):
    """For each face: (start day, finish day, what its crew's arrival costs, done day)."""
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
        days = [ready_day(tunnel, start)]
        days += [
            day for x, forward, day in tunnel.holds if (x, forward) == (at[start], stop > start)
        ]
        if not has_new_crew(mode):
            days.append(min(crews[mode]) + of_mode(tunnel, mode, "move_days", 0))
        elif tunnel.modes[mode] not in read:
            days.append(status + of_mode(tunnel, mode, "delivery_days", 0))
        if (adit := adit_at(tunnel, start)) and adit[0].via:
            (feeder,) = (other for other in plan if other[1] == start)
            days.append(adit_ready(tunnel, adit[0], done[feeder][1]) if feeder in done else inf)
        elif shared := through(start):
            ends = [done[other][1] for other in done if through(other[0]) == shared]
            while sum(end > max(days) for end in ends) >= (shared[0].faces_at_once or len(plan)):
                days.append(min(end for end in ends if end > max(days)))
        return max(days)

    def through(start):
        pilot = tunnel.accesses[start].pilot
        return adit_at(tunnel, start) if pilot is None else (tunnel.pilots[pilot],)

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
        begins, name = free_of[face] + setup, tunnel.accesses[face[0]].name
        ends = (after(tunnel, name, begins, d) for d in (work[face], own_works(tunnel, face)))
        done[face] = (begins, next(ends), fee, next(ends))
        crews[mode].append(done[face][1])
    return [done[face] for face in plan]


def price(tunnel, plan):
    """(cost, duration), unit by unit."""
    times, starts = timetable(tunnel, plan), {face[0] for face in plan}
    if tunnel.works.begun:
        cost = sum(tunnel.accesses[start].cost for start in starts)
    else:
        cost = sum(row.cost for row in adits_of(tunnel, plan).values())
        cost += sum(tunnel.accesses[s].cost for s in starts if not adit_at(tunnel, s))
    for face, (_, _, fee, _) in zip(plan, times, strict=True):
        crew = crew_row(tunnel, face[2], len(plan))
        work = sum(metres / speed for metres, speed, _ in pieces(tunnel, face))
        cost += work * (crew.labour_per_day + crew.equipment_per_day) + fee
        cost += sum(metres * material for metres, _, material in pieces(tunnel, face))
    for index, pilot in enumerate(tunnel.pilots):
        used = [s for s in starts if tunnel.accesses[s].pilot == index]
        if used and tunnel.works.begun:
            cost += max(tunnel.accesses[start].pilot_cost for start in used)
        elif used:
            places = (tunnel.locate(tunnel.chainages[s])[1] for s in used)
            cost += pilot.cost + max(pilot_to(tunnel, pilot, at)[1] for at in places)
    tubes = [ground_of(tunnel, tube) for tube in tunnel.tubes or [""]]
    lengths = [rows[-1].to_m - rows[0].from_m for rows in tubes]
    day = max(done for *_, done in times)
    for row in tunnel.follow_on:
        cost += row.cost_per_m * sum(lengths)
        if row.starts == "after_all":
            work = row.lag_days + max(lengths) / (row.m_per_day or inf) + row.days
            day = after(tunnel, "", day, work)
    duration = day + tunnel.finishing_days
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
        and keeps_to_the_adits(tunnel, plan)
    )


def keeps_to_the_adits(tunnel, plan):
    if tunnel.works.begun:
        return len({face[0] for face in plan} & set(tunnel.sites)) <= tunnel.adits_left
    adits = adits_of(tunnel, plan)
    chambers = [face for face in plan if (adit := adit_at(tunnel, face[0])) and adit[0].via]
    return (
        sum(not row.via for row in adits.values()) <= tunnel.max_adits
        and set(tunnel.required) <= {row.name for row in adits.values()}
        and all(any(other[1] == face[0] for other in plan) for face in chambers)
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
