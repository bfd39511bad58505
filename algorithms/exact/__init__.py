"""The proven optimum: shortest paths along the chainage, inside a search over the duration."""

from . import durations  # noqa: F401
