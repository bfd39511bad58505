"""A project for a researcher's own loop: as a DEAP toolbox, or as a problem for any optimiser."""

from collections.abc import Sequence

from deap.base import Toolbox

from tunnelopt.answers.evaluate import verdict
from tunnelopt.answers.question import ProjectLike, Settings, prepare
from tunnelopt.errors import InputError
from tunnelopt.project.results import Result
from tunnelopt.search.gene_fitness import GeneFitness, open_search
from tunnelopt.search.toolbox import build_toolbox


class GeneProblem(GeneFitness):
    def result(self, genes: Sequence[float]) -> Result:
        """Priced in full. If it misses a limit, `broken_rules` says which, and by how much."""
        search = self._search
        return verdict(search.problem, self.decode(genes), search.solver.seed)


def make_problem(
    project: ProjectLike, *, budget: float | None = None, seed: int = 1, settings: Settings = None
) -> GeneProblem:
    """The tunnel as a picklable function of genes, for pymoo, SciPy or any other optimiser.

    Parameters:
        project: A project or its path.
        budget: If given, the objective is the duration within this cost.
        seed: It fixes the scenarios of a confidence.
        settings: Keys of the project file, dotted if nested.

    Returns:
        A function of genes that also has `bounds`, `score(genes)` and `result(genes)`.
    """
    question = prepare(project, settings, budget=budget, seed=seed)
    return GeneProblem(open_search(question.problem, question.solver))


def make_toolbox(
    project: ProjectLike, *, algorithm: str = "ga", seed: int = 1, settings: Settings = None
) -> Toolbox:
    """An algorithm's operators and the tunnel's fitness as a DEAP toolbox, for your own loop.

    Parameters:
        project: A project or its path.
        algorithm: One on the shared loop.
        seed: Of the operators' draws.
        settings: Keys of the project file or of its [solver] table, dotted if nested.

    Returns:
        DEAP's usual names, and `result(individual)`, which prices an individual in full.
    """
    question = prepare(project, settings, algorithm=algorithm, seed=seed)
    if "selection" not in question.solver.settings:
        raise InputError(f"'{algorithm}' does not run on the shared loop. Try 'ga' or 'iga'.")
    search = open_search(question.problem, question.solver)
    toolbox = build_toolbox(search, question.solver.settings)
    toolbox.register("result", GeneProblem(search).result)
    return toolbox
