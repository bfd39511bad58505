"""The first screen: the list of kept projects, and the language that the planner chose."""

import json
from contextlib import suppress

from tunnelopt.common.files import write_atomically
from tunnelopt.common.limits import MAX_FILE_BYTES
from tunnelopt.common.text import tidy
from tunnelopt.errors import InputError
from tunnelopt.messages import _, translate
from tunnelopt.web import actions, archive, local, uploads
from tunnelopt.web.contents import Contents
from tunnelopt.web.intake import Intake
from tunnelopt.web.records import Json
from tunnelopt.web.store import FORMAT, Store, StoredProject
from tunnelopt.web.workspace import Workspace

PREFERENCES = "preferences.json"


def listing(store: Store, language: str) -> Json:
    def summary(project: StoredProject) -> Json:
        try:
            return {"id": project.identifier} | Contents(project).summary()
        except InputError as error:
            problem = translate(error.problems[0], language)
            return {"id": project.identifier, "name": project.path.name, "problem": problem}

    chosen = None
    with suppress(OSError, ValueError, LookupError, TypeError):
        chosen = json.loads((store.home / PREFERENCES).read_bytes())["language"]
    return {
        "projects": sorted(map(summary, store.projects()), key=lambda p: p.get("saved", ""))[::-1],
        "examples": {name: title for name, (_path, title) in local.examples().items()},
        "folder": str(store.home),
        "language": chosen,
        "limits": [uploads.MAX_FILES, MAX_FILE_BYTES, uploads.MAX_TOTAL_BYTES],
    }


def act(workspace: Workspace, asked: actions.HomeAction, language: str) -> StoredProject | None:
    """Do what is `asked`, and return the project that it makes, if any."""
    store = workspace.store
    if isinstance(asked, actions.SetLanguage):
        preferences = {"format": FORMAT, "language": asked.language}
        write_atomically(store.home / PREFERENCES, json.dumps(preferences))
        return None
    name = tidy(asked.name) or None
    if isinstance(asked, actions.NewProject):
        if asked.do == "create":
            return store.create({"key:name": name})
        if asked.name not in local.examples():
            raise InputError(_("There is no example '{name}'. Choose another.", name=asked.name))
        return Intake(workspace, language).open_path(local.examples()[asked.name][0], again=True)
    project = store.project(asked.project)
    if asked.do == "copy":
        parts, attached = archive.contents_of(project)
        source = parts.get("source", {}) | {"digest": ""}
        return store.create(parts | {"key:name": name, "source": source}, attached.values())
    if asked.do == "rename":
        project.commit({"key:name": name})
    else:
        for queue in (workspace.jobs, workspace.curves):
            queue.cancel(project.identifier)
        store.delete(project)
    return None
