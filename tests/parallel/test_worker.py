import os
import subprocess
import sys
import time
from contextlib import closing

import psutil
import pytest

from tests.cases import ROOT
from tests.experiments.small import has_ended, wait_until
from tunnelopt.errors import InputError, suggest
from tunnelopt.messages import translate
from tunnelopt.parallel.node import stoppable, tell
from tunnelopt.parallel.worker import Stopped, Worker


def warm():
    os.environ["WARM"] = "yes"


def search(keeps_its_best):
    try:
        with stoppable():
            tell("begun")
            while True:
                time.sleep(0.01)
    except KeyboardInterrupt:
        if keeps_its_best:
            return "best"
        raise


def deaf(seconds):
    tell("begun")
    time.sleep(seconds)
    with stoppable():
        return "whole"


def refuse(word):
    raise InputError(suggest(word, ["adit"]))


@pytest.fixture(scope="module")
def worker():
    with closing(Worker(warm)) as worker:
        yield worker


def test_a_stopped_task_keeps_its_best_and_the_next_is_not_stopped(worker):
    pid = worker.ask(eval, "__import__('os').getpid()")
    assert worker.ask(search, True, lambda news: news == "begun" and worker.stop()) == "best"
    with pytest.raises(Stopped):
        worker.ask(search, False, lambda news: news == {} and worker.stop())
    worker.stop()
    assert worker.ask(deaf, 0.1) == "whole"
    assert worker.ask(eval, "__import__('os').getpid()") == pid


def test_errors_come_back_and_can_still_be_translated(worker):
    with pytest.raises(InputError) as raised:
        worker.ask(refuse, "adti")
    assert translate(raised.value.problems[0], "zh") == "是否指“adit”？"
    with pytest.raises(InputError, match=r"failed \(ValueError"):
        worker.ask(int, "x")


def test_a_killed_or_dead_worker_starts_again_warm(worker):
    with pytest.raises(Stopped):
        worker.ask(deaf, 600, lambda news: news == "begun" and worker.kill())
    with pytest.raises(InputError, match="without an answer"):
        worker.ask(os._exit, 1)
    assert worker.ask(os.getenv, "WARM") == "yes"


def test_a_worker_ends_with_a_parent_that_is_killed():
    program = (
        "from tests.parallel.test_worker import Worker, deaf\n"
        "Worker().ask(deaf, 600, lambda news: news and print(flush=True))"
    )
    with subprocess.Popen([sys.executable, "-c", program], cwd=ROOT, stdout=subprocess.PIPE) as one:
        one.stdout.readline()
        children = psutil.Process(one.pid).children(recursive=True)
        one.kill()
    assert children
    wait_until(lambda: all(map(has_ended, children)))
