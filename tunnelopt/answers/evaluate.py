"""One plan, priced in full and judged against every rule and limit."""

from dataclasses import replace

from tunnelopt.answers.bounds import effort_after, exact_search, with_proof
from tunnelopt.answers.question import PlanLike, ProjectLike, Settings, prepare
from tunnelopt.answers.risk import risk_of
from tunnelopt.common.notation import plain
from tunnelopt.model.goal import Goal
from tunnelopt.model.plan import Plan, layout_problems, limit_problems
from tunnelopt.model.schedule import schedule
from tunnelopt.project.results import Nominal, Result
from tunnelopt.search.fitness import Problem, Terms


def evaluate(project: ProjectLike, plan: PlanLike, *, settings: Settings = None) -> Result:
    """Price a given plan. If it breaks a rule it is `infeasible`, and `broken_rules` says which."""
    question = prepare(project, settings)
    faces, off_boundary = question.read_plan(plan)
    if off_boundary:
        result = rejected(question.problem, off_boundary)
    else:
        result = verdict(question.problem, faces, question.solver.seed)
    if result.ok and question.solver.gap and not question.problem.beyond_model:
        result = with_proof(result, exact_search(question.problem, 4 * effort_after(0)).proof)
    return replace(
        result, notes=tuple(question.notes), project_settings=dict(question.project.changes)
    )


def verdict(problem: Problem, plan: Plan, seed: int) -> Result:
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
        risk = risk_of(problem, plan, seed)
        result = replace(result, risk=risk, nominal=Nominal(duration, cost.total))
        duration, cost = risk.duration_at_confidence_days or 0.0, risk.mean_cost
    broken = limits + [
        f"The constraint '{name}' is broken by {amount:g}."
        for name, amount in terms.breaches(priced).items()
    ]
    if Goal(deadline_days=goal.deadline_days).score(0, cost.total, duration).violation:
        sure = f" at a confidence of {problem.confidence:g}" if result.risk else ""
        broken.append(
            f"The plan takes {plain(duration)} days{sure}; the deadline is "
            f"{plain(goal.deadline_days or 0)}."
        )
    if Goal(budget=goal.budget).score(0, cost.total, duration).violation:
        broken.append(f"The plan costs {cost.total:,.2f}; the budget is {goal.budget:,.2f}.")
    return replace(
        result,
        status="infeasible" if broken else "feasible",
        duration_days=duration,
        cost=cost,
        faces=priced.faces,
        adits=priced.adits,
        extra_costs=extra,
        broken_rules=tuple(broken),
    )


def rejected(problem: Problem, broken_rules: list[str]) -> Result:
    goal = problem.goal
    return Result(
        status="infeasible",
        deadline_days=goal.deadline_days,
        budget=goal.budget,
        broken_rules=tuple(broken_rules),
    )
