"""Other libraries' GAs on our chromosome, decoder and evaluator, which also enforces the limits."""

from contextlib import suppress
from copy import deepcopy
from typing import Any

import numpy as np
from deap import algorithms, tools

from tunnelopt import Search
from tunnelopt.plugins.settings import resolve
from tunnelopt.search.evaluator import LimitReached
from tunnelopt.search.fitness import Problem
from tunnelopt.search.search import seeded
from tunnelopt.search.toolbox import build_toolbox

ENDLESS = 10**9


def ea_simple(problem: Problem, *, generations: int = ENDLESS, **settings: Any) -> Search:
    """With the crossover, mutation and probabilities of `ga`, tournaments, and DEAP's own clone."""
    search = Search(problem, resolve({"algorithm": "ga", **settings}))
    toolbox = build_toolbox(search, search.solver.settings)
    toolbox.register("clone", deepcopy)
    toolbox.register("select", tools.selTournament, tournsize=3)
    # Not the toolbox's, which also stores a score that deepcopy would be charged for.
    toolbox.register("evaluate", lambda genes: search.score([search.decode(genes)])[0][:2])
    with seeded(search.solver.seed), suppress(LimitReached):
        population = [toolbox.individual() for _ in range(100)]
        algorithms.eaSimple(population, toolbox, 0.9, 0.1, generations, verbose=False)
    return search


def pymoo_ga(problem: Problem, *, eliminate_duplicates: bool = True, **settings: Any) -> Search:
    """pymoo's recipe for integer variables: SBX and polynomial mutation, rounded."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem as PymooProblem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling
    from pymoo.optimize import minimize

    search = Search(problem, resolve({"algorithm": "ga", **settings}))

    class Tunnel(PymooProblem):  # type: ignore[misc]
        def _evaluate(self, genes: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            scores = search.score([search.decode(row) for row in genes.astype(int).tolist()])
            out["G"], out["F"] = np.array(scores)[:, :2].T

    low, high = np.array(search.chromosome.bounds).T
    variation = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    method = GA(
        pop_size=100,
        sampling=IntegerRandomSampling(),
        crossover=SBX(**variation),
        mutation=PM(**variation),
        eliminate_duplicates=eliminate_duplicates,
    )
    task = Tunnel(n_var=len(low), n_obj=1, n_ieq_constr=1, xl=low, xu=high, vtype=int)
    with suppress(LimitReached):
        minimize(task, method, ("n_gen", ENDLESS), seed=search.solver.seed)
    return search
