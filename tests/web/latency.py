"""How long the page takes to answer, in Chromium: `python -m tests.web.latency`. It is no test."""

import statistics
import tempfile
import time
from pathlib import Path

from selenium.webdriver.common.keys import Keys

from tests.web.browsing import Browser
from tests.web.serving import Server

TYPE_A_CELL = """const [row, done] = arguments, began = performance.now();
    const grid = document.querySelector("table-grid");
    grid.moveTo(row, 2);
    grid.fill("IV");
    requestAnimationFrame(() => setTimeout(() => done((performance.now() - began) / 1000)));"""


def deadlines(server, page):
    project = server.example("railway-18km")
    project.solve()
    page.driver.get(f"{server.address}#/{project.id}/what-if")
    page.until(lambda: page.find("#slider"))
    for days in range(800, 660, -20):
        page.type("#if-deadline", str(days))
        began = time.monotonic()
        page.keys(Keys.ENTER)
        page.sees(f"day {days}", "#diagram-1")
        yield time.monotonic() - began


def cells(server, page):
    project = server.example("fixed-sites")
    starts = range(132_500, 154_500, 11)
    project.edit(
        ground=[{"from_m": str(at), "to_m": str(at + 11), "grade": "III"} for at in starts]
    )
    page.driver.get(f"{server.address}#/{project.id}/tables/ground")
    page.idle()
    for row in range(100, 2000, 300):
        yield page.driver.execute_async_script(TYPE_A_CELL, row)
        page.idle()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        server, page = Server(Path(folder)), Browser(Path(folder))
        try:
            for name, measure in (("a new deadline", deadlines), ("a cell of 2,000 rows", cells)):
                print(f"{name}: {statistics.median(measure(server, page)):.2f} s, median of 7")
        finally:
            page.driver.quit()
            server.close()
