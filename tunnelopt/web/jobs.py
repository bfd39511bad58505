"""Long calculations, done in the background one after another."""

import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.parallel.worker import Stopped, Worker
from tunnelopt.web.records import Json
from tunnelopt.web.tasks import Task, perform

# Starting a new worker takes about this long, so an unwanted job is given as long to end itself.
GRACE_SECONDS = 1.5


@dataclass(eq=False)
class Job:
    project: str
    kind: str
    target: str
    """The part that it will write. A newer job for the same part takes its place."""
    task: Task
    on_answer: Callable[[Any], None]
    on_refusal: Callable[[InputError], None]
    progress: Json = field(default_factory=dict)
    began: float = field(default_factory=time.monotonic)
    stopped: float | None = None
    is_sent: bool = False


class JobQueue:
    def __init__(self, worker: Worker, changed: threading.Condition) -> None:
        self.worker, self._changed = worker, changed
        self._wanted: list[Job] = []
        self._running: Job | None = None

    def submit(self, job: Job) -> None:
        with self._changed:
            self.cancel(job.project, job.target)
            self._wanted.append(job)
            if self._running is None:
                self._running = job
                threading.Thread(target=self._work, daemon=True).start()

    def stop(self, project: str) -> None:
        """Have the project's running job end with its best so far, however often this is asked."""
        with self._changed:
            self._wanted = [j for j in self._wanted if j is self._running or j.project != project]
            if self._running and self._running.project == project:
                self._interrupt(self._running)

    def cancel(self, project: str, target: str | None = None) -> None:
        """Give up the project's jobs for the part `target`, or all of them."""
        with self._changed:
            for job in list(self._wanted):
                if job.project == project and target in (None, job.target):
                    self._wanted.remove(job)
                    if job is self._running:
                        self._interrupt(job)
                        timer = threading.Timer(GRACE_SECONDS, self._end_if_running, [job])
                        timer.daemon = True
                        timer.start()

    def state(self, project: str) -> list[Json]:
        """The project's jobs, the oldest first."""
        with self._changed:
            moment = time.monotonic()
            return [
                {
                    "kind": job.kind,
                    "target": job.target,
                    "seconds": round(moment - job.began, 1),
                    "stopping": job.stopped and round(moment - job.stopped, 1) + 0.1,
                    **job.progress,
                }
                for job in self._wanted
                if job.project == project
            ]

    def _interrupt(self, job: Job) -> None:
        if job.stopped is None:
            job.stopped = time.monotonic()
            if job.is_sent:
                self.worker.stop()

    def _end_if_running(self, job: Job) -> None:
        with self._changed:
            if self._running is job:
                self.worker.kill()

    def _work(self) -> None:
        job = self._running
        while job:
            try:
                answer = self.worker.ask(perform, job.task, self._hear)
                with self._changed:
                    if job in self._wanted:
                        job.on_answer(answer)
            except Exception as error:
                if job in self._wanted:
                    job.on_refusal(_refusal(error))
            with self._changed:
                self._wanted = [other for other in self._wanted if other is not job]
                job = self._running = next(iter(self._wanted), None)
                self._changed.notify_all()

    def _hear(self, news: Json) -> None:
        with self._changed:
            job = self._running
            assert job
            if job.stopped and not job.is_sent:
                self.worker.stop()
            job.is_sent, job.progress = True, news


def _refusal(error: Exception) -> InputError:
    if isinstance(error, InputError):
        return error
    if isinstance(error, Stopped):
        return InputError(_("Stopped before there was an answer."))
    traceback.print_exception(error)
    return InputError(
        _("The calculation failed ({cause}). Nothing else is lost.", cause=str(error))
    )
