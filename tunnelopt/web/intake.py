"""Files on their way into a project. They wait in its store, with the planner's answers so far."""

from base64 import b64decode, b64encode
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.web import actions, archive, local, uploads
from tunnelopt.web.contents import Contents
from tunnelopt.web.planning import with_answer
from tunnelopt.web.records import Import, Inputs, Json, Plan, Source, inputs_among
from tunnelopt.web.store import ConflictError, StoredProject, digest_of, new_identifier, now
from tunnelopt.web.workspace import Workspace


class Intake:
    def __init__(self, workspace: Workspace, language: str) -> None:
        self._workspace, self._store, self._language = workspace, workspace.store, language

    def open_files(self, files: uploads.Received) -> StoredProject:
        """A new project: an exported one as it was, or an empty one with `files` waiting."""
        if archive.EVERYTHING not in files.contents:
            project = self._store.create({})
            self.add(project, files)
            return project
        parts, attached, is_unchanged = archive.restored(files.contents)
        project = self._store.create(parts, attached)
        if not is_unchanged:
            self.add(project, files)
        return project

    def open_path(self, path: Path, *, again: bool = False) -> StoredProject:
        """The project made from the files at `path`: a new one if there is none, or `again`."""
        if path.suffix.lower() == ".zip" and path.is_file():
            with path.open("rb") as stream:
                files, choices = uploads.received([(path.name, stream)]), Json()
        else:
            contents, choices = local.gathered(path)
            files = uploads.Received(contents, [])
        digest = digest_of({name: content.hex() for name, content in files.contents.items()})
        for project in () if again else self._store.projects():
            with suppress(InputError):
                if Contents(project).values.get("source", {}).get("digest") == digest:
                    return project
        project = self.open_files(files)
        values = Contents(project).values
        changes = {"source": values.get("source", {}) | {"digest": digest}}
        if "import" in values:
            changes["import"] = values["import"] | {"choices": choices}
        project.commit(changes, undoable=False)
        if "import" in values and archive.EVERYTHING not in files.contents:
            preview = self.preview(Contents(project))
            if preview["is_plain"]:
                self.make(Contents(project), preview["digest"], undoable=False)
        return project

    def add(self, project: StoredProject, files: uploads.Received) -> None:
        """Let `files` join those that wait. A mended file ends the answers given so far."""
        contents = Contents(project)
        said = Import(**contents.values.get("import", {"files": {}}))
        new = {name: data for name, data in files.contents.items() if name != archive.EVERYTHING}
        names = set(map(str.casefold, new))
        kept = {
            n: data for n, data in self._files(contents, said).items() if n.casefold() not in names
        }
        uploads.check_total((kept | new).values())
        texts = {name: b64encode(data).decode() for name, data in (kept | new).items()}
        is_mended = len(kept) < len(said.files)
        said = said.model_copy(
            update={
                "files": {name: digest_of(text) for name, text in texts.items()},
                "unreadable": files.unreadable,
                "choices": {} if is_mended else said.choices,
            }
        )
        project.commit({"import": said.model_dump()}, attached=texts.values(), undoable=False)

    def settle(self, contents: Contents, asked: actions.Settle) -> None:
        said = self._said(contents)
        uses = {n: t for n, t in said.uses.items() if t == "plan" or t not in asked.uses.values()}
        # What was said of one file as a table does not hold for another.
        ended = tuple(
            f"tables.{t}." for t in (*asked.uses.values(), *map(said.uses.get, asked.uses))
        )
        choices = {k: v for k, v in said.choices.items() if not k.startswith(ended)} | asked.choices
        changes = {
            "uses": uses | asked.uses,
            "adds": said.adds | asked.adds,
            "choices": {} if asked.afresh else {k: v for k, v in choices.items() if v is not None},
            "takes_keys": said.takes_keys if asked.takes_keys is None else asked.takes_keys,
        }
        contents.project.commit(
            {"import": said.model_dump() | changes},
            expected={"import": contents.parts["import"]},
            undoable=False,
        )

    def preview(self, contents: Contents) -> Json:
        """What the waiting files would change, with a `digest` that stands for just that."""
        said, key = self._said(contents), [contents.parts["import"], contents.digests]
        found: Json = self._workspace.remembered(
            [key, self._language],
            lambda: self._workspace.ask(
                "import_view.preview",
                files=self._files(contents, said),
                said=said,
                inputs=contents.inputs,
                language=self._language,
            ),
        )
        return found | {"digest": digest_of(key), "choices": list(said.choices)}

    def make(self, contents: Contents, seen: str, *, undoable: bool = True) -> None:
        """Import the waiting files, if the preview whose digest is `seen` still holds."""
        preview = self.preview(contents)
        if preview["digest"] != seen or not preview["is_ready"]:
            raise ConflictError
        outcome = preview["outcome"]
        inputs: Inputs = outcome["inputs"]
        if "name" not in inputs.keys and (name := contents.inputs.keys.get("name")):
            inputs = inputs.supposing({"name": name})
        parts = inputs.as_parts()
        changes = dict.fromkeys(contents.digests) | parts
        if preview["is_whole"]:
            source = Source(**contents.values.get("source", {}) | {"comment": outcome["comment"]})
            changes["source"] = source.model_dump()
        digests, attached = {name: digest_of(value) for name, value in parts.items()}, []
        for name, rows in outcome["plans"].items():
            identifier = new_identifier()
            plan = Plan(name=name, kind="edited", made=now(), faces=digest_of(rows))
            with suppress(InputError):
                answer = self._workspace.ask(
                    "questions.price", inputs=inputs, faces=rows, result=None
                )
                plan = with_answer(plan, digests, answer)
                attached.append(answer["value"])
            changes |= {f"plan:{identifier}": plan.model_dump(), f"faces:{identifier}": rows}
            if plan.figures.cost is not None and contents.baseline is None:
                changes.setdefault("baseline", identifier)
        expected = {name: contents.parts.get(name) for name in inputs_among(changes)}
        contents.project.commit(changes, expected=expected, attached=attached, undoable=undoable)
        contents.project.commit({"import": None}, undoable=False)

    def make_apart(self, contents: Contents) -> StoredProject:
        """Move the waiting files to a new project."""
        said = self._said(contents)
        project = self.open_files(uploads.Received(self._files(contents, said), said.unreadable))
        contents.project.commit({"import": None}, undoable=False)
        return project

    def _said(self, contents: Contents) -> Import:
        if "import" not in contents.values:
            raise ConflictError(_("These files have been imported or put aside already."))
        return Import(**contents.values["import"])

    def _files(self, contents: Contents, said: Import) -> dict[str, bytes]:
        texts: Mapping[str, str] = contents.project.values(said.files)
        return {uploads.plain_name(name): b64decode(text) for name, text in texts.items()}
