"""Jobs done in the background, one at a time. A newer one takes the place of the older."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from tunnelopt.errors import InputError
from tunnelopt.web.worker import Json, Stopped, Worker

# Starting a new worker takes about this long, so an unwanted job is given as long to end itself.
GRACE_SECONDS = 1.5


@dataclass
class Job:
    asked: Json
    on_news: Callable[[Json], None]
    on_end: Callable[[Json | InputError | Stopped], None]
    progress: Json = field(default_factory=dict)
    stopping: bool = False
    sent: bool = False
    began: float = field(default_factory=time.monotonic)


class Lane:
    """Call it with `changed` held. It calls a job back with `changed` held, and then notifies."""

    def __init__(self, worker: Worker, changed: threading.Condition) -> None:
        self.worker, self._changed = worker, changed
        self.job: Job | None = None
        """The one whose answer is wanted."""
        self._running: Job | None = None

    def submit(self, job: Job) -> None:
        self.drop()
        self.job = job
        if self._running is None:
            self._running = job
            threading.Thread(target=self._work, daemon=True).start()

    def stop(self) -> None:
        """Keep the best so far. Asked twice, give that up too."""
        if job := self.job:
            if job is not self._running:
                self.job = None
                job.on_end(Stopped())
            elif job.stopping:
                self.worker.kill()
            elif job.sent:
                self.worker.stop()
            job.stopping = True

    def drop(self) -> None:
        job, self.job = self.job, None
        if job and job is self._running:
            if job.sent and not job.stopping:
                self.worker.stop()
            job.stopping = True
            timer = threading.Timer(GRACE_SECONDS, self._end_if_running, [job])
            timer.daemon = True
            timer.start()

    def state(self) -> Json | None:
        if (job := self.job) is None:
            return None
        seconds = round(time.monotonic() - job.began, 1)
        return {"do": job.asked["do"], "stopping": job.stopping, "seconds": seconds} | job.progress

    def _end_if_running(self, job: Job) -> None:
        with self._changed:
            if self._running is job:
                self.worker.kill()

    def _work(self) -> None:
        job = self._running
        while job:
            ending: Json | InputError | Stopped
            try:
                ending = self.worker.ask(job.asked, self._hear)
            except (InputError, Stopped) as error:
                ending = error
            except OSError as error:
                ending = InputError(f"The calculation could not be started ({error}). Try again.")
            with self._changed:
                if self.job is job:
                    self.job = None
                    job.on_end(ending)
                job = self._running = self.job
                self._changed.notify_all()

    def _hear(self, news: Json) -> None:
        with self._changed:
            job = self._running
            assert job
            if not job.sent and job.stopping:
                self.worker.stop()
            job.sent = True
            if "progress" in news:
                job.progress = news["progress"]
            elif news and self.job is job:
                job.on_news(news)
                self._changed.notify_all()
