"""One plan, priced in full and judged against every rule and limit."""

from dataclasses import replace

from tunnelopt.answers.bounds import beats_bound, effort_after, exact_search, with_proof
from tunnelopt.answers.question import (
    PlanLike,
    ProjectLike,
    Question,
    Settings,
    prepare,
)
from tunnelopt.answers.risk import risk_of
from tunnelopt.common.notation import plain
from tunnelopt.messages import _
from tunnelopt.model.goal import Goal
from tunnelopt.model.placing import place
from tunnelopt.model.plan import Plan, layout_problems, limit_problems
from tunnelopt.model.risk import Risk
from tunnelopt.model.schedule import schedule
from tunnelopt.model.under_way import UnderWay
from tunnelopt.project.results import Nominal, Result
from tunnelopt.search.fitness import Problem, Terms


def evaluate(project: ProjectLike, plan: PlanLike, *, settings: Settings = None) -> Result:
    """Price a given plan. With progress, it is the plan being followed.

    Args:
        project: A project, or the path of one.
        plan: A result, faces as mappings, or the path of a result's JSON or of a table.
        settings: Any keys of the project file, dotted if nested.

    Returns:
        The plan with its figures. If it breaks a rule it is `infeasible`, and `broken_rules` says
        which.
    """
    return evaluated(prepare(project, settings), plan)


def evaluated(question: Question, plan: PlanLike, risk: Risk | None = None) -> Result:
    """`risk` is the plan's own, if it has been simulated already."""
    question = question.following(plan)
    faces, notes = question.faces, question.notes
    placed = place(question.problem.tunnel, faces)
    if placed.outside:
        result = rejected(question.problem, list(placed.outside))
    else:
        result = verdict(question.on(placed.tunnel), placed.plan, question.solver.seed, risk)
    if result.faces and risk is None:
        question.warn_of_typed_days(faces, placed)
    if result.ok and question.solver.gap and not question.problem.beyond_model:
        proof = exact_search(question.problem, 4 * effort_after(0)).proof
        if beats_bound(result, proof):
            notes.append(_("No plan on the units' boundaries is as cheap. Try solve --refine."))
        result = with_proof(result, proof)
    return replace(
        result,
        risk=risk or result.risk,
        baseline=question.baseline(faces),
        notes=tuple(notes),
        project_settings=dict(question.project.changes),
    )


def verdict(problem: Problem, plan: Plan, seed: int, risk: Risk | None = None) -> Result:
    """`feasible` or `infeasible`. Under a confidence, on scenarios that no search has seen."""
    tunnel, goal = problem.tunnel, problem.goal
    layout, limits = list(layout_problems(tunnel, plan)), list(limit_problems(tunnel, plan))
    result = rejected(problem, layout + limits)
    if layout:
        return result
    priced, terms = schedule(tunnel, plan), Terms(problem.terms)
    extra = terms.costs(priced)
    duration, cost = priced.duration_days, priced.cost.plus(sum(extra.values()))
    if problem.confidence is not None and not limits:
        risk = risk or risk_of(problem, plan, seed)
        result = replace(result, risk=risk, nominal=Nominal(duration, cost.total))
        duration, cost = risk.duration_at_confidence_days or 0.0, risk.mean_cost
    broken = limits + [
        _("The constraint '{name}' is broken by {amount:g}.", name=name, amount=amount)
        for name, amount in terms.breaches(priced).items()
    ]
    if Goal(deadline_days=goal.deadline_days).score(0, cost.total, duration).violation:
        sure = _(" at a confidence of {share:g}", share=problem.confidence) if result.risk else ""
        days = {"days": plain(duration), "deadline": plain(goal.deadline_days or 0)}
        broken.append(
            _("The plan takes {days} days{sure}; the deadline is {deadline}.", sure=sure, **days)
        )
    if Goal(budget=goal.budget).score(0, cost.total, duration).violation:
        broken.append(
            _(
                "The plan costs {cost:,.2f}; the budget is {budget:,.2f}.",
                cost=cost.total,
                budget=goal.budget,
            )
        )
    return replace(
        result,
        status="infeasible" if broken else "feasible",
        duration_days=duration,
        cost=cost,
        faces=priced.faces,
        adits=priced.adits,
        pilots=priced.pilots,
        follow_on=priced.follow_on,
        extra_costs=extra,
        broken_rules=tuple(broken),
    )


def rejected(problem: Problem, broken_rules: list[str]) -> Result:
    goal, works = problem.goal, problem.tunnel.works
    return Result(
        status="infeasible",
        deadline_days=goal.deadline_days,
        budget=goal.budget,
        as_of_day=works.status_day if works.begun else None,
        under_way=None if problem.tunnel.under_way == UnderWay() else problem.tunnel.under_way,
        broken_rules=tuple(broken_rules),
    )


def with_plan_of(priced: Result, run: Result) -> Result:
    """A run's result with a plan from off its grid, of which its proof says nothing."""
    of_the_run = (
        "algorithm",
        "seed",
        "evaluations",
        "seconds",
        "stopped",
        "notes",
        "history",
        "solver",
    )
    grid_cost = run.grid_cost or (run.cost.total if run.cost and run.ok else None)
    return replace(priced, grid_cost=grid_cost, **{name: getattr(run, name) for name in of_the_run})
