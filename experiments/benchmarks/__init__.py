"""Measurements, each a ratio within one run. docs/benchmarks.md holds the figures."""
