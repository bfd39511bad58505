"""Strategies, operators and terms by name."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, get_type_hints

from pydantic import create_model

from tunnelopt.common.validation import Config

OPERATOR_KINDS = (
    "start",
    "selection",
    "crossover",
    "mutation",
    "probability",
    "check",
    "local_search",
    "replacement",
    "restart",
    "move",
    "rule",
)
TERM_KINDS = ("cost_term", "constraint")
DEFAULT_LIMITS = {"evaluations": 100_000}
BUILT_IN_PREFIX = "tunnelopt."
RESERVED_NAMES = frozenset(
    """adaptive auto balanced beats_worst catastrophe climb climb_frontier climb_hastily elitist
    everyone exact fixed ga generational iga memetic niches nondominated none nsga2 on_time pso
    random rank_roulette redraw reshape roulette segmented splice start_over tournament""".split()  # noqa: SIM905
)
"""Any other built-in name gives way to a plug-in's, so that a new release breaks no plug-in."""


@dataclass(frozen=True)
class Entry:
    kind: str
    name: str
    function: Callable[..., Any]
    summary: str
    module: str
    operators: Mapping[str, Any] | None = None
    """Of a strategy on the shared loop: its default choice for each slot."""
    defaults: Mapping[str, Any] = field(default_factory=dict)
    limits: Mapping[str, float] = field(default_factory=dict)
    frontier: bool = False
    settings_of: str | None = None
    nested: Mapping[str, str] = field(default_factory=dict)
    """The parameters that name other plug-ins, and the kind of each."""
    slot_defaults: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """By slot, the defaults that differ from the function's own."""
    parallel: bool = False

    @property
    def built_in(self) -> bool:
        return self.module.startswith(BUILT_IN_PREFIX)

    @cached_property
    def parameters(self) -> type[Config]:
        """The function's keyword-only parameters, which are its config keys."""
        hints = get_type_hints(self.function, include_extras=True)
        fields: dict[str, Any] = {
            name: (
                hints.get(name, Any),
                self.defaults.get(name, ... if p.default is p.empty else p.default),
            )
            for name, p in inspect.signature(self.function).parameters.items()
            if p.kind is p.KEYWORD_ONLY
        }
        return create_model("Parameters", __base__=Config, **fields)


registered: dict[tuple[str, str], Entry] = {}
built_ins: dict[tuple[str, str], Entry] = {}
"""Including those whose names a plug-in has taken."""
