"""Other libraries' GAs as plug-ins, on our chromosome, decoder and evaluator."""

from copy import deepcopy
from typing import Any

import numpy as np
from deap import algorithms, base, tools

from tunnelopt import Individual, Search, strategy

ENDLESS, POPULATION = 10**9, 100


@strategy("deap-eaSimple")
def ea_simple(search: Search) -> None:
    """DEAP's eaSimple, with tournaments of three and the variation of `ga`."""
    cross = search.bind("crossover", {"name": "segmented"})
    mutate = search.bind("mutation", {"name": "redraw"})
    toolbox = base.Toolbox()
    toolbox.register("clone", deepcopy)
    toolbox.register("select", tools.selTournament, tournsize=3)
    toolbox.register("mate", lambda *parents: tuple(map(Individual, cross(*parents))))
    toolbox.register("mutate", lambda parent: (Individual(mutate(parent)),))
    toolbox.register("evaluate", lambda genes: search.score([search.decode(genes)])[0][:2])
    population = [search.chromosome.random(search.rng) for _ in range(POPULATION)]
    for _ in search.generations():
        algorithms.eaSimple(population, toolbox, 0.9, 0.1, 1, verbose=False)


@strategy("pymoo-GA")
def pymoo_ga(search: Search, *, eliminate_duplicates: bool = True) -> None:
    """pymoo's recipe for integer variables: SBX and polynomial mutation, rounded."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem as PymooProblem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling
    from pymoo.optimize import minimize

    class Tunnel(PymooProblem):  # type: ignore[misc]
        def _evaluate(self, genes: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            scores = search.score([search.decode(row) for row in genes.astype(int).tolist()])
            out["G"], out["F"] = np.array(scores)[:, :2].T

    low, high = np.array(search.chromosome.bounds).T
    variation = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    method = GA(
        pop_size=POPULATION,
        sampling=IntegerRandomSampling(),
        crossover=SBX(**variation),
        mutation=PM(**variation),
        eliminate_duplicates=eliminate_duplicates,
    )
    task = Tunnel(n_var=len(low), n_obj=1, n_ieq_constr=1, xl=low, xu=high, vtype=int)
    minimize(task, method, ("n_gen", ENDLESS), seed=search.solver.seed)
