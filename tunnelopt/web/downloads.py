"""The files that the page hands out. All are written in the current folder, a scratch one."""

from dataclasses import replace
from pathlib import Path

import tunnelopt
from tunnelopt.messages import _, translate
from tunnelopt.project.explanations import Explanation
from tunnelopt.project.forecasts import Forecast
from tunnelopt.project.results import Result
from tunnelopt.web.documents import revived
from tunnelopt.web.questions import opened
from tunnelopt.web.records import Inputs, Json

OUT = Path("out")
KINDS: dict[str, type[Result | Forecast | Explanation]] = {
    "plan": Result,
    "forecast": Forecast,
    "explanation": Explanation,
}


def starter(language: str) -> bytes:
    return tunnelopt.init(OUT, workbook=True, language=language).read_bytes()


def outputs(
    inputs: Inputs, kind: str, value: Json, language: str, *, is_current: bool
) -> dict[str, bytes]:
    """By name, the files of the answer of that `kind` in `value`, which is of `inputs`."""
    answer = revived(KINDS[kind], value)[0]
    if not is_current:
        title = _("OUT OF DATE: {name}", name=inputs.keys.get("name", ""))
        inputs = inputs.supposing({"name": translate(title, language)})
        note = _("The project has changed since this was worked out. It shows the earlier inputs.")
        answer = replace(answer, notes=(note, *answer.notes))
    paths = tunnelopt.save(opened(inputs, language), answer, OUT)
    return {path.name: path.read_bytes() for path in paths}
