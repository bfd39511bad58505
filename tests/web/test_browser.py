"""The page as a planner uses it, in Chromium, with nothing in its console."""

import os
import re

import pytest

import tunnelopt
from tests.cases import FIXED, ROOT
from tests.web.serving import Kept, Server, files_in

pytest.importorskip("selenium")
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.keys import Keys

from tests.web.browsing import BROWSER, DRIVER, Browser

HOSTILE = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    if not (BROWSER and DRIVER):
        if os.environ.get("TUNNELOPT_REQUIRE_BROWSER"):
            pytest.fail("chromium and chromedriver are not on the path")
        pytest.skip("needs chromium and chromedriver")
    browser = Browser(tmp_path_factory.mktemp("browser"))
    yield browser
    browser.driver.quit()


@pytest.fixture
def page(chromium, server):
    server.api("home", {"do": "language", "language": "en"})
    yield chromium
    chromium.driver.get("about:blank")
    assert chromium.complaints() == []


def visit(page, project, screen=""):
    page.driver.get(f"{project.server.address.partition('#')[0]}#/{project.id}/{screen}")
    page.idle()


def opened(page, server):
    return Kept(server, page.until(lambda: re.search(r"#/(\w{12})", page.driver.current_url))[1])


def enter(page, selector, text):
    page.type(selector, text, Keys.ENTER)
    page.idle()


def test_a_project_is_typed_and_pasted_from_nothing(page, server):
    page.driver.get(server.address)
    page.click("#create")
    enter(page, "#answer", HOSTILE)
    page.sees("Describe the tunnel")
    project = opened(page, server)
    enter(page, "#key-indirect_cost_per_day", "1,000")
    page.click("#to-tables")
    page.cell(0, 0)
    page.keys("0", Keys.TAB, "600", Keys.TAB, "III", Keys.ENTER)
    page.keys("600", Keys.TAB, "1200", Keys.TAB, "IV", Keys.ENTER)
    page.click("#table-modes")
    page.sees("Labour per day")
    page.cell(0, 0)
    page.paste(f"{HOSTILE}\t\t1,000\t500\r\n")
    page.click("#table-rates")
    page.sees("From a portal")
    page.cell(0, 0)
    rates = f"III\t{HOSTILE}\t90\t1\nIV\t{HOSTILE}\t60\t2"
    page.paste("grade\tmode\trate (m/month)\tmaterial (万元/m)\n" + rates)
    page.sees("Rows: 2 new")
    page.click("#make-import")
    page.sees("20,000", "table-grid")
    page.cell(1, 2)
    page.keys("-2", Keys.ENTER)
    page.until(lambda: page.find("[data-cell='1,2'].bad"))
    page.keys(Keys.CONTROL, "z")
    page.idle()
    page.click("#to-project")
    page.sees("No problems found")
    page.click("#solve")
    page.sees("Total cost")
    # The faces meet where each has 250 days of work, and both crews and the overhead are paid.
    assert project.state["plans"][0]["figures"]["cost"] == pytest.approx(18e6 + 250 * 4000, abs=500)
    assert HOSTILE in page.text(".legend")
    assert page.script("return document.querySelectorAll('main img').length") == 0
    page.driver.back()
    page.sees("No problems found")


def test_doubts_are_settled_from_buttons_and_outlive_a_reload(page, server, tmp_path):
    for name, content in files_in(FIXED).items():
        (tmp_path / name).write_bytes(content.replace(b"ready_days,cost", b"ready_days,Outlay"))
    page.driver.get(server.address)
    page.open_files("#open", *tmp_path.iterdir())
    page.sees("Which is meant?")
    assert page.find("#make-import").get_attribute("aria-disabled")
    abandoned = opened(page, server).id
    page.click("#cancel-import")
    page.until(lambda: abandoned not in str(server.api("home")))
    page.open_files("#open", *tmp_path.iterdir())
    page.click("[id^=doubt-]")
    page.idle()
    page.driver.refresh()
    page.click("#make-import")
    page.sees("No problems found")
    assert opened(page, server).rows("table:adits")[0]["cost"] == "4860000"


