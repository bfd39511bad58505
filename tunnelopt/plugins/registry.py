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
)
TERM_KINDS = ("cost_term", "constraint")
DEFAULT_LIMITS = {"evaluations": 100_000}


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

    @property
    def built_in(self) -> bool:
        return self.module.startswith("tunnelopt.")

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
