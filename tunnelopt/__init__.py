"""Plan a long tunnel's adits, faces and crews. The names in `__all__` are the public API."""

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING, Any

# In a clone this folder hides the installed package, which alone holds the plug-in folders.
__path__ = extend_path(__path__, __name__)
__version__ = "0.1.0"

if TYPE_CHECKING:
    from tunnelopt.api import evaluate, frontier, make_toolbox, risk, solve
    from tunnelopt.conformance import check_operator, check_strategy, check_term
    from tunnelopt.errors import InputError
    from tunnelopt.io.project import Project, load_project
    from tunnelopt.io.results import load_result
    from tunnelopt.io.starter import init
    from tunnelopt.model.goal import Score
    from tunnelopt.model.plan import Plan
    from tunnelopt.model.risk import Risk
    from tunnelopt.model.schedule import Schedule
    from tunnelopt.model.tunnel import Tunnel
    from tunnelopt.report.outputs import save
    from tunnelopt.result import Frontier, Result
    from tunnelopt.search.context import Progress, Search
    from tunnelopt.search.individual import Individual
    from tunnelopt.search.loop import loop_strategy
    from tunnelopt.search.plugins import load_plugin
    from tunnelopt.search.registry import catalogue, constraint, cost_term, operator, strategy

__all__ = [
    "Frontier",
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
    "frontier",
    "init",
    "load_plugin",
    "load_project",
    "load_result",
    "loop_strategy",
    "make_toolbox",
    "operator",
    "risk",
    "save",
    "solve",
    "strategy",
]

# Imported on first use, so that `--help` and workers start quickly.
_HOMES = {
    "api": "evaluate frontier make_toolbox risk solve",
    "conformance": "check_operator check_strategy check_term",
    "errors": "InputError",
    "io.project": "Project load_project",
    "io.results": "load_result",
    "io.starter": "init",
    "model.goal": "Score",
    "model.plan": "Plan",
    "model.risk": "Risk",
    "model.schedule": "Schedule",
    "model.tunnel": "Tunnel",
    "report.outputs": "save",
    "result": "Frontier Result",
    "search.context": "Progress Search",
    "search.individual": "Individual",
    "search.loop": "loop_strategy",
    "search.plugins": "load_plugin",
    "search.registry": "catalogue constraint cost_term operator strategy",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module 'tunnelopt' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
