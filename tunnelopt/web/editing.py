"""The planner's own changes to a project. Each is saved at once, and can be undone."""

from tunnelopt.common.text import tidy
from tunnelopt.web import actions
from tunnelopt.web.contents import Contents, needs
from tunnelopt.web.controls import KINDS, typed
from tunnelopt.web.records import TRIAL, Json, Plan, Row, overriding
from tunnelopt.web.store import ConflictError, new_identifier, now


def edit(contents: Contents, asked: actions.Edit) -> None:
    changes = {f"key:{key}": typed(key, given) for key, given in asked.keys.items()}
    for part, rows in asked.rows.items():
        kind, _, name = part.partition(":")
        if name not in (KINDS if kind == "table" else contents.plans):
            raise ConflictError
        changes[part] = _trimmed(rows) or None
    contents.project.commit(changes, expected={part: asked.seen.get(part) for part in changes})


def new_faces(contents: Contents, asked: actions.NewFaces) -> str:
    """Begin a plan of typed faces, and return its id."""
    identifier, what_if = new_identifier(), contents.plan(asked.like).what_if if asked.like else {}
    start = contents.result_of(asked.like)
    plan = Plan(name=tidy(asked.name), kind="edited", made=now(), what_if=what_if, start=start)
    faces = _trimmed(asked.rows) or None
    contents.project.commit({f"plan:{identifier}": plan.model_dump(), f"faces:{identifier}": faces})
    return identifier


def change_plan(contents: Contents, asked: actions.OnPlan) -> str:
    """Rename, remove or adopt a plan, or give it a role. Returns its id, which a what-if gains."""
    identifier, plan, part = asked.plan, contents.plan(asked.plan), f"plan:{asked.plan}"
    changes: Json = {}
    expected = {part: asked.seen}
    if identifier == TRIAL and asked.do != "remove":
        identifier, changes[part] = new_identifier(), None
    changes[f"plan:{identifier}"] = plan.model_dump() | {"name": tidy(asked.name) or plan.name}
    if asked.do == "remove":
        changes = {part: None, f"faces:{identifier}": None}
    elif asked.do == "adopt":
        changes |= {f"key:{key}": value for key, value in overriding(plan.what_if).items()}
    elif asked.do in ("baseline", "follow"):
        needs(contents.result_of(asked.plan))
        role = "followed" if asked.do == "follow" else "baseline"
        changes[role] = identifier
    contents.project.commit(changes, expected=expected)
    return identifier


def _trimmed(rows: list[Row]) -> list[Row]:
    kept = [{name: tidy(text) for name, text in row.items() if tidy(text)} for row in rows]
    while kept and not kept[-1]:
        kept.pop()
    return kept
