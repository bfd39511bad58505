"""The built-in operators. Importing this package registers them; use them by name."""

from . import (  # noqa: F401
    check,
    choice,
    crossover,
    local_search,
    mutation,
    neighbours,
    probability,
    replacement,
    restart,
    selection,
    start,
)

__all__: list[str] = []
