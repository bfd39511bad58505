import os
import pickle
import shutil
import signal
import subprocess
import sys
from contextlib import closing

import psutil
import pytest
import zmq

from tests.cases import RAILWAY, ROOT
from tests.experiments.small import experiment, has_ended, posix_only, started, table, wait_until
from tunnelopt import InputError
from tunnelopt.experiments import compare
from tunnelopt.parallel import watched_pool
from tunnelopt.parallel.hosts import read_hostfile, slurm_hosts
from tunnelopt.parallel.pipe_pool import PipePool
from tunnelopt.parallel.processes import command_for, words
from tunnelopt.parallel.scoop_pool import ScoopPool
from tunnelopt.parallel.tasks import Failure


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """An experiment, and its table when nothing goes wrong."""
    folder = tmp_path_factory.mktemp("study")
    path = experiment(folder, cases=[RAILWAY], seeds=8, evaluations=4000)
    compare(path, folder / "out")
    return path, table(folder / "out")


def under_way(path, out):
    process = started("compare", path, "--out", out, "--workers", 2)
    wait_until(lambda: len(list(out.glob("runs/*.json"))) >= 3)
    return process, psutil.Process(process.pid).children(recursive=True)


def listening(processes):
    return [c.laddr for p in processes for c in p.net_connections("inet") if not c.raddr]


def die_at_three(number):
    return os._exit(1) if number == 3 else number * number


def test_one_machine_listens_on_loopback_only(study, tmp_path):
    process, children = under_way(study[0], tmp_path)
    addresses = listening([psutil.Process(process.pid), *children])
    with pytest.raises(InputError, match="another command is working here"):
        compare(study[0], tmp_path)
    assert process.communicate()[1] == ""
    assert [address.ip for address in addresses] == ["127.0.0.1"] * 2
    assert all(map(has_ended, children))


def test_the_broker_answers_nobody_without_the_run_s_key():
    with closing(ScoopPool({"localhost": 1})) as pool, zmq.Context() as context:
        assert list(pool.map_unordered(abs, [-1])) == [(0, 1)]
        greeting = [b"I", pickle.dumps({})]
        with context.socket(zmq.DEALER) as keyless:
            keyless.linger = 0
            keyless.connect(pool._socket.last_endpoint.decode())
            keyless.send_multipart(greeting, zmq.NOBLOCK)
            pool._socket.send_multipart(greeting)
            assert pool._socket.poll(10_000)
            assert not keyless.poll(300)


@posix_only
@pytest.mark.parametrize(("ending", "status"), [("SIGINT", 130), ("SIGTERM", 130), ("SIGKILL", -9)])
@pytest.mark.usefixtures("no_figures")
def test_a_stopped_command_leaves_no_process_and_resumes_to_the_same_table(
    study, tmp_path, ending, status
):
    process, children = under_way(study[0], tmp_path)
    process.send_signal(getattr(signal, ending))
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == status
    wait_until(lambda: all(map(has_ended, children)))
    kept = {file: file.read_bytes() for file in tmp_path.glob("runs/*.json")}
    assert len(kept) < len(study[1])
    compare(study[0], tmp_path)
    assert table(tmp_path) == study[1]
    assert all(file.read_bytes() == content for file, content in kept.items())


@pytest.mark.parametrize("is_broker", [False, True])
def test_a_killed_worker_or_broker_loses_no_run(study, tmp_path, is_broker):
    process, children = under_way(study[0], tmp_path)
    next(child for child in children if bool(listening([child])) == is_broker).kill()
    assert "A worker died" in process.communicate()[1]
    assert (process.returncode, table(tmp_path)) == (0, study[1])


def test_a_task_that_always_kills_its_worker_fails_alone():
    with closing(ScoopPool({"localhost": 2})) as pool:
        outcomes = dict(pool.map_unordered(die_at_three, range(6)))
    assert isinstance(outcomes.pop(3), Failure)
    assert outcomes == {number: number * number for number in (0, 1, 2, 4, 5)}


def can_unshare():
    tools = shutil.which("unshare") and shutil.which("ip")
    return tools and subprocess.run(["unshare", "-n", "true"], capture_output=True).returncode == 0


