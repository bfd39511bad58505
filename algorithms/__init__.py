"""The built-in strategies. Importing this package registers them; use them by name."""

from . import auto, exact, ga, iga, memetic, nsga2, pso  # noqa: F401

__all__: list[str] = []
