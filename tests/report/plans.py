"""Plans with crews, pilots and progress, priced and ready to be shown."""

import json
import shutil
from functools import cache

import numpy as np

import tunnelopt
from tests.cases import DATA, ROOT, expected
from tunnelopt.answers.save import study_of
from tunnelopt.model.paths import face_paths
from tunnelopt.report.formatting import Formatter
from tunnelopt.report.network import outline
from tunnelopt.report.tasks import tasks_of

CASES = ("ceneri", "machines", "pilot-shared", "few-crews", "all-together", "replan")
FOLDER = DATA / "programmes"
HELD_DAY = 700.0


def _known(case):
    stored = json.loads((case / "expected.json").read_text()) if FOLDER in case.parents else None
    return (stored or expected(case)).get("optimum") or (stored or expected(case)).get("best_known")


TINY = [f"tiny/{case.name}" for case in sorted((FOLDER / "tiny").iterdir()) if _known(case)]
PROGRAMMES = ("base-tunnel", "seasons", "twin-tubes", *TINY)


def known_plan(case):
    keys = ("from_m", "to_m", "mode", "tube")
    return [{key: face[key] for key in keys if key in face} for face in _known(case)["faces"]]


def priced(project, plan):
    result = tunnelopt.evaluate(project, plan, settings={"gap": False})
    study = study_of(project, result, quick=True)
    return project, Formatter(project, tunnel=study.tunnel), study


@cache
def shown(name, language="en", held=None):
    """(project, formatter, study) of a case's known plan. `held` is a face to hold back."""
    case = FOLDER / name if name in PROGRAMMES else ROOT / "examples" / name
    dated = {} if name in PROGRAMMES else {"start_date": "2027-03-01"}
    project = tunnelopt.load_project(case, {"language": language, **dated})
    plan = case / "as-built.csv"
    if not plan.exists():
        plan = known_plan(case)
    if held is not None:
        plan[held]["not_before_day"] = HELD_DAY
    return priced(project, plan)


def under_way(name, share, folder):
    """The same for a programme whose faces have kept to the plan for a share of its driving."""
    study, case = shown(name)[2], shutil.copytree(FOLDER / name, folder / "case")
    faces = study.result.faces
    day = round(share * max(face.finish_day for face in faces))
    rows = ["day,from_m,at_m,mode" + ",tube" * bool(study.tunnel.tubes)]
    for face, path in zip(faces, face_paths(study.tunnel, study.plan), strict=True):
        if face.start_day < day:
            read = min(day, face.finish_day)
            at_m = np.interp(read, path.days, path.at_m)
            rows.append(f"{read},{face.from_m},{at_m:.3f},{face.mode},{face.tube}".rstrip(","))
    (case / "progress.csv").write_text("\n".join(rows))
    read = {"tables.progress": "progress.csv"} if rows[1:] else {}
    return priced(tunnelopt.load_project(case, {"as_of": day, **read}), known_plan(FOLDER / name))


def entries_of(fmt, study):
    return outline(tasks_of(fmt, study), study.tunnel.works.status_day)
