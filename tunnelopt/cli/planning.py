"""The commands that make or judge a plan. Heavy imports wait, so that `--help` is instant."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import tunnelopt
from tunnelopt.cli import options as o
from tunnelopt.messages import _

AsOf = Annotated[
    str | None, Option(metavar="DAY|DATE", help="The status day. Later readings are ignored.")
]


def solve(
    project: o.ProjectPath,
    algorithm: o.Algorithm = None,
    seed: o.Seed = None,
    evaluations: o.Evaluations = None,
    seconds: o.Seconds = None,
    cpu_seconds: o.CpuSeconds = None,
    deadline: o.Deadline = None,
    budget: Annotated[
        float | None, Option(metavar="COST", help="Find the shortest duration within this cost.")
    ] = None,
    start: Annotated[Path | None, Option(metavar="PLAN", help="Start from this plan.")] = None,
    refine: Annotated[
        bool | None, Option("--refine/--no-refine", help="Then let faces stop at any chainage.")
    ] = None,
    as_of: AsOf = None,
    settings: o.Settings = None,
    plugins: o.Plugins = None,
    no_gap: o.NoGap = False,
    workers: o.Workers = 1,
    hostfile: o.Hostfile = None,
    slurm: o.Slurm = False,
    out: o.Out = None,
    language: o.Language = None,
    as_json: o.Json = False,
) -> None:
    """Find the cheapest plan within the deadline."""
    from tunnelopt.cli.answering import begin, finish, working

    given = o.parse_settings(
        settings,
        algorithm=algorithm,
        seed=seed,
        evaluations=evaluations,
        seconds=seconds,
        cpu_seconds=cpu_seconds,
        deadline_days=deadline,
        language=language,
        refine=refine,
        as_of=as_of,
        gap=False if no_gap else None,
    )
    opened = begin(project, given, plugins, out, [start, hostfile])
    with working(_("Solving")) as report:
        result = tunnelopt.solve(
            opened,
            settings=given,
            budget=budget,
            start=start,
            workers=workers,
            hosts=o.hosts_of(hostfile, slurm),
            on_progress=report,
        )
    finish(opened, result, as_json, out)


def evaluate(
    project: o.ProjectPath,
    plan: o.PlanPath,
    deadline: o.Deadline = None,
    as_of: AsOf = None,
    settings: o.Settings = None,
    plugins: o.Plugins = None,
    no_gap: o.NoGap = False,
    out: o.Out = None,
    language: o.Language = None,
    as_json: o.Json = False,
) -> None:
    """Price your own plan, and say which rule it breaks."""
    from tunnelopt.cli.answering import begin, finish, working

    gap = False if no_gap else None
    given = o.parse_settings(
        settings, deadline_days=deadline, language=language, gap=gap, as_of=as_of
    )
    opened = begin(project, given, plugins, out, [plan])
    with working(_("Pricing")):
        result = tunnelopt.evaluate(opened, plan, settings=given)
    finish(opened, result, as_json, out)


def frontier(
    project: o.ProjectPath,
    algorithm: o.Algorithm = None,
    seed: o.Seed = None,
    evaluations: o.Evaluations = None,
    seconds: o.Seconds = None,
    cpu_seconds: o.CpuSeconds = None,
    as_of: AsOf = None,
    settings: o.Settings = None,
    plugins: o.Plugins = None,
    no_gap: o.NoGap = False,
    workers: o.Workers = 1,
    hostfile: o.Hostfile = None,
    slurm: o.Slurm = False,
    out: o.Out = None,
    language: o.Language = None,
    as_json: o.Json = False,
) -> None:
    """List every plan that no other beats on both time and cost."""
    from tunnelopt.cli.answering import begin, finish, working

    limits = {"evaluations": evaluations, "seconds": seconds, "cpu_seconds": cpu_seconds}
    limits["gap"] = False if no_gap else None
    given = o.parse_settings(
        settings, algorithm=algorithm, seed=seed, language=language, as_of=as_of, **limits
    )
    opened = begin(project, given, plugins, out, [hostfile], frontier=True)
    with working(_("Tracing")) as report:
        hosts = o.hosts_of(hostfile, slurm)
        found = tunnelopt.frontier(
            opened, settings=given, workers=workers, hosts=hosts, on_progress=report
        )
    finish(opened, found, as_json, out)


def risk(
    project: o.ProjectPath,
    plan: o.PlanPath,
    samples: Annotated[int | None, Option(metavar="N", help="How many scenarios.")] = None,
    seed: o.Seed = None,
    deadline: o.Deadline = None,
    as_of: AsOf = None,
    settings: o.Settings = None,
    plugins: o.Plugins = None,
    out: o.Out = None,
    language: o.Language = None,
    as_json: o.Json = False,
) -> None:
    """Simulate a plan under uncertain ground."""
    from tunnelopt.answers.evaluate import evaluated
    from tunnelopt.answers.question import prepare
    from tunnelopt.cli.answering import begin, finish, working

    named = {"risk.samples": samples, "deadline_days": deadline}
    given = o.parse_settings(settings, seed=seed, language=language, as_of=as_of, **named)
    opened, priced = begin(project, given, plugins, out, [plan]), None
    with working(_("Simulating")):
        found = tunnelopt.risk(opened, plan, settings=given)
        if out:
            priced = evaluated(prepare(opened, given), plan, found)
    finish(opened, found, as_json, out, priced)


def explain(
    project: o.ProjectPath,
    plan: Annotated[
        Path | None,
        Argument(metavar="[PLAN]", help="The plan to explain. With none, the one from solve."),
    ] = None,
    seed: o.Seed = None,
    evaluations: o.Evaluations = None,
    deadline: o.Deadline = None,
    as_of: AsOf = None,
    settings: o.Settings = None,
    plugins: o.Plugins = None,
    workers: Annotated[
        int | None, Option(metavar="N", help="Default: every core, where that is quicker.")
    ] = None,
    out: o.Out = None,
    language: o.Language = None,
    as_json: o.Json = False,
) -> None:
    """Say why this plan: what each adit is worth, and what if."""
    from tunnelopt.answers.explain import explain
    from tunnelopt.cli.answering import begin, finish, working
    from tunnelopt.report.outputs import EXPLANATION_FILES

    named = {"evaluations": evaluations, "deadline_days": deadline}
    given = o.parse_settings(settings, seed=seed, language=language, as_of=as_of, **named)
    opened = begin(project, given, plugins, out, [plan], files=EXPLANATION_FILES)
    with working(_("Explaining")) as report:
        found = explain(opened, plan, settings=given, workers=workers, on_progress=report)
    finish(opened, found, as_json, out)


COMMANDS = (solve, explain, evaluate, frontier, risk)
