"""pymoo's GA on a tunnel. Try: python with_pymoo.py PROJECT [DEADLINE_DAYS] (pip install pymoo)"""

import sys

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import ElementwiseProblem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize

import tunnelopt


class TunnelProblem(ElementwiseProblem):
    """It pickles, so pymoo's `elementwise_runner` can spread it over processes."""

    def __init__(self, tunnel, **options):
        low, high = np.array(tunnel.bounds).T
        super().__init__(n_var=len(low), n_ieq_constr=1, xl=low, xu=high, vtype=int, **options)
        self.tunnel = tunnel

    def _evaluate(self, genes, out, *_, **__):
        score = self.tunnel.score(genes)
        out["F"], out["G"] = score.objective, score.violation


def search(project, settings=None, evaluations=20_000):
    tunnel = tunnelopt.make_problem(project, settings=settings)
    on_integers = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    method = GA(
        sampling=IntegerRandomSampling(),
        crossover=SBX(**on_integers),
        mutation=PM(**on_integers),
        # Or pymoo would give None where no plan meets the limits.
        return_least_infeasible=True,
    )
    found = minimize(TunnelProblem(tunnel), method, ("n_eval", evaluations), seed=1)
    return tunnel.result(found.X)


if __name__ == "__main__":
    deadline = {"deadline_days": float(sys.argv[2])} if len(sys.argv) > 2 else {}
    result = search(sys.argv[1], deadline)
    if result.ok:
        print(f"{result.cost.total:,.0f} in {result.duration_days:.1f} days")
    else:
        print("No plan within the limits was found. The nearest:", *result.broken_rules)