def test_what_ifs_are_set_against_the_baseline_and_refusals_replace_the_answer(page, server):
    project = server.example("fixed-sites")
    project.solve("Contract")
    visit(page, project, "what-if")
    enter(page, "#if-deadline", "1100")
    page.sees("sooner", "#compared-1")
    enter(page, "#if-deadline", "-5")
    assert "Total cost" not in page.sees("was refused")
    assert page.find("#if-deadline").get_attribute("aria-invalid")
    enter(page, "#if-crews-0", "0")
    page.sees("at least one crew")
    enter(page, "#if-crews-0", "")
    enter(page, "#if-deadline", "700")
    page.click("[id^=remedy-]")
    page.sees("sooner", "#compared-1")
    page.press("#slider", Keys.END)
    page.sees("The same cost", "#compared-1")
    page.click("#adit-4")
    page.sees("Adits ruled out: A5", "#compared-1")
    page.click("#keep")
    enter(page, "#answer", "Without A5")
    assert (project.state["keys"]["deadline_days"], "ruled_out" in project.state["keys"]) == (
        1400,
        False,
    )

    page.click("#to-project")
    enter(page, "#key-indirect_cost_per_day", "300000")
    page.click("#to-plans")
    page.sees("Changed since: Overhead per day")
    assert page.download("#get-plan-plan-xml", "out-of-date-plan.xml")
    page.click("#update")
    page.until(lambda: "Changed since" not in page.text())
    for plan in project.state["plans"]:
        page.click(f"#tick-{plan['id']}")
    page.click("#compare")
    page.sees("priced here on today's", "#compared-0")
    page.sees("more (", "#compared-1")


def test_edited_faces_are_priced_as_they_change_and_undone(page, server):
    project = server.example("laerdal")
    visit(page, project, f"plans/{project.solve()['id']}")
    page.click("#tab-faces")
    page.sees("edited", "#plan-name")
    page.idle()
    before = page.sees("NOK", ".headline")
    page.cell(0, 1)
    page.keys("9000", Keys.ENTER)
    page.sees("the deadline is 1700")
    page.click("#undo")
    page.until(lambda: page.text(".headline") == before)
    page.click("#tab-why")
    page.sees("Tynjadalen", "#reasons")


def test_the_diagram_zooms_and_a_scenario_is_made_from_its_controls(page, server):
    project = server.example("fixed-sites")
    visit(page, project, "project")
    whole = page.sees("152000", "#tunnel")
    page.press("#tunnel [role=group]", "+", "+")
    assert "152000" not in page.text("#tunnel")
    page.keys("0")
    assert page.text("#tunnel") == whole
    drag = ActionChains(page.driver).click_and_hold(page.find("#tunnel svg"))
    drag.move_by_offset(150, 30).release().perform()
    assert "152000" not in page.text("#tunnel")
    page.click("#tunnel .tools button:last-child")
    last = page.find("#tunnel .target:last-of-type")
    ActionChains(page.driver).move_to_element(last).perform()
    page.sees("A11", ".tip")

    page.script("document.querySelectorAll('details').forEach((one) => (one.open = true))")
    page.click("#key-scenarios-add")
    page.choose("#key-scenarios-0-key", "Adits that are late (days): A5")
    page.idle()
    enter(page, "#key-scenarios-0-value", "60")
    assert project.state["keys"]["scenarios"] == [["Scenario 1", "delay_days.A5", "60"]]
    project.on_plan("explain", plan := project.solve())
    assert "Scenario 1" in str(project.view("explanation", plan["id"])["tables"])


def test_a_long_table_draws_only_what_is_in_sight_and_shows_another_tabs_change(page, server):
    project = server.example("fixed-sites")
    rows = [
        {"from_m": str(132500 + 11 * n), "to_m": str(132511 + 11 * n), "grade": "III"}
        for n in range(2000)
    ]
    rows[1990]["grade"] = "IX"
    project.edit(ground=rows)
    visit(page, project, "tables/ground/1990")
    page.until(lambda: page.driver.switch_to.active_element.tag_name == "input")
    assert page.script("return document.querySelectorAll('[role=row]').length") < 50
    project.edit({"name": "From another tab"})
    page.sees("From another tab", "h1")
    page.cell(1990, 2)
    page.keys("IV", Keys.ENTER)
    page.idle()
    assert project.rows("table:ground")[1990]["grade"] == "IV"


