"""Plans with crews, pilots and progress, priced and ready to be shown."""

from functools import cache

import tunnelopt
from tests.cases import ROOT, expected
from tunnelopt.answers.save import study_of
from tunnelopt.report.formatting import Formatter

CASES = ("ceneri", "machines", "pilot-shared", "few-crews", "all-together", "replan")
HELD_DAY = 700.0


@cache
def shown(name, language="en", held=None):
    """(project, formatter, study) of a case's known plan. `held` is a face to hold back."""
    case = ROOT / "examples" / name
    project = tunnelopt.load_project(case, {"language": language, "start_date": "2027-03-01"})
    plan = case / "as-built.csv"
    if not plan.exists():
        known = expected(case).get("optimum") or expected(case)["best_known"]
        plan = [{key: face[key] for key in ("from_m", "to_m", "mode")} for face in known["faces"]]
    if held is not None:
        plan[held]["not_before_day"] = HELD_DAY
    result = tunnelopt.evaluate(project, plan, settings={"gap": False})
    study = study_of(project, result, quick=True)
    return project, Formatter(project, tunnel=study.tunnel), study
