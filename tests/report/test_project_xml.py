from datetime import datetime, timedelta
from functools import cache
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from tests.report.plans import CASES, shown
from tunnelopt.report.mspdi import NAMESPACE, currency_code, project_xml

# The schema's order, of the elements that are written.
ORDER = {
    "Project": "SaveVersion Name Title ScheduleFromStart StartDate FinishDate CurrencyCode "
    "CalendarUID DefaultStartTime DefaultFinishTime MinutesPerDay MinutesPerWeek DaysPerMonth "
    "DurationFormat StatusDate NewTasksAreManual ExtendedAttributes Calendars Tasks Resources "
    "Assignments",
    "Task": "UID ID Name Active Manual Type OutlineNumber OutlineLevel Start Finish Duration "
    "DurationFormat Work EffortDriven Estimated Milestone ActualDuration RemainingDuration "
    "ConstraintType ConstraintDate Deadline PredecessorLink ExtendedAttribute",
    "Resource": "UID ID Name Type MaxUnits CalendarUID",
    "Assignment": "UID TaskUID ResourceUID Finish RemainingWork Start Units Work",
}
DAY_0 = datetime(2027, 3, 1)
PLANS = [*((name, None) for name in CASES), ("few-crews", 2), ("replan", 0)]


def written(name, held=None):
    _, fmt, study = shown(name, held=held)
    text = project_xml(fmt, study.result, study.plan).decode()
    return study.result, ElementTree.fromstring(text.replace(f' xmlns="{NAMESPACE}"', ""))


def day(element, tag):
    return (datetime.fromisoformat(element.findtext(tag)) - DAY_0) / timedelta(1)


@pytest.mark.parametrize(("name", "held"), PLANS)
def test_the_links_alone_give_the_plan_s_days(name, held):
    result, root = written(name, held)
    tasks = {task.findtext("UID"): task for task in root.iter("Task")}

    @cache
    def finish(uid):
        task = tasks[uid]
        starts = [day(root, "StartDate"), *(finish(e.text) for e in task.iter("PredecessorUID"))]
        if task.findtext("ConstraintType") == "4":
            starts.append(day(task, "ConstraintDate"))
        hours, minutes = map(int, task.findtext("Duration")[2:-3].split("H"))
        return max(starts) + hours / 24 + minutes / 1440

    assert all(finish(uid) == pytest.approx(day(task, "Finish")) for uid, task in tasks.items())
    assert max(map(finish, tasks)) == pytest.approx(result.duration_days, abs=1e-3)
    faces = [task for task in tasks.values() if task.findtext("Name").startswith("Face")]
    assert [(day(task, "Start"), float(task.findtext("*/Value"))) for task in faces] == [
        (pytest.approx(face.start_day, abs=1e-3), face.from_m) for face in result.faces
    ]


def test_crews_are_resources_that_are_never_in_two_places():
    result, root = written("few-crews")
    crews = {one.findtext("UID"): one.findtext("Name") for one in root.iter("Resource")}
    assert set(crews.values()) == {face.crew for face in result.faces}
    assert len(crews) == 5
    for uid in crews:
        own = [one for one in root.iter("Assignment") if one.findtext("ResourceUID") == uid]
        spans = sorted((day(one, "Start"), day(one, "Finish")) for one in own)
        assert len(spans) >= 2
        assert all(before[1] <= after[0] for before, after in pairwise(spans))


def test_the_elements_keep_the_schema():
    _, root = written("replan", 0)
    for kind, order in ORDER.items():
        for element in root.iter(kind):
            places = [order.split().index(child.tag) for child in element]
            assert places == sorted(places)
    assert root.findtext("CurrencyCode") == "CNY"
    assert {task.findtext("Manual") for task in root.iter("Task")} == {"0"}


def test_a_currency_is_a_code_of_three_letters():
    typed = ("chf", "元", "€", "RMB", "", "million dollars")
    assert [*map(currency_code, typed)] == ["CHF", "CNY", "EUR", "CNY", "XXX", "XXX"]
