"""Tasks as scheduling programs take them: numbered in an outline, linked, in whole minutes."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from math import ceil
from typing import Literal, NamedTuple

from tunnelopt.common.notation import Notation
from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.report.formatting import Formatter

MINUTES = 1440
"""In a day. MS Project keeps time in whole minutes."""
LinkKind = Literal["FS", "SS", "FF"]


class Link(NamedTuple):
    key: Hashable
    """Of another task. One that no task has stands for something that takes no time."""
    lag_days: float = 0.0
    kind: LinkKind = "FS"


@dataclass(frozen=True)
class Task:
    keys: tuple[Hashable, ...]
    name: str
    shape: str
    """The code by which a time-location chart chooses how to draw it."""
    group: tuple[str, ...]
    """The names of the summaries that it stands under, its site first."""
    start_day: float
    finish_day: float
    from_m: float
    to_m: float
    tube: str = ""
    links: tuple[Link, ...] = ()
    crew: str = ""
    cost: float = 0.0
    not_before_day: float | None = None


class Predecessor(NamedTuple):
    id: int
    kind: LinkKind
    lag: int


@dataclass(frozen=True)
class Entry:
    """A line of the outline: a task, or a summary of the lines below it. Times are in minutes."""

    id: int
    number: tuple[int, ...]
    name: str
    start: int
    finish: int
    cost: float
    task: Task | None = None
    predecessors: tuple[Predecessor, ...] = ()
    not_before: int | None = None

    @property
    def wbs(self) -> str:
        return ".".join(map(str, self.number))


def minute(day: float) -> int:
    return round(day * MINUTES)


def day_zero(fmt: Formatter) -> datetime:
    """With no start date, the work that is left starts today."""
    status_day = fmt.tunnel.works.status_day
    return datetime.combine(
        fmt.config.start_date or date.today() - timedelta(int(status_day)), time()
    )


def outline(tasks: Sequence[Task], first_day: float) -> list[Entry]:
    """`tasks` under their summaries, each group where its first task stood.

    A task that its links would start too soon gets a date of its own, so a scheduler that begins
    on `first_day` comes to the same days.
    """
    lines = list(_lines(tasks, ()))
    found = {
        key: (line_id, held[0])
        for line_id, (_number, summary, held) in enumerate(lines, start=1)
        if summary is None
        for key in held[0].keys
    }
    entries = []
    for line_id, (number, summary, held) in enumerate(lines, start=1):
        span = minute(min(t.start_day for t in held)), minute(max(t.finish_day for t in held))
        cost = sum(task.cost for task in held)
        if summary is not None:
            entries.append(Entry(line_id, number, summary, *span, cost))
            continue
        (task,), slack = held, [span[0] - minute(first_day)]
        predecessors: dict[int, Predecessor] = {}
        # MS Project allows one link between two tasks.
        for link in (link for link in task.links if link.key in found):
            other_id, other = found[link.key]
            if other_id in predecessors:
                continue
            gap = span[link.kind == "FF"] - minute(
                other.start_day if link.kind == "SS" else other.finish_day
            )
            # Both ends are rounded, so a lag that sets the day is the gap itself.
            lag = min(gap, ceil(round(link.lag_days * MINUTES, 3)))
            predecessors[other_id] = Predecessor(other_id, link.kind, lag)
            slack.append(gap - lag)
        not_before = None if task.not_before_day is None else minute(task.not_before_day)
        if min(slack) > 0:
            not_before = span[0]
        links = tuple(predecessors.values())
        entries.append(Entry(line_id, number, task.name, *span, cost, task, links, not_before))
    return entries


def _lines(
    tasks: Sequence[Task], above: tuple[int, ...]
) -> Iterator[tuple[tuple[int, ...], str | None, list[Task]]]:
    """Each line's number, its name if it is a summary, and the tasks that it holds."""
    depth = len(above)
    groups: dict[str | int, list[Task]] = {}
    for index, task in enumerate(tasks):
        groups.setdefault(task.group[depth] if depth < len(task.group) else index, []).append(task)
    for count, (name, held) in enumerate(groups.items(), start=1):
        yield (*above, count), name if isinstance(name, str) else None, held
        if isinstance(name, str):
            yield from _lines(held, (*above, count))


def own_chainages(notation: Notation, task: Task) -> list[tuple[float, str]]:
    """Each end's chainage as the project counts it after chain breaks, in metres and as text."""
    runs, ends = notation.runs(), []
    for at_m, other_m in ((task.from_m, task.to_m), (task.to_m, task.from_m)):
        # A chain break has two chainages: take that on the task's own side.
        inside = at_m + (MILLIMETRE if other_m > at_m else -MILLIMETRE)
        run = next((run for run in runs if inside <= run.high_m), runs[-1])
        own_m = round(at_m + run.shift_m, 3)
        ends.append((own_m, notation.written(own_m, run.prefix)))
    return ends
