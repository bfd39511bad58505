import html
import json
import os
import re
import shutil
import subprocess

import pytest

import tunnelopt
from tests.report.hostile import HOSTILE, hostile_case

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --allow-file-access-from-files "
    "--virtual-time-budget=5000 --dump-dom"
)
# The report allows no script, so a frame around it does the measuring.
FRAME = """<!DOCTYPE html><meta charset="utf-8"><pre id="facts"></pre>
<iframe src="report.html" width="1100" height="800" onload="measure(this.contentWindow)"></iframe>
<script>async function measure(view) {
  const page = view.document, box = id => page.getElementById(id).getBoundingClientRect();
  await page.fonts.ready;
  facts.textContent = JSON.stringify({
    title: page.querySelector("h1").innerText,
    answer: page.getElementById("answer").innerText,
    answerBottom: box("answer").bottom,
    diagramHeight: box("diagram").height,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    outside: page.querySelectorAll("script, link, img, iframe").length,
    fetched: view.performance.getEntriesByType("resource").length,
    fonts: [...page.fonts].map(font => font.status),
  });
}</script>"""


@pytest.mark.skipif(
    not (BROWSER or os.environ.get("TUNNELOPT_REQUIRE_BROWSER")), reason="no Chromium on the path"
)
def test_the_report_in_a_browser(tmp_path):
    case = hostile_case(tmp_path / "case")
    tunnelopt.save(case, tunnelopt.solve(case, settings={"language": "zh"}), tmp_path)
    (tmp_path / "frame.html").write_text(FRAME)
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    profile, frame = f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "frame.html").as_uri()
    command = [BROWSER, *FLAGS.split(), *as_root, profile, frame]
    dom = subprocess.run(command, capture_output=True, timeout=120, check=True).stdout.decode()
    facts = json.loads(html.unescape(re.search('<pre id="facts">(.*?)</pre>', dom)[1]))
    assert facts["title"] == HOSTILE
    assert all(part in facts["answer"] for part in ("2,140,141,509", "1,150.5 天", "已证明最优"))
    assert facts["answerBottom"] < 400 < facts["diagramHeight"]
    assert (facts["overflow"], facts["outside"], facts["fetched"]) == (0, 0, 0)
    assert facts["fonts"] == ["loaded"]
