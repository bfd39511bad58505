"""The default: the exact method where it applies, and the best search elsewhere."""

from typing import Any

from tunnelopt import Plan, Search, strategy
from tunnelopt.kit import Goal, Problem, searched
from tunnelopt.kit import message as _

from .exact.enumeration import few_plans

# Nominal seconds for the exact plans that a search starts from.
STARTS_EFFORT = 10
# So many of them are kept for when the search starts over.
GOOD_STARTS = 16
# The starts are near the best, and a plan is expensive to simulate: more so where faces wait.
PATIENCE_WITH_A_CONFIDENCE, PATIENCE_IF_FACES_WAIT_TOO = 6_000, 3_500


@strategy(frontier=True, settings_of="memetic")
def auto(search: Search, **settings: Any) -> None:
    """exact where it applies, and anneal where faces wait; otherwise memetic or nsga2."""
    tunnel, solver, beyond_model = search.tunnel, search.solver, search.problem.beyond_model
    most = (solver.budget_given and solver.limits.evaluations) or 10**9
    if not beyond_model and (
        not tunnel.coupling or few_plans(tunnel, most - 1 - len(search.starts))
    ):
        search.notes.append(_("auto chose exact, because it applies and can prove the optimum."))
        _note_idle_settings(search)
        search.default_limits(patience=None, evaluations=None)
        search.run("tunnelopt.exact")
        return
    if beyond_model:
        name = "nsga2" if search.wants_frontier else "memetic"
    else:
        name = "memetic" if solver.has_own_settings and not search.wants_frontier else "anneal"
    search.algorithm, reason = name, beyond_model or tunnel.coupling
    search.notes.append(_("auto chose {name}, because {reason}.", name=name, reason=reason))
    if name != "memetic":
        _note_idle_settings(search)
    if search.problem.confidence is not None:
        search.notes.append(_("It started from the best plans for tighter deadlines."))
        patience = PATIENCE_IF_FACES_WAIT_TOO if tunnel.waits else PATIENCE_WITH_A_CONFIDENCE
        search.default_limits(patience=patience)
        _start_from_the_frontier(search, settings["population"])
    elif beyond_model:
        if tunnel.coupling:
            _start_from_the_frontier(search, 50 if name == "nsga2" else settings["population"] // 2)
    elif not search.wants_frontier and (solver.gap or not search.starts):
        side = _beside(search, search.problem, "exact", effort=STARTS_EFFORT, bound_only=True)
        _start_from(search, side, side.starts, GOOD_STARTS if name == "anneal" else 3)
        search.proof = side.proof
    if not search.proof.complete:
        search.run(f"tunnelopt.{name}", **settings if name == "memetic" else {})


def _note_idle_settings(search: Search) -> None:
    if search.solver.has_own_settings:
        search.notes.append(
            _("The settings of memetic had no effect. To use them, set algorithm to a search.")
        )


def _start_from_the_frontier(search: Search, count: int) -> None:
    """That of the model alone. It holds the best plan for every padded deadline."""
    certain = Problem(search.tunnel, Goal())
    if search.tunnel.coupling:
        side = _beside(search, certain, "anneal", frontier=True, seed=search.solver.seed)
    else:
        side = _beside(search, certain, "exact", frontier=True, effort=STARTS_EFFORT)
    _start_from(search, side, [plan for _score, plan in side.evaluator.undominated], count)


def _beside(search: Search, problem: Problem, algorithm: str, **settings: Any) -> Search:
    """A run of its own, with a third of the time."""
    for name in ("seconds", "cpu_seconds"):
        if left := search.evaluator.remaining.get(name):
            settings[name] = max(left, 1e-6) / 3
    return searched(problem, f"tunnelopt.{algorithm}", **settings)


def _start_from(search: Search, side: Search, plans: list[Plan], count: int) -> None:
    best = [side.evaluator.best[1]] if side.evaluator.best[1] else []
    search.score(best)
    if side.stopped == "interrupted":
        raise KeyboardInterrupt
    plans = list(dict.fromkeys(plans))
    ranked = [plan for _score, plan in sorted(zip(search.score(plans), plans, strict=True))]
    search.starts += ranked[:count]
    search.state["good_starts"] = ranked[:GOOD_STARTS]
