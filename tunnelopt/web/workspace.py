"""What a running server holds beside the store: its workers, and what they have worked out."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.parallel.worker import Stopped, Worker
from tunnelopt.web.contents import Contents
from tunnelopt.web.jobs import Job, JobQueue
from tunnelopt.web.problems import MOST_PROBLEMS, located, worded
from tunnelopt.web.records import Inputs, Json
from tunnelopt.web.store import Store, StoredProject, digest_of
from tunnelopt.web.tasks import Task, perform, warm_up

LONGEST_WAIT_SECONDS = 0.3
MOST_REMEMBERED = 40


class Workspace:
    """Four processes, so that neither a search, the curve nor a download keeps an edit waiting."""

    def __init__(self, store: Store, scratch: Path) -> None:
        self.store, self._scratch, self._changed = store, scratch, threading.Condition()
        self.viewer, self.writer = Worker(warm_up), Worker()
        self.jobs, self.curves = (JobQueue(w, self._changed) for w in (Worker(warm_up), Worker()))
        self._remembered: OrderedDict[str, Any] = OrderedDict()
        self._refusals: dict[str, tuple[str, InputError]] = {}

    def start(self) -> None:
        self.viewer.start()
        self.jobs.worker.start()

    def close(self) -> None:
        for worker in (self.viewer, self.writer, self.jobs.worker, self.curves.worker):
            worker.close()

    def ask(self, function: str, worker: Worker | None = None, /, **arguments: Any) -> Any:
        """Wait for the value of a task's `function`."""
        try:
            return (worker or self.viewer).ask(perform, Task(function, arguments, self._scratch))
        except Stopped:
            raise InputError(_("Stopped before there was an answer.")) from None

    def remembered(self, key: object, work: Callable[[], Any]) -> Any:
        """The value of `work`, which is not done again for a recent `key`."""
        digest = digest_of(key)
        with self._changed:
            found = self._remembered.pop(digest, None)
        found = work() if found is None else found
        with self._changed:
            self._remembered[digest] = found
            while len(self._remembered) > MOST_REMEMBERED:
                self._remembered.popitem(last=False)
        return found

    def submit(
        self,
        project: StoredProject,
        kind: str,
        target: str,
        function: str,
        on_answer: Callable[[Any], None],
        **arguments: Any,
    ) -> None:
        """Start a job of some `kind`, whose `on_answer` will save the part `target`."""

        def on_refusal(error: InputError) -> None:
            if kind != "curve":
                self._refusals[project.identifier] = (target, error)

        task = Task(function, arguments, self._scratch)
        queue = self.curves if kind == "curve" else self.jobs
        if kind != "curve":
            self.dismiss(project)
        queue.submit(Job(project.identifier, kind, target, task, on_answer, on_refusal))

    def dismiss(self, project: StoredProject) -> None:
        self._refusals.pop(project.identifier, None)

    def state(self, project: StoredProject, language: str, seen: int | None = None) -> Json:
        """The project and its jobs. If it is still at the version `seen`, the jobs alone."""
        key = project.identifier
        with self._changed:
            if seen is not None and (self.jobs.state(key) or self.curves.state(key)):
                self._changed.wait(LONGEST_WAIT_SECONDS)
            contents, refusal = Contents(project), self._refusals.get(key)
            state: Json = {"jobs": self.jobs.state(key), "is_tracing": bool(self.curves.state(key))}
        for job in state["jobs"]:
            job["note"] = worded(job.get("note", ""), language)
        state["version"] = contents.snapshot.version
        state["refusal"] = refusal and {"target": refusal[0]} | as_refused(refusal[1], language)
        return state if seen == state["version"] else state | contents.state()


def as_refused(error: InputError, language: str) -> Json:
    problems = error.problems[:MOST_PROBLEMS]
    return {"problems": [located(problem, Inputs({}, {}), language) for problem in problems]}
