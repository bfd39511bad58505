"""The questions that tunnelopt answers. Each takes a project, or the path of one."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from deap.base import Toolbox

from tunnelopt.errors import InputError, raise_any
from tunnelopt.io.plans import listed_faces, read_faces, to_plan
from tunnelopt.job import Job, ProjectLike, prepare
from tunnelopt.model.goal import Goal
from tunnelopt.model.plan import Plan, broken_rules
from tunnelopt.model.risk import Risk
from tunnelopt.parallel.pools import Workers
from tunnelopt.parallel.scoring import spread_scoring
from tunnelopt.result import Frontier, Result
from tunnelopt.search.conclusion import frontier_of, result_of
from tunnelopt.search.context import Progress, Search
from tunnelopt.search.gap import effort_after, exact_search, with_proof
from tunnelopt.search.registry import entries, lookup
from tunnelopt.search.run import run
from tunnelopt.search.settings import Limits
from tunnelopt.search.toolbox import build_toolbox
from tunnelopt.search.verdict import rejected, risk_of, verdict

Settings = Mapping[str, Any] | None
PlanLike = Result | Sequence[Mapping[str, Any]] | str | PathLike[str]
"""A result, faces with from_m, to_m and mode, or the path of a result's JSON or of a table."""
OnProgress = Callable[[Progress], None] | None


def solve(
    project: ProjectLike,
    *,
    algorithm: str | None = None,
    seed: int | None = None,
    evaluations: int | None = None,
    deadline_days: float | None = None,
    budget: float | None = None,
    settings: Settings = None,
    start: PlanLike | None = None,
    workers: int = 1,
    executor: Executor | None = None,
    hosts: Mapping[str, int] | None = None,
    on_progress: OnProgress = None,
) -> Result:
    """The cheapest plan within the deadline or, given a budget, the quickest within that.

    `settings` holds any key of the project file or of its [solver] table, dotted if nested.
    After Ctrl-C this returns the best plan so far, with `stopped == "interrupted"`.
    """
    job = prepare(
        project,
        settings,
        algorithm=algorithm,
        seed=seed,
        evaluations=evaluations,
        deadline_days=deadline_days,
        budget=budget,
    )
    starts = [] if start is None else [_buildable_plan(job, start)]
    search = _search(job, Workers(workers, executor, hosts), on_progress, starts=starts)
    result = result_of(search)
    notes = result.notes
    own_deadline = job.project.config.deadline_days
    if budget is not None and own_deadline and (result.duration_days or 0) > own_deadline:
        notes += (f"The budget buys no plan within the project's {own_deadline:g} days.",)
    return replace(result, notes=notes, project_settings=dict(job.project.changes))


def evaluate(project: ProjectLike, plan: PlanLike, *, settings: Settings = None) -> Result:
    """Price a given plan. If it breaks a rule it is `infeasible`, and `broken_rules` says which."""
    job = prepare(project, settings)
    faces, off_boundary = _read_plan(job, plan)
    if off_boundary:
        result = rejected(job.problem, off_boundary)
    else:
        result = verdict(job.problem, faces, job.solver.seed)
    if result.ok and job.solver.gap and not job.problem.beyond_model:
        result = with_proof(result, exact_search(job.problem, 4 * effort_after(0)).proof)
    return replace(result, notes=tuple(job.notes), project_settings=dict(job.project.changes))


def frontier(
    project: ProjectLike,
    *,
    algorithm: str | None = None,
    seed: int | None = None,
    evaluations: int | None = None,
    settings: Settings = None,
    workers: int = 1,
    executor: Executor | None = None,
    hosts: Mapping[str, int] | None = None,
    on_progress: OnProgress = None,
) -> Frontier:
    """Every plan that no other beats on both duration and total cost, whatever the deadline."""
    job = prepare(project, settings, algorithm=algorithm, seed=seed, evaluations=evaluations)
    if not lookup(job.solver.algorithm, "strategy").frontier:
        if algorithm or {"algorithm", "solver.algorithm"} & set(settings or ()):
            able = ", ".join(entry.name for entry in entries("strategy") if entry.frontier)
            raise InputError(f"'{job.solver.algorithm}' traces no frontier. Choose from: {able}.")
        # The project's own algorithm is meant for `solve`.
        job = prepare(job.project, settings, algorithm="auto", seed=seed, evaluations=evaluations)
    uncertain = job.problem.confidence is not None
    job = replace(job, problem=replace(job.problem, goal=Goal(), confidence=None))
    search = _search(job, Workers(workers, executor, hosts), on_progress, frontier=True)
    if uncertain:
        search.notes.append("The frontier is for nominal rates: the confidence is not applied.")
    return replace(frontier_of(search), project_settings=dict(job.project.changes))


def risk(
    project: ProjectLike,
    plan: PlanLike,
    *,
    samples: int | None = None,
    seed: int | None = None,
    settings: Settings = None,
) -> Risk:
    """How a given plan fares under the project's uncertain ground and hazards."""
    named: dict[str, Any] = {"risk.samples": samples, "seed": seed}
    job = prepare(project, settings, **named)
    notes, tunnel = job.notes, job.problem.tunnel
    if not (tunnel.spreads or tunnel.hazards):
        notes.append("The project has no uncertainty or hazards table, so all scenarios are alike.")
    found = risk_of(job.problem, _buildable_plan(job, plan), job.solver.seed)
    return replace(found, notes=tuple(notes))


def make_toolbox(
    project: ProjectLike, *, algorithm: str = "ga", seed: int = 1, settings: Settings = None
) -> Toolbox:
    """An algorithm's operators and the tunnel's fitness as a DEAP toolbox, for your own loop.

    Beside DEAP's usual names it has `result(individual)`, which prices an individual in full.
    """
    job = prepare(project, settings, algorithm=algorithm, seed=seed)
    if "selection" not in job.solver.settings:
        raise InputError(f"'{algorithm}' does not run on the shared loop. Try 'ga' or 'iga'.")
    search = Search(job.problem, replace(job.solver, limits=Limits()))
    toolbox = build_toolbox(search, job.solver.settings)
    toolbox.register("result", lambda genes: verdict(job.problem, search.decode(genes), seed))
    return toolbox


def _search(job: Job, workers: Workers, on_progress: OnProgress, **more: Any) -> Search:
    notes = job.notes
    if not job.problem.beyond_model:
        if workers.requested:
            notes.append("No workers were used: pricing these plans is quicker than sending them.")
        search = run(Search(job.problem, job.solver, on_progress=on_progress, **more))
    else:
        with spread_scoring(workers, job.problem, job.solver.seed) as score:
            more.update(score_elsewhere=score, on_progress=on_progress)
            search = run(Search(job.problem, job.solver, **more))
    search.notes += notes
    return search


def _read_plan(job: Job, plan: PlanLike) -> tuple[Plan, list[str]]:
    if isinstance(plan, str | PathLike):
        faces = read_faces(Path(plan))
    else:
        faces = listed_faces(plan.faces if isinstance(plan, Result) else plan, "The plan")
    return to_plan(job.project.tunnel, faces)


def _buildable_plan(job: Job, plan: PlanLike) -> Plan:
    faces, off_boundary = _read_plan(job, plan)
    where = plan if isinstance(plan, str | PathLike) else "The plan"
    rules = off_boundary or broken_rules(job.project.tunnel, faces)
    raise_any(f"{where} cannot be built. {rule}" for rule in rules)
    return faces