@pytest.mark.skipif(
    not can_unshare(), reason="SCOOP's launcher needs a network namespace to be safe"
)
def test_scoop_s_own_launcher_works_too(study, tmp_path):
    confined = ["unshare", "-n", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
    launcher = [sys.executable, "-m", "scoop", "-n", "2", "--hosts", "127.0.0.1", "--"]
    program = [ROOT / "tunnelopt" / "__main__.py", "compare", study[0], "--out", tmp_path]
    ended = subprocess.run(
        [*confined, *launcher, *program], capture_output=True, text=True, timeout=120
    )
    assert "listens on every interface" in ended.stderr
    assert table(tmp_path) == study[1]


@pytest.mark.skipif(not can_unshare(), reason="needs a network namespace")
def test_with_loopback_down_the_workers_say_so_and_still_work(study, tmp_path):
    program = [sys.executable, "-m", "tunnelopt", "compare", study[0], "--out", tmp_path]
    ended = subprocess.run(
        ["unshare", "-n", *program, "--workers=2"], capture_output=True, text=True, timeout=120
    )
    assert (ended.returncode, "loopback" in ended.stderr, table(tmp_path)) == (0, True, study[1])


@pytest.mark.parametrize(("kind", "frozen"), [(ScoopPool, 0), (ScoopPool, 1), (PipePool, 0)])
def test_a_frozen_worker_or_broker_loses_no_task(kind, frozen, monkeypatch, caplog):
    monkeypatch.setattr(watched_pool, "FROZEN_SECONDS", 2)
    with closing(kind({"localhost": 1})) as pool:
        outcomes = pool.map_unordered(abs, [-1, -2, -3])
        first = next(outcomes)
        (process := psutil.Process(pool._nodes[frozen]._process.pid)).suspend()
        assert [first, *outcomes] == [(0, 1), (1, 2), (2, 3)]
    assert "stopped answering" in caplog.text
    assert has_ended(process)


def test_a_worker_that_freezes_as_it_starts_is_left_behind(monkeypatch, caplog):
    class FirstFreezes(PipePool):
        def _launch(self, *arguments):
            node = super()._launch(*arguments)
            if len(self._nodes) == 1:
                psutil.Process(node._process.pid).suspend()
            return node

    monkeypatch.setattr(watched_pool, "FROZEN_SECONDS", 1.5)
    with closing(FirstFreezes({"localhost": 2})) as pool:
        assert list(pool.map_unordered(abs, [-1, -2])) == [(0, 1), (1, 2)]
    assert "is lost" in caplog.text


def test_a_task_that_never_lets_its_worker_speak_fails_alone(monkeypatch):
    monkeypatch.setattr(watched_pool, "FROZEN_SECONDS", 2)
    with closing(PipePool({"localhost": 1})) as pool:
        outcomes = dict(pool.map_unordered(sum, [range(10**15), range(4)], patience=1))
    assert ("froze its worker" in outcomes[0].message, outcomes[1]) == (True, 6)


def test_a_command_from_the_environment_keeps_a_windows_path():
    command = r'"C:\Program Files\ssh.exe" -i C:\Users\me\key#1'
    assert words(command, windows=True) == [r"C:\Program Files\ssh.exe", "-i", r"C:\Users\me\key#1"]
    assert words(r"ssh -i my\ key", windows=False) == ["ssh", "-i", "my key"]


def test_slurm_s_nodes_are_reached_by_srun_unless_ssh_is_asked_for(monkeypatch):
    nodes = slurm_hosts({"SLURM_JOB_NODELIST": "n7", "SLURM_JOB_CPUS_PER_NODE": "4"})
    monkeypatch.setattr(shutil, "which", lambda name: name)
    for name in ("TUNNELOPT_SSH", "TUNNELOPT_SRUN"):
        monkeypatch.delenv(name, raising=False)
    step = command_for("n7", nodes, ["worker"])
    assert (step[0], {"--nodelist=n7", "--ntasks=1", "--mem=0"} < set(step)) == ("srun", True)
    assert command_for("n7", dict(nodes), ["worker"])[0] == "ssh"
    monkeypatch.setenv("TUNNELOPT_SSH", "my-ssh")
    assert command_for("n7", nodes, ["worker"])[:2] == ["my-ssh", "n7"]


def test_a_hostfile(tmp_path, caplog):
    path = tmp_path / "hosts"
    path.write_text("# ours\nnode1 4\nme@node2 slots=2\nnode1\n")
    assert read_hostfile(path) == {"node1": 5, "me@node2": 2}
    assert "one worker here, though to SCOOP it means every core: node1." in caplog.text
    path.write_text("node1 4\n-oProxyCommand=x 1\n")
    with pytest.raises(InputError, match="line 2"):
        read_hostfile(path)


def test_a_slurm_allocation():
    allocation = {"SLURM_JOB_NODELIST": "n[08-10,12],gpu1", "SLURM_JOB_CPUS_PER_NODE": "4(x3),2,8"}
    assert slurm_hosts(allocation) == {"n08": 4, "n09": 4, "n10": 4, "n12": 2, "gpu1": 8}
    with pytest.raises(InputError, match="not set"):
        slurm_hosts({})
