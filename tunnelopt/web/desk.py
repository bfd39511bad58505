"""All that the planner has in hand. The page only shows it, so a reload loses nothing."""

import threading
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import IO, Any

from tunnelopt.common.limits import MAX_FILE_BYTES
from tunnelopt.errors import InputError
from tunnelopt.web import actions, local, uploads
from tunnelopt.web.draft import Draft
from tunnelopt.web.lane import Job, Lane
from tunnelopt.web.translation import in_both
from tunnelopt.web.worker import Json, Stopped, Worker

LONGEST_WAIT_SECONDS = 0.3
MOST_PROBLEMS = 20
PLANNING = ("solve", "replan", "price")


@dataclass(frozen=True)
class Answer:
    draft: Draft
    asked: Json
    document: str
    """The result or the forecast, as its JSON."""
    view: Json


class Desk:
    def __init__(self, folder: Path) -> None:
        self._folder, self._changed = folder, threading.Condition()
        # Neither the curve nor a download ever keeps a what-if waiting.
        self._main, self._side = (Lane(Worker(folder), self._changed) for _ in range(2))
        self._writer = Worker(folder)
        self._version = self._opened = 0
        self._language: str | None = None
        self._clear()

    def _clear(self) -> None:
        self._main.drop()
        self._side.drop()
        self._opened += 1
        self._draft: Draft | None = None
        self._project: Json | None = None
        self._answers: dict[str, Answer] = {}
        """The plan, the baseline and the forecast, of those that there are."""
        self._curve: tuple[Draft, Json | None] | None = None
        self._refusal: Json | None = None

    def warm_up(self) -> None:
        self._main.worker.start()

    def close(self) -> None:
        for worker in (self._main.worker, self._side.worker, self._writer):
            worker.close()

    def state(self, seen: int | None = None) -> Json:
        """Wait a moment for a version other than `seen`. Failing that, give the progress alone."""
        with self._changed:
            self._changed.wait_for(lambda: self._version != seen, LONGEST_WAIT_SECONDS)
            state = {"version": self._version, "job": self._main.state()}
            state["tracing"] = self._side.state()
            return state if self._version == seen else state | self._contents()

    def _contents(self) -> Json:
        draft, curve = self._draft, self._curve
        answers = {
            name: one.view
            | {"is_current": one.draft == draft, "by": one.asked["do"]}
            | {"follow": one.asked.get("follow", {}).get("name"), "what_ifs": one.draft.what_ifs}
            for name, one in self._answers.items()
        }
        plan, baseline = map(self._answers.get, ("plan", "baseline"))
        return {
            "opened": f"{self._folder.name}-{self._opened}",
            "language": self._language,
            "examples": {name: title for name, (_, title) in local.examples().items()},
            "limits": [uploads.MAX_FILES, MAX_FILE_BYTES, uploads.MAX_TOTAL_BYTES],
            "files": draft and [Path(file).name for file in draft.files],
            "what_ifs": draft and draft.what_ifs,
            "readings": draft and draft.readings,
            "project": self._project,
            "curve": curve[1] if draft and curve and curve[0] == draft.for_the_curve() else None,
            "plan_is_baseline": plan is not None and plan is baseline,
            "refusal": self._refusal,
            **answers,
        }

    def refuse(self, error: InputError, about: str = "files") -> None:
        problems = list(map(in_both, error.problems[:MOST_PROBLEMS]))
        with self._changed:
            self._refusal = {"about": about, "problems": problems}
            self._version += 1

    def open_path(self, path: Path) -> None:
        contents, changes = local.gathered(path)
        self._open(contents, changes)

    def take(self, files: Iterable[tuple[str, IO[bytes]]], purpose: str) -> None:
        contents = uploads.received(files)
        with self._changed:
            if purpose == "new" or self._draft is None:
                self._open(contents, {})
                return
            kept = uploads.stored(self._folder, contents, list(map(Path, self._draft.files)))
            draft = replace(self._draft, files=list(map(str, kept)))
            if purpose == "progress":
                keys = {"tables.progress": {"file": kept[0].name}, "as_of": None}
                draft = replace(draft.changed(keys), readings=[])
                self._keep_if_none_is()
            self._ask("read", draft)

    def _open(self, contents: dict[str, bytes], changes: Json) -> None:
        files = uploads.stored(self._folder, contents)
        with self._changed:
            self._clear()
            self._ask("read", Draft(list(map(str, files)), changes))

    def do(self, action: actions.Action) -> None:
        with self._changed:
            self._version += 1
            self._changed.notify_all()
            if isinstance(action, actions.Speak):
                if not (action.unless_chosen and self._language):
                    self._language = action.language
            elif isinstance(action, actions.OpenExample):
                if example := local.examples().get(action.name):
                    self.open_path(example[0])
            elif action.do == "dismiss":
                self._refusal = None
            elif self._draft is None:
                return
            elif isinstance(action, actions.Simple):
                self._do_simple(action.do, self._draft)
            else:
                self._do_to(self._draft, action)

    def _do_simple(self, what: str, draft: Draft) -> None:
        answers = self._answers
        if what == "solve":
            self._ask("solve", draft)
        elif what == "stop":
            self._main.stop()
        elif what == "curve":
            self._trace(draft.for_the_curve())
        elif what == "keep" and self._has_faces("plan"):
            answers["baseline"] = answers["plan"]
        elif what == "forget":
            answers.pop("baseline", None)
        elif what == "restore" and (kept := answers.get("baseline")):
            answers["plan"] = kept
            self._ask("read", replace(draft, what_ifs=kept.draft.what_ifs))
        elif what == "reset":
            self._ask("solve", replace(draft, what_ifs={}))
        elif what == "as_opened":
            self._ask("read", replace(draft, what_ifs={}, readings=[]))
        elif what == "close":
            self._clear()

    def _do_to(self, draft: Draft, action: actions.Action) -> None:
        shown = self._project or {"problems": [], "sources": [], "tables": {}}
        match action:
            case actions.Change(do="set"):
                self._ask("read", draft.changed({str(k): v for k, v in action.settings.items()}))
            case actions.Change():
                self._ask("solve", draft.supposing({str(k): v for k, v in action.settings.items()}))
            case actions.Settle(problem=problem, choice=choice):
                for one in shown["problems"][problem : problem + 1]:
                    for chosen in one["choices"][choice : choice + 1]:
                        self._ask("read", draft.changed(chosen["settings"]))
            case actions.Unsettle(key=key):
                rest = {old: value for old, value in draft.changes.items() if old != key}
                self._ask("read", replace(draft, changes=rest))
            case actions.Assign(table=table, source=source) if table in shown["tables"]:
                given = [None] if source is None else shown["sources"][source : source + 1]
                self._ask("read", draft.changed({f"tables.{table}": one for one in given}))
            case actions.Price(faces=faces):
                typed = None if faces is None else [face.model_dump() for face in faces]
                self._ask("price", draft, faces=typed)
            case actions.Readings(rows=rows, follow=follow):
                added = replace(draft, readings=[row.model_dump() for row in rows])
                self._ask("readings", added, follow=self._followed(follow))
            case actions.Follow(follow=follow):
                self._ask(action.do, draft, follow=self._followed(follow))

    def _has_faces(self, name: str) -> bool:
        return name in self._answers and bool(self._answers[name].view.get("faces"))

    def _keep_if_none_is(self) -> None:
        """An edit or a re-plan must not be the end of the plan that it came from."""
        if self._has_faces("plan"):
            self._answers.setdefault("baseline", self._answers["plan"])

    def _followed(self, name: str) -> Json:
        return {"name": name, "result": self._has_faces(name) and self._answers[name].document}

    def _ask(self, what: str, draft: Draft, **more: Any) -> None:
        asked = {"do": what, "draft": asdict(draft), "language": self._language or "en", **more}
        before = self._draft
        # Readings count only once they are known to be sound.
        if what != "readings":
            self._draft = draft
        self._refusal = None
        self._version += 1

        def on_news(news: Json) -> None:
            project, self._version = news["project"], self._version + 1
            if project["problems"] and what != "read" and before and before != draft:
                self._draft = before
            else:
                self._draft, self._project = draft, project

        def on_end(ending: Json | InputError | Stopped) -> None:
            self._version += 1
            if isinstance(ending, InputError):
                self.refuse(ending, what)
            elif isinstance(ending, Stopped):
                self.refuse(InputError("Stopped before there was an answer."), "stop")
            elif ending:
                if what in ("price", "replan", "readings"):
                    self._keep_if_none_is()
                name = "plan" if what in PLANNING else "forecast"
                self._answers[name] = Answer(draft, asked, ending["document"], ending["view"])

        self._main.submit(Job(asked, on_news, on_end))

    def _trace(self, draft: Draft) -> None:
        def on_end(ending: Json | InputError | Stopped) -> None:
            self._curve = (draft, ending if isinstance(ending, dict) else {"points": []})
            self._version += 1

        if not (self._curve and self._curve[0] == draft):
            self._curve = (draft, None)
            asked = {"do": "curve", "draft": asdict(draft), "language": "en"}
            self._side.submit(Job(asked, lambda _: None, on_end))

    def download(self, what: str) -> bytes:
        with self._changed:
            job: Json = {"do": "download", "what": what, "language": self._language or "en"}
            draft, answer = (
                self._draft,
                self._answers.get("forecast" if what == "forecast" else "plan"),
            )
            if what != "project":
                draft = answer.draft if answer else None
            if what != "starter":
                if draft is None:
                    raise InputError("There is nothing to download yet. Solve a project first.")
                job["draft"] = asdict(draft)
                job["answer"] = answer and {
                    "asked": answer.asked if answer.draft == draft else None,
                    "document": answer.document,
                }
        try:
            written = Path(self._writer.ask(job | {"into": str(self._folder)})["path"])
        except Stopped:
            raise InputError("Stopped before there was an answer.") from None
        content = written.read_bytes()
        written.unlink()
        return content
