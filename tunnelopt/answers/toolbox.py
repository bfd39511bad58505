"""A project as a DEAP toolbox, for a researcher's own loop."""

from dataclasses import replace

from deap.base import Toolbox

from tunnelopt.answers.evaluate import verdict
from tunnelopt.answers.question import ProjectLike, Settings, prepare
from tunnelopt.errors import InputError
from tunnelopt.plugins.settings import Limits
from tunnelopt.search.search import Search
from tunnelopt.search.toolbox import build_toolbox


def make_toolbox(
    project: ProjectLike, *, algorithm: str = "ga", seed: int = 1, settings: Settings = None
) -> Toolbox:
    """An algorithm's operators and the tunnel's fitness as a DEAP toolbox, for your own loop.

    Beside DEAP's usual names it has `result(individual)`, which prices an individual in full.
    """
    question = prepare(project, settings, algorithm=algorithm, seed=seed)
    if "selection" not in question.solver.settings:
        raise InputError(f"'{algorithm}' does not run on the shared loop. Try 'ga' or 'iga'.")
    search = Search(question.problem, replace(question.solver, limits=Limits()))
    toolbox = build_toolbox(search, question.solver.settings)
    toolbox.register("result", lambda genes: verdict(question.problem, search.decode(genes), seed))
    return toolbox
