"""The files that the page hands out. All are written in the current folder, a scratch one."""

import json
import zipfile
from pathlib import Path
from typing import Any

import tunnelopt
from tunnelopt.errors import InputError
from tunnelopt.web.draft import PLAN_FILE

DOWNLOADS = {
    "starter": "project.xlsx",
    "report": "report.html",
    "workbook": "plan.xlsx",
    "ms_project": "plan.xml",
    "diagram": "diagram.png",
    "forecast": "forecast.html",
    "project": "project.zip",
}
OUT = Path("out")


def starter() -> Path:
    return tunnelopt.init(OUT, workbook=True)


def output(project: "tunnelopt.Project", answer: Any, what: str) -> Path:
    wanted = Path(DOWNLOADS[what]).suffix
    for path in tunnelopt.save(project, answer, OUT):
        if path.name == DOWNLOADS[what] or path.suffix == wanted == ".html":
            return path
    raise InputError("This answer has no such file. Solve for a plan first.")


def project_zip(project: "tunnelopt.Project", command: str, plan_csv: str | None) -> Path:
    """The project that was solved, its plan, and the command that gives the same answer."""
    if plan_csv:
        Path(PLAN_FILE).write_bytes(plan_csv.encode())
    text = project.path.read_text("utf-8")
    earlier = "# The page's answer, on the command line: "
    lines = [line for line in text.split("\n") if not line.startswith(earlier)]
    project.path.write_bytes("\n".join([earlier + command, *lines]).encode())
    files = sorted(Path().iterdir())
    OUT.mkdir()
    with zipfile.ZipFile(OUT / DOWNLOADS["project"], "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file)
    return OUT / DOWNLOADS["project"]


def command_for(asked: dict[str, Any] | None, document: str, start: Path | None) -> str:
    """A search that was stopped by hand cannot be repeated, but its plan can be priced."""
    if asked and (asked["do"] == "price" or json.loads(document).get("stopped") == "interrupted"):
        return f"tunnelopt evaluate project.toml {PLAN_FILE}"
    return "tunnelopt solve project.toml" + (f" --start {start}" if start else "")
