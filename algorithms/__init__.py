"""The built-in strategies. Importing this package registers them; use them by name."""

from . import anneal, auto, exact, ga, iga, islands, memetic, nsga2, pso, single_solution, stages  # noqa: F401

__all__: list[str] = []
