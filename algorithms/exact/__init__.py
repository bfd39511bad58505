"""The proven optimum: shortest paths along the chainage, inside a search over the duration."""

from . import strategy  # noqa: F401
