"""A plan as Microsoft Project XML. Elements keep the schema's order, which MS Project needs."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime, time, timedelta
from xml.etree import ElementTree

from tunnelopt.report.formatting import LONGEST_DATED_DAYS, Formatter
from tunnelopt.report.network import MINUTES, Entry, Task, day_zero, minute, own_chainages

NAMESPACE = "http://schemas.microsoft.com/project"
# Field ID: (field, alias). The numbers are for TILOS and P6, the text for people.
FIELDS = {
    188743767: ("Number1", "Start chainage (m)"),
    188743768: ("Number2", "End chainage (m)"),
    188743769: ("Number3", "Start distance (m)"),
    188743770: ("Number4", "End distance (m)"),
    188743731: ("Text1", "Start chainage"),
    188743734: ("Text2", "End chainage"),
    188743737: ("Text3", "Shape code"),
    188743740: ("Text4", "Tube"),
}
CURRENCIES = {
    **dict.fromkeys(("yuan", "rmb", "元", "人民币"), "CNY"),
    **dict.fromkeys(("€", "euro", "euros"), "EUR"),
    **{"£": "GBP", "us$": "USD", "yen": "JPY", "won": "KRW", "₹": "INR"},
}
LINK_TYPES = {"FF": 0, "FS": 1, "SS": 3}
DAYS_FORMAT, FIXED_DURATION, PRORATED = 7, 1, 3
AS_SOON_AS_POSSIBLE, START_NO_EARLIER, WORK = 0, 4, 1
WHOLE_DAYS = 1
"""The UID of the project's calendar."""
Element = ElementTree.Element


def project_xml(fmt: Formatter, entries: Sequence[Entry], deadline: float | None) -> bytes:
    """The file of the outline `entries`, with `deadline` on the milestone of completion."""
    origin, first = day_zero(fmt), minute(fmt.tunnel.works.status_day)
    manned = [(entry, entry.task.crew) for entry in entries if entry.task and entry.task.crew]
    crews = {name: uid for uid, name in enumerate(sorted({crew for _, crew in manned}), start=1)}
    last = max(entry.finish for entry in entries)

    def moment(minutes: int) -> datetime:
        return origin + timedelta(minutes=minutes)

    root = Element("Project", xmlns=NAMESPACE)
    _add(root, SaveVersion=14, Name=fmt.title[:255], Title=fmt.title[:512], ScheduleFromStart=1)
    _add(root, StartDate=moment(first), FinishDate=moment(last))
    _add(root, CurrencyCode=currency_code(fmt.config.currency), CalendarUID=WHOLE_DAYS)
    _add(root, DefaultStartTime=time(), DefaultFinishTime=time(), MinutesPerDay=MINUTES)
    _add(root, MinutesPerWeek=7 * MINUTES, DaysPerMonth=30, DurationFormat=DAYS_FORMAT)
    if fmt.tunnel.works.begun:
        _add(root, StatusDate=moment(first))
    _add(root, NewTasksAreManual=0)
    attributes = _child(root, "ExtendedAttributes")
    for field, (name, alias) in FIELDS.items():
        _child(attributes, "ExtendedAttribute", FieldID=field, FieldName=name, Alias=alias)
    calendars = _child(root, "Calendars")
    _calendar(calendars)
    listed = _child(root, "Tasks")
    for entry in entries:
        _task(listed, fmt, entry, moment, deadline)
    resources = _child(root, "Resources")
    for crew, uid in crews.items():
        # MS Project parts a task's resources with these, and refuses them in a name.
        name, own = re.sub(r"[,;\[\]]", " ", crew)[-255:], WHOLE_DAYS + uid
        _child(
            calendars, "Calendar", UID=own, Name=name, IsBaseCalendar=0, BaseCalendarUID=WHOLE_DAYS
        )
        _child(
            resources,
            "Resource",
            UID=uid,
            ID=uid,
            Name=name,
            Type=WORK,
            MaxUnits=1,
            CalendarUID=own,
        )
    assignments = _child(root, "Assignments")
    for entry, crew in manned:
        work, uid = _duration(entry), entry.id
        one = _child(assignments, "Assignment", UID=uid, TaskUID=uid, ResourceUID=crews[crew])
        _add(one, Finish=moment(entry.finish), RemainingWork=work, Start=moment(entry.start))
        _add(one, Units=1, Work=work)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True))


def currency_code(currency: str) -> str:
    """ISO 4217, in which XXX stands for no known currency."""
    if code := CURRENCIES.get(currency.casefold()):
        return code
    return currency.upper() if re.fullmatch("[A-Za-z]{3}", currency) else "XXX"


def _task(
    listed: Element,
    fmt: Formatter,
    entry: Entry,
    moment: Callable[[int], datetime],
    deadline: float | None,
) -> None:
    task, duration, name = entry.task, _duration(entry), fmt.text(entry.name)[:255]
    # Money is in hundredths, and lags are in tenths of a minute.
    cost = round(100 * entry.cost)
    element = _child(listed, "Task", UID=entry.id, ID=entry.id, Name=name, Active=1, Manual=0)
    _add(element, Type=FIXED_DURATION, WBS=entry.wbs, OutlineNumber=entry.wbs)
    _add(element, OutlineLevel=len(entry.number), Start=moment(entry.start))
    _add(element, Finish=moment(entry.finish), Duration=duration, DurationFormat=DAYS_FORMAT)
    if task and task.crew:
        _add(element, Work=duration)
    _add(
        element,
        EffortDriven=0,
        Estimated=0,
        Milestone=int(bool(task) and entry.start == entry.finish),
    )
    _add(element, Summary=int(not task), FixedCost=cost if task else 0, FixedCostAccrual=PRORATED)
    _add(
        element,
        Cost=cost,
        ActualDuration="PT0H0M0S",
        RemainingDuration=duration,
        RemainingCost=cost,
    )
    if entry.not_before is None:
        _add(element, ConstraintType=AS_SOON_AS_POSSIBLE)
    else:
        _add(element, ConstraintType=START_NO_EARLIER, ConstraintDate=moment(entry.not_before))
    if task and task.shape == "COMPLETION" and deadline and deadline <= LONGEST_DATED_DAYS:
        _add(element, Deadline=moment(minute(deadline)))
    for uid, kind, lag in entry.predecessors:
        link = _child(element, "PredecessorLink", PredecessorUID=uid, Type=LINK_TYPES[kind])
        _add(link, LinkLag=10 * lag, LagFormat=DAYS_FORMAT)
    for field, value in zip(FIELDS, _own_fields(fmt, task), strict=True) if task else ():
        if value != "":
            _child(element, "ExtendedAttribute", FieldID=field, Value=value)


def _own_fields(fmt: Formatter, task: Task) -> tuple[object, ...]:
    metres, texts = zip(*own_chainages(fmt.tunnel.notation, task), strict=True)
    distances = round(task.from_m, 3), round(task.to_m, 3)
    return *metres, *distances, *texts, task.shape[:255], task.tube[:255]


def _duration(entry: Entry) -> str:
    hours, minutes = divmod(entry.finish - entry.start, 60)
    return f"PT{hours}H{minutes}M0S"


def _calendar(calendars: Element) -> None:
    """The model's days are calendar days, so every hour is a working hour."""
    calendar = _child(calendars, "Calendar", UID=WHOLE_DAYS, Name="24 Hours", IsBaseCalendar=1)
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
