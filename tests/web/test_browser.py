import os
import zipfile

import pytest

import tunnelopt
from tests.cases import FIXED, RAILWAY, UNCERTAIN
from tests.web.serving import files_in
from tests.web.test_desk import endless
from tunnelopt.common.limits import MAX_FILE_BYTES

REQUIRED = os.environ.get("TUNNELOPT_REQUIRE_BROWSER") == "1"
if not REQUIRED:
    pytest.importorskip("selenium")

from selenium.webdriver import ActionChains, Keys  # noqa: E402

from tests.web.browsing import BROWSER, DRIVER, Browser  # noqa: E402

pytestmark = pytest.mark.skipif(not (REQUIRED or (BROWSER and DRIVER)), reason="no Chromium")
MARKUP = "<a href=x><b>M</b></a><img src=x onerror=alert(1)>&amp;%{x}"
QUICK_AND_UNSURE = b"[risk]\nsamples = 500\nsearch_samples = 100\n[solver]\nevaluations = 600\n"
UNLABELLED = """return [...document.querySelectorAll("input:not([hidden]), select, button")]
    .filter(one => one.offsetParent && !(one.labels.length || one.ariaLabel))
    .filter(one => !(one.matches("button") && one.innerText))
    .map(one => one.id)"""
DROP = """const data = new DataTransfer();
    for (const [name, text] of Object.entries(arguments[0])) data.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer: data, bubbles: true}));"""


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    assert BROWSER
    assert DRIVER
    browser = Browser(tmp_path_factory.mktemp("browser"))
    yield browser
    browser.driver.quit()


@pytest.fixture
def page(chromium, server):
    chromium.driver.get(server.address)
    chromium.sees("Plan a long tunnel")
    yield chromium
    assert chromium.complaints() == []


def is_usable(page):
    overflow = "const all = document.documentElement; return all.scrollWidth - all.clientWidth"
    return (page.script(UNLABELLED), page.script(overflow)) == ([], 0)


def cost(project, **settings):
    return f"{tunnelopt.solve(project, settings=settings).cost.total:,.0f}"


def drop(page, files):
    page.script(DROP, {name: content.decode() for name, content in files.items()})


def hover(page, selector):
    def shown():
        ActionChains(page.driver, 0).move_to_element(page.find(selector)).move_by_offset(
            1, 0
        ).perform()
        return page.find(".hovertext").get_property("textContent")

    return page.until(shown)


def test_the_six_steps_from_the_keyboard(page):
    assert is_usable(page)
    page.press("#example-railway-18km", Keys.ENTER)
    assert "Rate from a portal" in page.sees("No problems found")
    assert is_usable(page)

    page.press("#solve", Keys.ENTER)
    assert "Proven optimal" in page.sees(cost(RAILWAY))
    assert "Length (m): 2,908" in hover(page, "#diagram .textpoint")
    span = "const [a, b] = document.getElementById('diagram').layout.xaxis.range; return b - a"
    page.press("#diagram", "+")
    assert page.script(span) < 12_000
    page.press("#diagram", "0")
    assert page.script(span) > 18_226
    assert is_usable(page)

    page.press("#to-what-if", Keys.ENTER)
    page.press("#keep", Keys.ENTER)
    page.until(lambda: page.find("#curve .main-svg"))
    page.type("#deadline", "739", Keys.TAB)
    page.sees(cost(RAILWAY, deadline_days=739))
    page.press("#deadline-slider", Keys.RIGHT)
    page.sees(cost(RAILWAY, deadline_days=740))
    assert page.driver.switch_to.active_element.get_attribute("id") == "deadline-slider"
    assert "69.9 days sooner\n28,309,098 CNY more" in page.sees("69.9", "#difference")
    page.press("#adit-3", Keys.SPACE)
    assert cost(RAILWAY) in page.sees(cost(RAILWAY, deadline_days=740, ruled_out=["Z4"]))
    assert is_usable(page)
    page.press("#restore", Keys.ENTER)
    page.sees("This is the baseline")

    page.press("#step-edit", Keys.ENTER)
    page.type("#face-1-from_m", "19000")
    page.driver.refresh()
    assert page.value("#face-1-from_m") == "19000"
    page.press("#face-1-from_m", Keys.ENTER)
    assert "outside the tunnel" in page.sees("cannot be built")
    page.type("#face-1-from_m", "2908")
    page.type("#face-1-to_m", "6000", Keys.ENTER)
    page.sees("the deadline is 810")
    assert page.value("#face-2-to_m") == "6000"
    assert "days later" in page.text("#difference")
    assert is_usable(page)

    page.press("#step-progress", Keys.ENTER)
    page.type("#reading-day", "90")
    page.type("#at-0-up", "three hundred", Keys.ENTER)
    page.sees("New reading 1")
    assert page.value("#reading-day") == "90"
    page.type("#at-0-up", "300", Keys.ENTER)
    assert "300 m of 18,226 m are driven" in page.sees("Completion, P50")
    page.press("#replan", Keys.ENTER)
    assert "Cost to complete" in page.sees("Carrying on with the old plan")
    to_complete = page.text(".headline dd")
    assert is_usable(page)

    page.press("#step-download", Keys.ENTER)
    assert to_complete in page.download("report", "report.html").read_text("utf-8")
    assert zipfile.is_zipfile(page.download("workbook", "plan.xlsx"))
    assert b"schemas.microsoft.com/project" in page.download("ms_project", "plan.xml").read_bytes()
    assert "Completion, P50" in page.download("forecast", "forecast.html").read_text("utf-8")
    assert "plan.csv" in zipfile.ZipFile(page.download("project", "project.zip")).namelist()
    assert is_usable(page)


