import numpy as np
import pytest
from scipy.optimize import linprog

from tunnelopt.algorithms.exact.simplex import maximised


def test_it_agrees_with_highs():
    rng = np.random.default_rng(1)
    for _ in range(40):
        functions, count = rng.integers(1, 30, 2)
        heights, slopes = rng.random(functions).round(1), rng.normal(size=(functions, count))
        rows = np.column_stack([np.ones(functions), -slopes])
        best = linprog(
            [-1] + [0] * count, rows, heights, bounds=[(None, None)] + [(0, 0.25)] * count
        )
        assert maximised(heights, slopes, 0.25)[1] == pytest.approx(-best.fun)