def test_three_months_with_a_restart_between_each(page, tmp_path):
    """At day 120 two accesses are at work, and four adits are still being built."""
    months = {
        "2020-04-30": {"132500": 132660, "137647_0-false": 137610, "137647_0-true": 137690},
        "2020-05-31": {"132500": 132720, "137647_0-false": 137560, "137647_0-true": 137750},
        "2020-06-30": {"132500": 132790, "137647_0-false": 137505, "137647_0-true": 137810},
    }
    for number, (day, readings) in enumerate(months.items(), start=1):
        server = Server(tmp_path)
        try:
            page.driver.get(server.address)
            if number == 1:
                page.click("#example-fixed-sites")
                enter(page, "#key-start_date", "2020-01-01")
                page.click("#solve")
                page.sees("Total cost")
                page.click("#to-month")
                enter(page, "#as-of", day)
                enter(page, "#begun-adits-A8", "2020-01-20")
            else:
                page.click(".projects a")
                page.click("#next-month")
                page.idle()
            assert page.value("#as-of") == day
            assert "A11 →" in page.text("table.form")
            for face, at_m in readings.items():
                page.type(f"input[id*='{face.replace('_0', '')}']", str(at_m), Keys.TAB)
            if number == 2:
                enter(page, "input[id*='132500']", "132600")
                page.sees("goes backwards", "table.form")
                enter(page, "input[id*='132500']", str(readings["132500"]))
            page.idle()
            page.click("#forecast")
            page.sees(day, "#history")
            page.sees("Against the baseline")
            project = opened(page, server)
            contract = project.state["plans"][0]
            page.click("#replan")
            page.sees("Cost to complete")
            page.click("#follow")
            page.idle()
            state = project.state
            assert (state["baseline"], state["followed"]) == (
                contract["id"],
                state["plans"][-1]["id"],
            )
            assert len(state["forecasts"]) == number
            assert len(project.rows("table:progress")) == 3 * number
            document = server.api(
                f"{project.path}/rows/{state['parts'][state['forecasts'][-1]['part']]}"
            )
            forecast = server.api(f"{project.path}/rows/{document['rows']['document']}")["rows"][
                "document"
            ]
            agreed = server.api(f"{project.path}/rows/{contract['result']}")["rows"]["document"]
            assert forecast["baseline"] == agreed["faces"]
            # An adit that is being built does not start again.
            faces = project.view("plan", state["followed"])["tables"][0]["rows"]
            assert float(next(row for row in faces if row[1] == "A5")[7]) == 209
            if number == 3:
                page.click("#to-month")
                page.click("#look-back-0")
                page.sees("You are looking back")
                page.sees("Out of date")
                page.click("#update")
                page.sees("was made after this date")
            page.driver.get("about:blank")
        finally:
            server.close(kill=True)


def test_every_screen_of_a_twin_tube_project_is_in_chinese(page, server):
    project = server.imported(files_in(ROOT / "tests" / "data" / "programmes" / "twin-tubes"))
    project.edit({"solver.seconds": 1})
    project.solve("合同")
    visit(page, project, "project")
    page.click("#language")
    page.sees("未发现问题")
    project.edit({"as_of": 30})
    project.do("forecast")
    own = " ".join(
        map(bytes.decode, files_in(ROOT / "tests" / "data" / "programmes" / "twin-tubes").values())
    )
    known = {*re.findall(r"[A-Za-z]{4,}", own), "Excel", "Project"}
    for screen in ("project", "tables", "plans", "month"):
        page.click(f"#to-{screen}")
        page.idle()
        assert set(re.findall(r"[A-Za-z]{4,}", page.text())) - known == set(), screen
    assert (
        page.script("return document.querySelectorAll('time-chainage svg[role=img]').length") == 2
    )
    page.click("#to-home")
    assert tunnelopt.load_project(page.download("#starter", "project.xlsx")).config.language == "zh"
