"""A plan as Microsoft Project XML. Elements keep the schema's order, which MS Project needs."""

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from xml.etree import ElementTree

from tunnelopt.model.plan import Plan
from tunnelopt.project.results import Result
from tunnelopt.report.formatting import LONGEST_DATED_DAYS, Formatter
from tunnelopt.report.tasks import Task, tasks_of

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
AS_SOON_AS_POSSIBLE, START_NO_EARLIER, WORK = 0, 4, 1
WHOLE_DAYS = 1
"""The UID of the project's calendar."""
Element = ElementTree.Element


def project_xml(fmt: Formatter, result: Result, plan: Plan) -> bytes:
    first_day = fmt.tunnel.works.status_day
    start_date = fmt.config.start_date or date.today() - timedelta(int(first_day))
    origin, tasks = datetime.combine(start_date, time()), tasks_of(fmt, result, plan)
    crews = {name: uid for uid, name in enumerate(sorted({t.crew for t in tasks} - {""}), start=1)}

    def moment(day: float) -> datetime:
        # MS Project keeps time in whole minutes.
        return origin + timedelta(minutes=round(day * 1440))

    root = Element("Project", xmlns=NAMESPACE)
    _add(root, SaveVersion=14, Name=fmt.title[:255], Title=fmt.title[:512], ScheduleFromStart=1)
    _add(root, StartDate=moment(first_day), FinishDate=moment(tasks[-1].finish_day))
    _add(root, CurrencyCode=currency_code(fmt.config.currency), CalendarUID=WHOLE_DAYS)
    _add(root, DefaultStartTime=time(), DefaultFinishTime=time(), MinutesPerDay=1440)
    _add(root, MinutesPerWeek=7 * 1440, DaysPerMonth=30, DurationFormat=DAYS_FORMAT)
    if fmt.tunnel.works.begun:
        _add(root, StatusDate=moment(first_day))
    _add(root, NewTasksAreManual=0)
    attributes = _child(root, "ExtendedAttributes")
    for field, (name, alias) in FIELDS.items():
        _child(attributes, "ExtendedAttribute", FieldID=field, FieldName=name, Alias=alias)
    calendars = _child(root, "Calendars")
    _calendar(calendars)
    _tasks(_child(root, "Tasks"), fmt, tasks, moment, result.deadline_days)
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
    for uid, task in enumerate(tasks, start=1):
        if task.crew:
            start, finish = moment(task.start_day), moment(task.finish_day)
            work = _duration(finish - start)
            one = _child(
                assignments, "Assignment", UID=uid, TaskUID=uid, ResourceUID=crews[task.crew]
            )
            _add(one, Finish=finish, RemainingWork=work, Start=start, Units=1, Work=work)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True))


def currency_code(currency: str) -> str:
    """ISO 4217, in which XXX stands for no known currency."""
    if code := CURRENCIES.get(currency.casefold()):
        return code
    return currency.upper() if re.fullmatch("[A-Za-z]{3}", currency) else "XXX"


def _tasks(
    listed: Element,
    fmt: Formatter,
    tasks: list[Task],
    moment: Callable[[float], datetime],
    deadline: float | None,
) -> None:
    uids = {task.key: uid for uid, task in enumerate(tasks, start=1)}
    for uid, task in enumerate(tasks, start=1):
        start, finish = moment(task.start_day), moment(task.finish_day)
        duration = _duration(finish - start)
        element = _child(
            listed, "Task", UID=uid, ID=uid, Name=fmt.text(task.name)[:255], Active=1, Manual=0
        )
        _add(element, Type=FIXED_DURATION, OutlineNumber=uid, OutlineLevel=1, Start=start)
        _add(element, Finish=finish, Duration=duration, DurationFormat=DAYS_FORMAT)
        if task.crew:
            _add(element, Work=duration)
        _add(element, EffortDriven=0, Estimated=0, Milestone=int(start == finish))
        _add(element, ActualDuration=_duration(timedelta()), RemainingDuration=duration)
        if task.not_before_day is None:
            _add(element, ConstraintType=AS_SOON_AS_POSSIBLE)
        else:
            _add(
                element, ConstraintType=START_NO_EARLIER, ConstraintDate=moment(task.not_before_day)
            )
        if uid == len(tasks) and deadline and deadline <= LONGEST_DATED_DAYS:
            _add(element, Deadline=moment(deadline))
        for key in filter(uids.__contains__, dict.fromkeys(task.after)):
            _child(element, "PredecessorLink", PredecessorUID=uids[key], Type=FINISH_TO_START)
        ends = (task.from_m, task.to_m)
        for field, value in zip(FIELDS, (*ends, *map(fmt.place, ends)), strict=True):
            _child(element, "ExtendedAttribute", FieldID=field, Value=value)


def _duration(span: timedelta) -> str:
    hours, minutes = divmod(span // timedelta(minutes=1), 60)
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
