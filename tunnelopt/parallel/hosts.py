"""Which machines to use, and how many workers on each."""

import logging
import re
from collections import Counter
from collections.abc import Mapping
from itertools import product
from pathlib import Path

from tunnelopt.common.files import read_bytes
from tunnelopt.common.limits import MAX_WORKERS
from tunnelopt.common.text import decode
from tunnelopt.errors import InputError

log = logging.getLogger("tunnelopt")

HOST = r"\w[\w.@:-]*"
HOST_LINE = re.compile(rf"({HOST})(?:\s+(?:slots\s*=\s*)?([1-9]\d*))?")


class Allocation(dict[str, int]):
    """Hosts that SLURM has granted, which `srun` can reach."""


def read_hostfile(path: Path) -> dict[str, int]:
    """The number of workers by host, from lines such as "node1 8" in the file at `path`."""
    hosts: Counter[str] = Counter()
    bare: set[str] = set()
    for number, line in enumerate(decode(read_bytes(path), str(path))[0].splitlines(), start=1):
        if text := line.partition("#")[0].strip():
            match = HOST_LINE.fullmatch(text)
            if not match:
                raise InputError(
                    f"{path}, line {number}: {text!r:.60} is no host. Write a host's name, then "
                    "its number of workers, such as 'node1 8'."
                )
            hosts[match[1]] += int(match[2] or 1)
            if not match[2]:
                bare.add(match[1])
    if not hosts:
        raise InputError(f"{path}: there is no host. Add a line such as 'node1 8'.")
    if single := [host for host in hosts if host in bare]:
        log.warning(
            "%s: a name with no number means one worker here, though to SCOOP it means every "
            "core: %s. Write the number that you want, such as '%s 8'.",
            path,
            ", ".join(single[:5]) + (f" and {len(single) - 5} more" if single[5:] else ""),
            single[0],
        )
    return dict(hosts)


def slurm_hosts(environment: Mapping[str, str]) -> Allocation:
    """The nodes of the allocation, with a worker for each of their CPUs."""
    nodes = environment.get("SLURM_JOB_NODELIST") or environment.get("SLURM_NODELIST")
    if not nodes:
        raise InputError("SLURM_JOB_NODELIST is not set. Use --slurm inside sbatch or salloc.")
    names = [
        name for group in re.findall(r"(?:[^,\[]|\[[^\]]*\])+", nodes) for name in _expand(group)
    ]
    stated = environment.get("SLURM_JOB_CPUS_PER_NODE", f"1(x{len(names)})")
    runs = re.findall(r"(\d+)(?:\(x(\d+)\))?", stated)
    cpus = [int(count) for count, times in runs for _ in range(int(times or 1))]
    if len(cpus) != len(names):
        raise InputError(
            f"SLURM_JOB_CPUS_PER_NODE = {stated!r} does not match the {len(names)} nodes of "
            f"{nodes!r}. Use --hostfile."
        )
    return Allocation(zip(names, cpus, strict=True))


def _expand(group: str) -> list[str]:
    """rack[1-2]n[01,03] is four nodes."""
    choices = []
    for index, part in enumerate(re.split(r"\[([^\]]*)\]", group)):
        choices.append(
            [n for span in part.split(",") for n in _span(span)] if index % 2 else [part]
        )
    return ["".join(parts) for parts in product(*choices)]


def _span(text: str) -> list[str]:
    match = re.fullmatch(r"(\d+)(?:-(\d+))?", text)
    if not match or not 0 <= int(match[2] or match[1]) - int(match[1]) < MAX_WORKERS:
        raise InputError(f"SLURM's node list holds {text!r}, which is no range. Use --hostfile.")
    numbers = range(int(match[1]), int(match[2] or match[1]) + 1)
    return [str(number).zfill(len(match[1])) for number in numbers]
