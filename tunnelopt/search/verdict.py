"""One plan, priced in full and judged against every rule and limit of a problem."""

from dataclasses import replace

from tunnelopt.model.chainage import plain
from tunnelopt.model.goal import Goal
from tunnelopt.model.plan import Plan, layout_problems, limit_problems
from tunnelopt.model.risk import Risk, analyse
from tunnelopt.model.schedule import schedule
from tunnelopt.result import Nominal, Result
from tunnelopt.search.problem import Problem, Terms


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


def risk_of(problem: Problem, plan: Plan, seed: int) -> Risk:
    extra = Terms(problem.terms).costs(schedule(problem.tunnel, plan))
    return analyse(
        problem.tunnel,
        plan,
        samples=problem.samples,
        seed=seed,
        deadline_days=problem.goal.deadline_days,
        confidence=problem.confidence,
        extra_cost=sum(extra.values()),
    )
