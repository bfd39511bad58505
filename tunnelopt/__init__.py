"""Plan a long tunnel's adits, faces and crews. The names in `__all__` are the public API."""

from pkgutil import extend_path
from typing import TYPE_CHECKING

from tunnelopt.common.lazy import lazy_names

# In a clone this folder hides the installed package, which alone holds the plug-in folders.
__path__ = extend_path(__path__, __name__)
__version__ = "0.3.0"

if TYPE_CHECKING:
    from tunnelopt.answers.evaluate import evaluate
    from tunnelopt.answers.explain import explain
    from tunnelopt.answers.forecast import forecast
    from tunnelopt.answers.frontier import frontier
    from tunnelopt.answers.risk import risk
    from tunnelopt.answers.save import save
    from tunnelopt.answers.solve import solve
    from tunnelopt.answers.toolbox import make_problem, make_toolbox
    from tunnelopt.errors import InputError
    from tunnelopt.kit.conformance import check_operator, check_strategy, check_term
    from tunnelopt.model.goal import Score
    from tunnelopt.model.plan import Plan
    from tunnelopt.model.risk import Risk
    from tunnelopt.model.schedule import Schedule
    from tunnelopt.model.tunnel import Tunnel
    from tunnelopt.plugins.decorators import constraint, cost_term, operator, strategy
    from tunnelopt.plugins.loading import catalogue, load_plugin
    from tunnelopt.project.explanations import Explanation
    from tunnelopt.project.forecasts import Forecast
    from tunnelopt.project.reader import Project, load_project
    from tunnelopt.project.results import Frontier, Result, load_result
    from tunnelopt.project.starter import init
    from tunnelopt.search.individual import Individual
    from tunnelopt.search.logbook import Generation
    from tunnelopt.search.loop import loop_strategy
    from tunnelopt.search.search import Progress, Search

__all__ = [
    "Explanation",
    "Forecast",
    "Frontier",
    "Generation",
    "Individual",
    "InputError",
    "Plan",
    "Progress",
    "Project",
    "Result",
    "Risk",
    "Schedule",
    "Score",
    "Search",
    "Tunnel",
    "catalogue",
    "check_operator",
    "check_strategy",
    "check_term",
    "constraint",
    "cost_term",
    "evaluate",
    "explain",
    "forecast",
    "frontier",
    "init",
    "load_plugin",
    "load_project",
    "load_result",
    "loop_strategy",
    "make_problem",
    "make_toolbox",
    "operator",
    "risk",
    "save",
    "solve",
    "strategy",
]

_HOMES = {
    "answers.evaluate": "evaluate",
    "answers.explain": "explain",
    "answers.forecast": "forecast",
    "answers.frontier": "frontier",
    "answers.risk": "risk",
    "answers.save": "save",
    "answers.solve": "solve",
    "answers.toolbox": "make_problem make_toolbox",
    "errors": "InputError",
    "kit.conformance": "check_operator check_strategy check_term",
    "model.goal": "Score",
    "model.plan": "Plan",
    "model.risk": "Risk",
    "model.schedule": "Schedule",
    "model.tunnel": "Tunnel",
    "plugins.decorators": "constraint cost_term operator strategy",
    "plugins.loading": "catalogue load_plugin",
    "project.explanations": "Explanation",
    "project.forecasts": "Forecast",
    "project.reader": "Project load_project",
    "project.results": "Frontier Result load_result",
    "project.starter": "init",
    "search.individual": "Individual",
    "search.logbook": "Generation",
    "search.loop": "loop_strategy",
    "search.search": "Progress Search",
}

if not TYPE_CHECKING:
    __getattr__ = lazy_names(__name__, _HOMES)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
