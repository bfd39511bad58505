"""A plan as Microsoft Project XML. Elements keep the schema's order, which MS Project needs."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from xml.etree import ElementTree

from tunnelopt.model.drives import drives_of
from tunnelopt.model.plan import Plan
from tunnelopt.project.results import Result
from tunnelopt.report.voice import LONGEST_DATED_DAYS, Voice

NAMESPACE = "http://schemas.microsoft.com/project"
# Field ID: (field, alias). The numbers are for TILOS and P6, the text for people.
FIELDS = {
    188743767: ("Number1", "Start chainage (m)"),
    188743768: ("Number2", "End chainage (m)"),
    188743731: ("Text1", "Start chainage"),
    188743734: ("Text2", "End chainage"),
}
CURRENCIES = {
    **dict.fromkeys(("yuan", "rmb", "元", "人民币"), "CNY"),
    **dict.fromkeys(("€", "euro", "euros"), "EUR"),
    **{"£": "GBP", "us$": "USD", "yen": "JPY", "won": "KRW", "₹": "INR"},
}
DAYS_FORMAT, FIXED_DURATION, FINISH_TO_START = 7, 1, 1
Element = ElementTree.Element


@dataclass(frozen=True)
class Task:
    name: str
    start_day: float
    finish_day: float
    from_m: float
    to_m: float
    after: tuple[int, ...] = ()


def project_xml(say: Voice, result: Result, plan: Plan) -> bytes:
    origin = datetime.combine(say.config.start_date or date.today(), time())
    tasks = _tasks(say, result, plan)

    def moment(day: float) -> datetime:
        # MS Project keeps time in whole minutes.
        return origin + timedelta(minutes=round(day * 1440))

    root = Element("Project", xmlns=NAMESPACE)
    _add(root, SaveVersion=14, Name=say.title[:255], Title=say.title[:512], ScheduleFromStart=1)
    _add(root, StartDate=origin, FinishDate=moment(tasks[-1].finish_day))
    _add(root, CurrencyCode=currency_code(say.config.currency), CalendarUID=1)
    _add(root, DefaultStartTime=time(), DefaultFinishTime=time(), MinutesPerDay=1440)
    _add(root, MinutesPerWeek=7 * 1440, DaysPerMonth=30, DurationFormat=DAYS_FORMAT)
    attributes = _child(root, "ExtendedAttributes")
    for field, (name, alias) in FIELDS.items():
        _child(attributes, "ExtendedAttribute", FieldID=field, FieldName=name, Alias=alias)
    _calendar(_child(root, "Calendars"))
    listed = _child(root, "Tasks")
    for uid, task in enumerate(tasks, start=1):
        start, finish = moment(task.start_day), moment(task.finish_day)
        minutes = (finish - start) // timedelta(minutes=1)
        duration = f"PT{minutes // 60}H{minutes % 60}M0S"
        element = _child(listed, "Task", UID=uid, ID=uid, Name=task.name[:255], Active=1, Manual=0)
        _add(element, Type=FIXED_DURATION)
        _add(element, OutlineNumber=uid, OutlineLevel=1, Start=start, Finish=finish)
        _add(element, Duration=duration, DurationFormat=DAYS_FORMAT, Milestone=int(not minutes))
        _add(element, ActualDuration="PT0H0M0S", RemainingDuration=duration, ConstraintType=0)
        if uid == len(tasks) and 0 < (result.deadline_days or 0) <= LONGEST_DATED_DAYS:
            _add(element, Deadline=moment(result.deadline_days or 0))
        for before in task.after:
            _child(element, "PredecessorLink", PredecessorUID=before, Type=FINISH_TO_START)
        ends = (task.from_m, task.to_m)
        for field, value in zip(FIELDS, (*ends, *map(say.place, ends)), strict=True):
            _child(element, "ExtendedAttribute", FieldID=field, Value=value)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True))


def currency_code(currency: str) -> str:
    """ISO 4217, in which XXX stands for no known currency."""
    if code := CURRENCIES.get(currency.casefold()):
        return code
    return currency.upper() if re.fullmatch("[A-Za-z]{3}", currency) else "XXX"


def _tasks(say: Voice, result: Result, plan: Plan) -> list[Task]:
    """A task's UID is its place in the list, from 1."""
    tasks: list[Task] = []

    def add(task: Task) -> int:
        tasks.append(task)
        return len(tasks)

    accesses = {
        at: add(Task(say("build", name=say.access(face.access, at)), 0, face.start_day, at, at))
        for at, face in {face.from_m: face for face in result.faces}.items()
    }
    faces, breakthroughs = iter(enumerate(result.faces, start=1)), []
    for drive in drives_of(plan):
        driven = []
        for number, face in (next(faces) for _ in drive):
            name = f"{say('face')} {number}: {say.access(face.access, face.from_m)}, {face.mode}"
            days, ends = (face.start_day, face.finish_day), (face.from_m, face.to_m)
            driven.append(add(Task(name, *days, *ends, (accesses[face.from_m],))))
        day, at = max(tasks[uid - 1].finish_day for uid in driven), face.to_m
        name = f"{say('breakthrough')} {say.place(at)}"
        breakthroughs.append(add(Task(name, day, day, at, at, tuple(driven))))
    last, whole = max(task.finish_day for task in tasks), say.tunnel.chainages
    after, end = tuple(breakthroughs), last + say.tunnel.finishing_days
    if say.tunnel.finishing_days:
        after = (add(Task(say("finishing"), last, end, whole[0], whole[-1], after)),)
    add(Task(say("completion"), end, end, whole[0], whole[-1], after))
    return tasks


def _calendar(calendars: Element) -> None:
    """The model's days are calendar days, so every hour is a working hour."""
    calendar = _child(calendars, "Calendar", UID=1, Name="24 Hours", IsBaseCalendar=1)
    _add(calendar, BaseCalendarUID=-1)
    week = _child(calendar, "WeekDays")
    for day in range(1, 8):
        times = _child(_child(week, "WeekDay", DayType=day, DayWorking=1), "WorkingTimes")
        _child(times, "WorkingTime", FromTime=time(), ToTime=time())


def _child(parent: Element, tag: str, **values: object) -> Element:
    element = ElementTree.SubElement(parent, tag)
    _add(element, **values)
    return element


def _add(parent: Element, **values: object) -> None:
    for tag, value in values.items():
        text = value.isoformat() if isinstance(value, datetime) else str(value)
        ElementTree.SubElement(parent, tag).text = text
