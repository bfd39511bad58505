"""Checks for the authors of plug-ins. Each raises AssertionError, saying what does not hold."""

from collections.abc import Mapping
from dataclasses import replace
from importlib.resources import as_file, files
from math import isclose
from typing import Any

from tunnelopt.answers.bounds import exact_search
from tunnelopt.errors import InputError
from tunnelopt.model.goal import Goal
from tunnelopt.model.inputs import Portal
from tunnelopt.model.plan import broken_rules
from tunnelopt.model.schedule import schedule
from tunnelopt.plugins.loading import lookup
from tunnelopt.plugins.settings import SLOTS, override, resolve
from tunnelopt.project.reader import load_project
from tunnelopt.search.fitness import Problem, Terms
from tunnelopt.search.search import Search, run, seeded

EVALUATIONS = 1_500


def check_strategy(name: str, settings: Mapping[str, Any] | None = None) -> None:
    """Check for a buildable plan, its true price, the limits kept, and one result for one seed.

    Parameters:
        name: A registered strategy.
        settings: Keys of `[solver]`, dotted if nested.
    """
    table = override({"algorithm": name, "evaluations": EVALUATIONS}, settings or {})
    for what, problem in _problems().items():
        first, second = (_ran(problem, table) for _ in range(2))
        score, plan = first.evaluator.best
        _require(
            first.evaluator.history == second.evaluator.history,
            f"On {what}, one seed gave two results. Draw only from search.rng.",
        )
        _require(
            first.evaluator.evaluations > 0, f"On {what}, it priced no plan with search.score."
        )
        _require(first.evaluator.evaluations <= EVALUATIONS, f"On {what}, it passed its limit.")
        if what == "a loose deadline":
            _require(not score.violation, f"On {what}, it found no plan.")
        if not score.violation:
            rules, priced = broken_rules(problem.tunnel, plan), schedule(problem.tunnel, plan)
            _require(not rules, f"On {what}, its plan cannot be built: {' '.join(rules)}")
            _require(isclose(priced.cost.total, score.cost), f"On {what}, its price is not true.")
            true_score = problem.goal.score(0, priced.cost.total, priced.duration_days)
            _require(not true_score.violation, f"On {what}, its plan passes the limit.")
        if first.proof.complete:
            optimum = exact_search(problem, 60).evaluator.best[0]
            same = bool(score.violation) == bool(optimum.violation)
            _require(
                same and (bool(score.violation) or isclose(score.objective, optimum.objective)),
                f"On {what}, what it claims to prove is false.",
            )


def check_operator(kind: str, name: str, parameters: Mapping[str, Any] | None = None) -> None:
    """Check that an operator works in the loop, gives valid genes, and changes no individual.

    Parameters:
        kind: Such as "mutation".
        name: A registered operator of that kind.
        parameters: Its own.
    """
    lookup(name, kind)
    choice = {"name": name, **(parameters or {})}
    if kind == "move":
        check_strategy("tunnelopt.sa", {"move": choice})
        return
    if kind == "rule":
        slot, choice = "mutation", {"name": "tunnelopt.choice", "rule": choice}
    else:
        slot = next(slot for slot, its_kind in SLOTS.items() if its_kind == kind)
    settings = {slot: choice, "population": 20}
    check_strategy("ga", settings)
    if kind in ("crossover", "mutation"):
        for what, problem in _problems().items():
            search = Search(problem, resolve({"algorithm": "ga", **settings}))
            with seeded(1):
                _check_variation(search, kind, what)


def check_term(name: str, parameters: Mapping[str, Any] | None = None) -> None:
    """Check that a term gives a finite number, and the same one whenever it is asked.

    Parameters:
        name: A registered cost term or constraint.
        parameters: Its own.
    """
    problem = _problems()["a loose deadline"]
    front = exact_search(problem, 60, frontier=True).evaluator.undominated
    schedules = [schedule(problem.tunnel, plan) for _, plan in front]
    terms = Terms({name: parameters or {}})
    try:
        forwards, backwards = (
            [(terms.costs(priced), terms.breaches(priced)) for priced in order]
            for order in (schedules, schedules[::-1])
        )
    except InputError as error:
        raise AssertionError(str(error)) from None
    _require(
        forwards == backwards[::-1], "It gave two answers for one plan, so runs cannot repeat."
    )


def _check_variation(search: Search, kind: str, what: str) -> None:
    vary = search.bind(kind, search.solver.settings[kind])
    for _ in range(50):
        parents = [search.chromosome.random(search.rng) for _ in range(2)]
        search.evaluate(parents)
        before = [list(parent) for parent in parents]
        children = vary(*parents) if kind == "crossover" else [vary(parents[0])]
        _require(parents == before, f"On {what}, it changed a parent.")
        for fault in map(search.gene_check.fault, children):
            _require(not fault, f"On {what}, {fault}.")


def _ran(problem: Problem, table: Mapping[str, Any]) -> Search:
    solver = resolve(table)
    try:
        return run(Search(problem, solver))
    except InputError as error:
        raise AssertionError(str(error)) from None


def _problems() -> dict[str, Problem]:
    with as_file(files("tunnelopt.project") / "template" / "project.toml") as path:
        tunnel = load_project(path).tunnel
    awkward = replace(tunnel, exit=Portal(usable=False), max_drive_m=3000, finishing_days=30)
    short = replace(tunnel, ground=tunnel.ground[:1], adits=())
    return {
        "a loose deadline": Problem(tunnel, Goal(deadline_days=2000)),
        "a closed portal and a drive limit": Problem(awkward, Goal(deadline_days=1100)),
        "a budget": Problem(tunnel, Goal(budget=1e9)),
        "an impossible deadline": Problem(tunnel, Goal(deadline_days=10)),
        "a tunnel of one unit": Problem(short),
    }


def _require(holds: bool, message: str) -> None:
    if not holds:
        raise AssertionError(message)
