"""A plan as linked tasks by site, each of which is a straight line on the diagram."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.messages import _
from tunnelopt.model.paths import Path, WorkPath, face_paths, follow_on_paths, pilot_path
from tunnelopt.model.plan import drives_of
from tunnelopt.model.price import arrival_costs
from tunnelopt.model.profiles import UnitWork, unit_schedule
from tunnelopt.model.schedule import ScheduledFace, ScheduledPilot, schedule
from tunnelopt.report.builds import adit_build, face_build, via_build
from tunnelopt.report.formatting import WHOLE, Formatter
from tunnelopt.report.network import MINUTES, Link, Task
from tunnelopt.report.study import Study
from tunnelopt.report.waits import NO_DAYS, arrival_day, work_name


def tasks_of(fmt: Formatter, study: Study) -> list[Task]:
    """The tasks of the plan in `study`, at nominal rates. Their costs add up to its own."""
    return list(_Programme(fmt, study).tasks())


def straight_legs(path: Path, cuts_m: Sequence[float] = ()) -> list[tuple[float, float]]:
    """(chainage, day) at the ends of `path`, where its pace changes, and at each of `cuts_m`."""
    points = [(float(m), float(day)) for m, day in zip(path.at_m, path.days, strict=True)]
    kept = points[:1]
    for (at_m, day), (next_m, next_day) in pairwise(points[1:]):
        last_m, last_day = kept[-1]
        if abs(next_m - last_m) > MILLIMETRE:
            straight = last_day + (next_day - last_day) * (at_m - last_m) / (next_m - last_m)
            if abs(day - straight) * MINUTES > 0.5:
                kept.append((at_m, day))
    cut = kept[:1]
    for (from_m, start), (to_m, finish) in pairwise([*kept, points[-1]]):
        low, high = min(from_m, to_m) + MILLIMETRE, max(from_m, to_m) - MILLIMETRE
        for at_m in sorted({m for m in cuts_m if low < m < high}, reverse=to_m < from_m):
            cut.append((at_m, start + (finish - start) * (at_m - from_m) / (to_m - from_m)))
        cut.append((to_m, finish))
    return cut


def _in_tube(name: str, tube: str) -> str:
    return _("{text} ({note})", text=name, note=tube) if tube else name


class _Programme:
    def __init__(self, fmt: Formatter, study: Study) -> None:
        self.fmt, self.tunnel, self.plan = fmt, study.tunnel, study.plan
        self.priced = schedule(self.tunnel, self.plan)
        self.status_day = self.tunnel.works.status_day
        self.extra_cost = sum(study.result.extra_costs.values())
        self.builds = [face_build(fmt, self.priced.adits, face) for face in self.priced.faces]

    def tasks(self) -> Iterator[Task]:
        """Site by site along the tunnel, and then those of the whole."""
        own = [*self._builds(), *self._faces()]
        for pilot in self.priced.pilots:
            own += self._pilot(pilot)
        works = list(self._works())
        own += [task for task in works if task.group[0] is not WHOLE]
        places: dict[str, float] = {}
        for task in own:
            places.setdefault(task.group[0], task.from_m)
        yield from sorted(own, key=lambda task: (places[task.group[0]], task.start_day))
        yield from self._deliveries()
        ends = list(self._breakthroughs())
        yield from ends
        yield from (task for task in works if task.group[0] is WHOLE)
        yield from self._closing([*ends, *works])

    def _legs(
        self,
        whole: Task,
        path: Path,
        name: str,
        metres: Sequence[float],
        costs: Sequence[float],
        cuts_m: Sequence[float] = (),
    ) -> list[Task]:
        """`whole` as a summary of straight legs. `costs` are those so far at each of `metres`."""
        fmt, (key,) = self.fmt, whole.keys
        points = straight_legs(path, [*cuts_m, *self.tunnel.notation.break_places()])
        spent = np.diff(np.interp([abs(m - path.at_m[0]) for m, _day in points], metres, costs))
        legs = []
        for index, ((from_m, start), (to_m, finish)) in enumerate(pairwise(points)):
            ends = {"name": name, "start": fmt.rough_place(from_m), "stop": fmt.rough_place(to_m)}
            stands = abs(to_m - from_m) <= MILLIMETRE
            leg = replace(
                whole,
                keys=((key, index),),
                name=_("{name} stands at {start}", name=name, start=ends["start"])
                if stands
                else _("{name} from {start} to {stop}", **ends),
                shape="STOP" if stands else whole.shape,
                group=(*whole.group, whole.name),
                start_day=start,
                finish_day=finish,
                from_m=from_m,
                to_m=to_m,
                links=(Link((key, index - 1)),) if index else whole.links,
                cost=float(spent[index]) + (0 if index else whole.cost),
                not_before_day=None if index else whole.not_before_day,
            )
            legs.append(leg)
        if len(legs) == 1:
            legs = [replace(legs[0], name=whole.name, group=whole.group)]
        legs[-1] = replace(legs[-1], keys=(*legs[-1].keys, key))
        return legs

    def _builds(self) -> Iterator[Task]:
        fmt, faces = self.fmt, self.priced.faces
        adits = (adit_build(fmt, adit) for adit in self.priced.adits)
        for build in dict.fromkeys([*filter(None, self.builds), *adits]):
            if self.tunnel.works.begun and build.finish_day <= self.status_day and not build.cost:
                continue
            users = [face for face, own in zip(faces, self.builds, strict=True) if own == build]
            links = [Link(("face", f.after_face)) for f in users if f.after_face is not None]
            if build.kind == "passage":
                links.append(Link(("pilot", build.name, build.at_m)))
            start, at_m = max(self.status_day, build.start_day), build.at_m
            name = fmt.access(build.name, at_m, build.tube) if build.kind != "adit" else build.name
            yield Task(
                (build,),
                _in_tube(_("Build {name}", name=name), build.tube),
                build.kind.upper(),
                (fmt.site(build.name),),
                start,
                max(start, build.finish_day),
                at_m,
                at_m,
                build.tube,
                tuple(links),
                cost=build.cost,
            )

    def _pilot(self, pilot: ScheduledPilot) -> Iterator[Task]:
        """Its legs end at each passage in use, too."""
        tunnel, name, at_m = self.tunnel, pilot.name, pilot.from_m
        drive = next(one for one in tunnel.pilot_drives if one.pilot.name == name)
        via = via_build(self.fmt, self.priced.adits, pilot)
        key: Hashable = ("pilot", name)
        days = max(self.status_day, min(drive.begins_day, drive.start_day)), drive.start_day
        spot = (name,), *days, at_m, at_m, pilot.tube, (Link(via),)
        prepare = Task((key,), _("Prepare {name}", name=name), "PILOT", *spot)
        passages = sum(
            b.cost for b in set(self.builds) if b and b.kind == "passage" and b.name == name
        )
        legs = list(drive.legs(tunnel.on_line(pilot.tube, pilot.to_m)))
        metres = [0.0, *(abs(leg[1] - drive.start_m) for leg in legs)]
        costs = list(accumulate((leg[3] for leg in legs), initial=0.0))
        if (cost := pilot.cost - passages - costs[-1]) > 0.005 or days[1] > days[0]:
            yield replace(prepare, cost=cost)
        if legs:
            path = pilot_path(tunnel, drive, tunnel.on_line(pilot.tube, pilot.to_m))
            title, links = _("Drive {name}", name=name), (Link(key), Link(via))
            whole = replace(prepare, keys=(("drive", name),), name=title, links=links)
            reached: set[float] = set()
            for leg in self._legs(whole, path, name, metres, costs, pilot.passages):
                here = {m for m in pilot.passages if abs(m - leg.to_m) <= MILLIMETRE} - reached
                reached |= here
                yield replace(leg, keys=(*leg.keys, *(("pilot", name, m) for m in here)))

    def _faces(self) -> Iterator[Task]:
        tunnel, plan = self.tunnel, self.plan
        units: dict[int, list[UnitWork]] = {}
        for unit in unit_schedule(tunnel, plan):
            units.setdefault(unit.face, []).append(unit)
        arrivals = arrival_costs(tunnel, plan)
        for index, path in enumerate(face_paths(tunnel, plan)):
            *before, whole = self._face(index, arrivals[index])
            metres = [0.0, *(abs(unit.to_m - whole.from_m) for unit in units[index])]
            costs = list(accumulate((unit.cost for unit in units[index]), initial=0.0))
            yield from before
            yield from self._legs(whole, path, _("Face {face}", face=index + 1), metres, costs)

    def _face(self, index: int, arrival_cost: float) -> Iterator[Task]:
        """The crew's move and its set-up, if any, and the drive as a whole."""
        fmt, faces = self.fmt, self.priced.faces
        face, build, arrival = faces[index], self.builds[index], arrival_day(faces[index])
        words = {"face": index + 1, "crew": face.crew}
        links = [Link(("face", face.pilot_place_from))]
        if build:
            links.append(Link(build, build.ready_day(fmt, face.tube) - build.finish_day))
        if self._after_delivery(face) and (face.crew_from is None or face.waits_for == "delivery"):
            links.append(Link(("delivery", face.mode)))
        access = fmt.access(face.access, face.from_m, face.tube)
        name = _("Face {face}: {access}, {mode}", face=index + 1, access=access, mode=face.mode)
        drive = Task(
            (("face", index),),
            _in_tube(name, face.tube),
            f"DRIVE-{face.mode}",
            (fmt.site(face.access),),
            face.start_day,
            face.finish_day,
            face.from_m,
            face.from_m,
            face.tube,
            crew=face.crew,
        )
        if face.crew_from is not None:
            left, link = faces[face.crew_from], Link(("face", face.crew_from))
            if move_days := self.tunnel.mode_named(face.mode).move_days:
                yield replace(
                    drive,
                    keys=(("move", index),),
                    name=_("Crew {crew} moves to face {face}", **words),
                    shape="MOVE",
                    start_day=left.finish_day,
                    finish_day=left.finish_day + move_days,
                    from_m=left.to_m,
                    links=(link,),
                    cost=arrival_cost,
                )
                link, arrival_cost = Link(("move", index)), 0.0
            links.append(link)
        first = replace(
            drive, links=tuple(links), cost=arrival_cost, not_before_day=face.not_before_day
        )
        if face.start_day <= arrival + NO_DAYS:
            yield first
            return
        name, key = _("Crew {crew} sets up at face {face}", **words), ("setup", index)
        yield replace(
            first,
            keys=(key,),
            name=name,
            shape="SETUP",
            start_day=arrival,
            finish_day=face.start_day,
        )
        yield replace(drive, links=(Link(key),))

    def _after_delivery(self, face: ScheduledFace) -> bool:
        """A crew that is already at a head is not delivered."""
        return self.tunnel.mode_named(face.mode).delivery_day <= arrival_day(face) + NO_DAYS

    def _deliveries(self) -> Iterator[Task]:
        for mode in self.tunnel.mode_rules:
            own = [f for f in self.priced.faces if f.mode == mode.name and self._after_delivery(f)]
            if own and mode.delivery_day > self.status_day:
                name, first = _("Delivery of {mode}", mode=mode.name), min(own, key=arrival_day)
                span = self.status_day, mode.delivery_day, first.from_m, first.from_m, first.tube
                yield Task((("delivery", mode.name),), name, "DELIVERY", (WHOLE,), *span)

    def _breakthroughs(self) -> Iterator[Task]:
        faces = iter(enumerate(self.priced.faces))
        for drive in drives_of(self.plan):
            meeting = dict(next(faces) for _face in drive)
            last = max(meeting.values(), key=lambda face: face.finish_day)
            name = _("Breakthrough at {place}", place=self.fmt.rough_place(last.to_m))
            spot = last.finish_day, last.finish_day, last.to_m, last.to_m, last.tube
            links = tuple(Link(("face", index)) for index in meeting)
            keys, group = (("breakthrough", *meeting),), (WHOLE, _("Breakthroughs"))
            yield Task(keys, _in_tube(name, last.tube), "BREAKTHROUGH", group, *spot, links)

    def _works(self) -> Iterator[Task]:
        """Each follows the row above on its own ground or, after all, whatever is still open."""
        faces = self.priced.faces
        above: dict[Hashable, tuple[Hashable, float, float]] = {
            index: (("face", index), face.start_day, face.finish_day)
            for index, face in enumerate(faces)
        }
        before: list[tuple[Hashable, float, float]] = []
        row = None
        for number, one in enumerate(follow_on_paths(self.tunnel, self.plan)):
            work, path, key = one.work, one.path, ("work", number)
            if work is not row and work.starts == "after_all":
                before, above = list(above.values()), {}
            row = work
            ground = (path.tube, path.at_m[-1]) if one.face is None else one.face
            if work.starts != "after_all":
                before = [above[ground]] if ground in above else []
            yield from self._work(key, one, before)
            above[ground] = key, path.days[0], path.days[-1]

    def _work(
        self, key: Hashable, one: WorkPath, before: Sequence[tuple[Hashable, float, float]]
    ) -> list[Task]:
        """`before` holds the key, start and finish of each that it follows."""
        work, path, start = one.work, one.path, one.path.days[0]
        name = work_name(self.fmt, work.name, work.starts, one.face, path.at_m[-1])
        site = WHOLE if one.face is None else self.fmt.site(self.priced.faces[one.face].access)
        if work.starts == "behind_face":
            links = [
                Link((other, 0), start - begun, "SS")
                for other, begun, _end in before
                if begun <= start
            ]
        else:
            # The lag is in elapsed days here, with any stop that falls in it.
            lag = start - max((end for _other, _begun, end in before), default=start)
            links = [Link(other, lag) for other, _begun, _end in before]
        span = start, path.days[-1], path.at_m[0], path.at_m[-1], path.tube, tuple(links)
        whole = Task((key,), _in_tube(name, path.tube), f"WORK-{work.name}", (site,), *span)
        legs = self._legs(
            whole, path, work.name, [0, abs(whole.to_m - whole.from_m)], [0, one.cost]
        )
        if work.starts == "behind_face":
            ends = [Link(other, work.lag_days, "FF") for other, _begun, _end in before]
            legs[-1] = replace(legs[-1], links=(*legs[-1].links, *ends))
        return legs

    def _closing(self, earlier: Sequence[Task]) -> Iterator[Task]:
        end, finishing_days = self.priced.duration_days, self.tunnel.finishing_days
        followed = {link.key for task in earlier for link in task.links if link.kind != "SS"}
        links = tuple(Link(task.keys[-1]) for task in earlier if followed.isdisjoint(task.keys))
        ends = [end_m for tube in self.fmt.tubes for end_m in self.fmt.ends(tube)]

        def task(name: str, shape: str, start: float, links: tuple[Link, ...]) -> Task:
            return Task(
                (shape,), name, shape, (WHOLE,), start, end, min(ends), max(ends), "", links
            )

        if finishing_days:
            yield task(_("Finishing"), "FINISHING", end - finishing_days, links)
            links = (Link("FINISHING"),)
        if cost := self.priced.cost.indirect + self.extra_cost:
            name = _("Overhead and further costs") if self.extra_cost else _("Overhead")
            until_the_end = (Link("COMPLETION", kind="FF"),)
            yield replace(task(name, "OVERHEAD", self.status_day, until_the_end), cost=cost)
        yield task(_("Completion"), "COMPLETION", end, links)
