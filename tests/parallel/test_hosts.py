"""Two hosts, as network namespaces joined by a cable. Needs root and iproute2, and sshd for ssh."""

import os
import shutil
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

import tunnelopt
from tests.cases import PLUGINS, RAILWAY
from tests.experiments.small import experiment, has_ended, table, wait_until
from tunnelopt.experiments import compare

pytestmark = pytest.mark.skipif(
    not os.environ.get("TUNNELOPT_TEST_SSH"), reason="opt in with TUNNELOPT_TEST_SSH=1, as root"
)
HERE, THERE = (f"tunnelopt-{side}-{os.getpid()}" for side in ("here", "there"))
ADDRESSES = {HERE: "10.77.0.1", THERE: "10.77.0.2"}


def shell(command):
    return subprocess.run(command, shell=True, check=True, capture_output=True, text=True).stdout


@pytest.fixture
def cable(tmp_path):
    (tmp_path / "private").mkdir()
    with ExitStack() as undo:
        for name in ADDRESSES:
            shell(f"ip netns add {name}")
            undo.callback(shell, f"ip netns delete {name}")
        shell(f"ip -n {HERE} link add cable type veth peer name cable netns {THERE}")
        for name, address in ADDRESSES.items():
            shell(f"ip -n {name} address add {address}/24 dev cable")
            shell(f"ip -n {name} link set cable up && ip -n {name} link set lo up")
        yield


@pytest.fixture
def srun(cable, tmp_path):
    """The environment for a stand-in, which runs a step's program on the other host."""
    script = tmp_path / "bin" / "srun"
    script.parent.mkdir()
    script.write_text(
        '#!/bin/sh\nwhile [ "${1#--}" != "$1" ]; do shift; done\n'
        f"export SLURM_STEP_ID=0 SLURM_LAUNCH_NODE_IPADDR={ADDRESSES[HERE]}\n"
        f'exec ip netns exec {THERE} "$@"\n'
    )
    script.chmod(0o755)
    return {"PATH": f"{script.parent}:{os.environ['PATH']}"}


@pytest.fixture
def ssh(cable, tmp_path):
    """The environment for a host that cannot see the folder `private`."""
    if not os.path.exists("/usr/sbin/sshd"):
        pytest.skip("needs sshd")
    with ExitStack() as undo:
        key = tmp_path / "key"
        shell(f"ssh-keygen -q -t ed25519 -N '' -f {key}")
        options = f"-o AuthorizedKeysFile={key}.pub -o StrictModes=no -o PidFile=none -o UsePAM=yes"
        serve = (
            f"mount -t tmpfs none {tmp_path}/private && mount -t tmpfs none /run && mkdir /run/sshd"
            f" && exec /usr/sbin/sshd -D -f /dev/null -h {key} {options}"
        )
        server = subprocess.Popen(["ip", "netns", "exec", THERE, "sh", "-c", serve])
        undo.callback(server.wait)
        undo.callback(server.terminate)
        wait_until(lambda: ":22" in shell(f"ip netns exec {THERE} ss -ltn"))
        trust = f"-o StrictHostKeyChecking=accept-new -o UserKnownHostsFile={tmp_path}/known"
        yield {"TUNNELOPT_SSH": f"ssh -q -T -F /dev/null -o BatchMode=yes -i {key} {trust}"}


@pytest.mark.parametrize(("way", "by_slurm"), [("ssh", False), ("ssh", True), ("srun", True)])
def test_work_spreads_to_another_host(request, tmp_path, way, by_slurm):
    reaching = request.getfixturevalue(way)
    private = tmp_path / "private"
    case, plugin = (
        shutil.copytree(RAILWAY, private / "case"),
        shutil.copy(PLUGINS / "nudge.py", private),
    )
    path = experiment(private, "[algorithms.ga]\nmutation = 'nudge'", [case], 8, 20_000)
    (private / "hosts").write_text(f"{ADDRESSES[THERE]} 2\n")
    hosts = "--slurm" if by_slurm else f"--hostfile={private / 'hosts'}"
    allocation = {"SLURM_JOB_NODELIST": "10.77.0.[2]", "SLURM_JOB_CPUS_PER_NODE": "2"}
    program = [sys.executable, "-m", "tunnelopt", "compare", path, f"--plugin={plugin}", hosts]
    process = subprocess.Popen(
        ["ip", "netns", "exec", HERE, *program, f"--out={private / 'spread'}"],
        env=os.environ | allocation | reaching,
        stderr=subprocess.PIPE,
        text=True,
    )
    wait_until(lambda: any(private.glob("spread/runs/*.json")) or process.poll())
    remote = [psutil.Process(int(pid)) for pid in shell(f"ip netns pids {THERE}").split()]
    workers = [one for one in remote if "tunnelopt.parallel.node" in one.cmdline()]
    (warning,) = process.communicate(timeout=120)[1].splitlines()
    assert (process.returncode, len(workers), "open to the network" in warning) == (0, 2, True)
    wait_until(lambda: all(map(has_ended, workers)))
    tunnelopt.load_plugin(plugin)
    compare(path, private / "alone")
    assert table(private / "spread") == table(private / "alone")
