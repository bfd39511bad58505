from datetime import datetime, timedelta
from functools import cache
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest

import tunnelopt
from tests.cases import ROOT
from tests.report.plans import CASES, PROGRAMMES, entries_of, priced, shown, under_way
from tunnelopt.model.profiles import unit_schedule
from tunnelopt.report.mspdi import FIELDS, NAMESPACE, currency_code, project_xml

# The schema's order, of the elements that are written.
ORDER = {
    "Project": "SaveVersion Name Title ScheduleFromStart StartDate FinishDate CurrencyCode "
    "CalendarUID DefaultStartTime DefaultFinishTime MinutesPerDay MinutesPerWeek DaysPerMonth "
    "DurationFormat StatusDate NewTasksAreManual ExtendedAttributes Calendars Tasks Resources "
    "Assignments",
    "Task": "UID ID Name Active Manual Type WBS OutlineNumber OutlineLevel Start Finish Duration "
    "DurationFormat Work EffortDriven Estimated Milestone Summary FixedCost FixedCostAccrual Cost "
    "ActualDuration RemainingDuration RemainingCost "
    "ConstraintType ConstraintDate Deadline PredecessorLink ExtendedAttribute",
    "Resource": "UID ID Name Type MaxUnits CalendarUID",
    "Assignment": "UID TaskUID ResourceUID Finish RemainingWork Start Units Work",
}
PLANS = [*((name, None) for name in (*CASES, *PROGRAMMES)), ("few-crews", 2), ("replan", 0)]


def parsed(fmt, study):
    text = project_xml(fmt, entries_of(fmt, study), study.result.deadline_days).decode()
    return ElementTree.fromstring(text.replace(f' xmlns="{NAMESPACE}"', ""))


def written(name, held=None):
    _, fmt, study = shown(name, held=held)
    return study.result, parsed(fmt, study)


def day(element, tag):
    return (datetime.fromisoformat(element.findtext(tag)) - datetime(2027, 3, 1)) / timedelta(1)


def fields(task):
    values = task.findall("ExtendedAttribute")
    return {FIELDS[int(one.findtext("FieldID"))][0]: one.findtext("Value") for one in values}


def check_links_and_costs(result, root):
    tasks = {t.findtext("UID"): t for t in root.iter("Task") if t.findtext("Summary") == "0"}
    first = day(root, "StartDate")

    @cache
    def span(uid):
        task = tasks[uid]
        hours, minutes = map(int, task.findtext("Duration")[2:-3].split("H"))
        days, starts = hours / 24 + minutes / 1440, [first]
        for link in task.iter("PredecessorLink"):
            start, finish = span(link.findtext("PredecessorUID"))
            due = {"0": finish - days, "1": finish, "3": start}[link.findtext("Type")]
            starts.append(due + int(link.findtext("LinkLag")) / 14400)
        if task.findtext("ConstraintType") == "4":
            starts.append(day(task, "ConstraintDate"))
        return max(starts), max(starts) + days

    for uid, task in tasks.items():
        assert span(uid) == pytest.approx((day(task, "Start"), day(task, "Finish")), abs=1e-6)
    left = result.duration_days - (result.as_of_day or 0)
    assert max(span(uid)[1] for uid in tasks) - first == pytest.approx(left, abs=1e-3)
    costs = [int(task.findtext("FixedCost")) / 100 for task in tasks.values()]
    sites = [t for t in root.iter("Task") if t.findtext("OutlineLevel") == "1"]
    assert min(costs) >= 0
    assert sum(costs) == pytest.approx(result.cost.total, abs=5)
    assert sum(int(t.findtext("Cost")) for t in sites) / 100 == pytest.approx(sum(costs), abs=5)
    followed = {uid.text for uid in root.iter("PredecessorUID")}
    return [tasks[uid] for uid in tasks.keys() - followed]


@pytest.mark.parametrize(("name", "held"), PLANS)
def test_the_links_alone_give_the_plan_s_days_and_the_costs_add_up(name, held):
    result, root = written(name, held)
    loose = check_links_and_costs(result, root)
    assert {fields(task)["Text3"] for task in loose} <= {"OVERHEAD", "COMPLETION"}
    dated = [task for task in root.iter("Task") if task.findtext("ConstraintType") == "4"]
    # Only an access that is let late, or a face that is held back, has a date of its own.
    assert sum(not task.findtext("Name").startswith("Build") for task in dated) == (
        held is not None
    )


@pytest.mark.parametrize("name", ["base-tunnel", "seasons", *PROGRAMMES[3::3]])
def test_so_they_do_for_the_work_that_is_left(name, tmp_path):
    _, fmt, study = under_way(name, 0.6, tmp_path)
    check_links_and_costs(study.result, parsed(fmt, study))


@pytest.mark.parametrize("name", ["few-crews", "seasons", "base-tunnel"])
def test_a_straight_line_along_each_task_is_where_the_face_is(name):
    _, fmt, study = shown(name)
    tasks = [(task, fields(task)) for task in parsed(fmt, study).iter("Task")]
    legs = [(t, own) for t, own in tasks if own.get("Text3", "").startswith("DRIVE")]
    ends = np.array([(float(own["Number1"]), float(own["Number2"])) for _, own in legs])
    tubes = np.array([own.get("Text4", "") for _, own in legs])
    for unit in unit_schedule(study.tunnel, study.plan):
        at_m = unit.to_m - np.sign(unit.to_m - unit.from_m) * 1e-4
        holds = (ends.min(axis=1) < at_m) & (at_m < ends.max(axis=1)) & (tubes == unit.tube)
        (index,) = np.flatnonzero(holds)
        (first, last), task = ends[index], legs[index][0]
        start, finish = day(task, "Start"), day(task, "Finish")
        drawn = start + (finish - start) * (unit.to_m - first) / (last - first)
        assert drawn == pytest.approx(unit.finish_day, abs=0.002)


def test_the_outline_goes_by_site():
    result, root = written("twin-tubes")
    adits = sorted(result.adits, key=lambda adit: adit.at_m)
    sites = [t.findtext("Name") for t in root.iter("Task") if t.findtext("OutlineLevel") == "1"]
    assert sites == ["entrance", *(adit.name for adit in adits), "exit", "The whole tunnel"]


def test_chainages_after_a_break_are_the_project_s_own(edited):
    case = edited(
        ROOT / "examples" / "ceneri",
        project=("[tables]", '[tables]\nbreaks = "breaks.csv"'),
        ground="from_m,to_m,grade\nDK41+000,DK49+000,north\n",
        adits="name,from_m,ready_days,cost\nSigirino,DK45+000,10,1000\n",
        breaks="back_m,ahead_m\nDK43+000,DK42+880\n",
    )
    project = tunnelopt.load_project(case)
    plan = [{"from_m": 45120, "to_m": end} for end in (41000, 49120)]
    _, fmt, study = priced(project, [face | {"mode": project.tunnel.modes[0]} for face in plan])
    legs = [
        [own[name] for name in ("Number1", "Number2", "Number3", "Text1")]
        for own in map(fields, parsed(fmt, study).iter("Task"))
        if own.get("Text3", "").startswith("DRIVE")
    ]
    assert sorted(legs) == [
        ["43000.0", "41000.0", "43000.0", "DK43+000"],
        ["45000.0", "42880.0", "45120.0", "DK45+000"],
        ["45000.0", "49000.0", "45120.0", "DK45+000"],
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