def test_a_problem_is_shown_at_its_cell_in_either_language(page):
    files = files_in(RAILWAY)
    drop(page, files | {"adits.csv": files["adits.csv"].replace(b",99,", b",soon,")})
    assert "adits.csv, row 3" in page.sees("One problem")
    assert page.text("td.marked") == "soon"
    page.click("#language")
    assert "adits.csv 第 3 行" in page.sees("1 个问题")
    page.driver.refresh()
    page.sees("1 个问题")
    drop(page, {"adits.csv": files["adits.csv"]})
    page.click("#drop-more")
    page.sees("未发现问题")
    page.click("#solve")
    page.sees("已证明最优")


def test_the_page_brings_a_chinese_font(page):
    loading = "document.fonts.load('1em tunnelopt-cjk', '隧').then(f => arguments[0](f[0].status))"
    assert page.driver.execute_async_script(loading) == "loaded"


def test_a_doubt_is_settled_from_a_list(page):
    files = files_in(RAILWAY)
    drop(page, files | {"adits.csv": files["adits.csv"].replace(b"ready_days", b"when")})
    page.sees("Which is meant?")
    page.choose("#choice-0", "when")
    page.click("#settle-0")
    page.sees("No problems found")
    page.click("#solve")
    page.sees(cost(RAILWAY))


def test_crews_and_confidence(page, tmp_path):
    files = files_in(UNCERTAIN)
    keys = files["project.toml"].partition(b"[risk]")[0] + QUICK_AND_UNSURE
    for name, content in (files | {"project.toml": keys}).items():
        (tmp_path / name).write_bytes(content)
    page.open_files("#open-files", *tmp_path.iterdir())
    page.click("#step-what_if")
    page.choose("#confidence", "80%")
    page.type("#crews-0", "6", Keys.ENTER)
    assert "80% confidence · light crews: 6" in page.sees(
        cost(tmp_path, **{"risk.confidence": 0.8, "crews": {"light": 6}})
    )


def test_a_running_solve_outlives_a_reload_and_stop_keeps_its_best(page):
    drop(page, endless())
    page.click("#solve")
    page.sees("plans tried", "#job")
    page.driver.refresh()
    page.sees("Stop and keep the best", "#job")
    page.click("#stop")
    assert "Total cost" in page.sees("Stopped early")


def test_users_text_stays_text(page):
    files = files_in(FIXED)
    plan = tunnelopt.solve(FIXED)
    for old in (plan.faces[0].mode, plan.adits[0].name, "Fixed adit sites"):
        files = {name: text.replace(old.encode(), MARKUP.encode()) for name, text in files.items()}
    drop(page, files)
    page.sees(MARKUP, "#project-name")
    page.click("#solve")
    page.sees(MARKUP[:30], ".legend")
    assert MARKUP[:12] in page.find("#diagram .infolayer").get_property("textContent")
    assert f"Mode: {MARKUP}" in hover(page, "#diagram .textpoint")
    for step in ("plan", "what_if", "edit", "progress", "project"):
        page.click(f"#step-{step}")
        assert (
            page.script("return document.querySelectorAll('main a, main img, main b').length") == 0
        )


def test_the_guards_as_a_browser_meets_them(page, server, tmp_path):
    (large := tmp_path / "large.csv").write_bytes(bytes(MAX_FILE_BYTES + 1))
    page.open_files("#open-files", large)
    page.sees("large.csv is larger than the limit of 20 MB")
    page.open_files("#open-files", page.download("starter", "project.xlsx"))
    page.sees("No problems found")
    assert page.complaints() == []
    page.driver.get(server.address.partition("?")[0])
    assert "with its token" in page.text("body")
    page.driver.get(server.address.replace("127.0.0.1", "localhost"))
    page.sees("No problems found")
    assert all("403" in complaint for complaint in page.complaints())
