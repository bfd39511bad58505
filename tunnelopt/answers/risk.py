"""How one plan fares under uncertain ground."""

from dataclasses import replace
from typing import Any

from tunnelopt.answers.question import PlanLike, ProjectLike, Settings, prepare
from tunnelopt.messages import _
from tunnelopt.model.plan import Plan
from tunnelopt.model.risk import Risk
from tunnelopt.model.schedule import schedule
from tunnelopt.search.fitness import Problem, Terms


def risk(
    project: ProjectLike,
    plan: PlanLike,
    *,
    samples: int | None = None,
    seed: int | None = None,
    settings: Settings = None,
) -> Risk:
    """Find how a given plan fares under the project's uncertain ground and hazards.

    Args:
        project: A project, or the path of one.
        plan: As for `evaluate`. With progress, the plan being followed.
        samples: The number of scenarios, in place of the project's.
        seed: One seed gives one result.
        settings: Any keys of the project file, dotted if nested.

    Returns:
        The chance of being on time, the spread of days and cost, and what drives them.
    """
    named: dict[str, Any] = {"risk.samples": samples, "seed": seed}
    question = prepare(project, settings, **named).following(plan)
    notes, tunnel = question.notes, question.problem.tunnel
    if not (tunnel.spreads or tunnel.hazards):
        notes.append(
            _("The project has no uncertainty or hazards table, so all scenarios are alike.")
        )
    if tunnel.has_learned:
        notes.append(
            _(
                "The learned paces are taken as known here, and only the uncertainty and hazards "
                "tables vary. `tunnelopt forecast` adds the doubt about the paces, and stoppages: "
                "use "
                "it for the chance of being on time."
            )
        )
    placed = question.buildable_plan(plan, question.faces)
    found = risk_of(question.on(placed.tunnel), placed.plan, question.solver.seed)
    return replace(found, notes=tuple(notes))


def risk_of(problem: Problem, plan: Plan, seed: int) -> Risk:
    extra = Terms(problem.terms).costs(schedule(problem.tunnel, plan))
    from tunnelopt.model.uncertainty.analysis import analyse

    return analyse(
        problem.tunnel,
        plan,
        samples=problem.samples,
        seed=seed,
        deadline_days=problem.goal.deadline_days,
        confidence=problem.confidence,
        extra_cost=sum(extra.values()),
    )
