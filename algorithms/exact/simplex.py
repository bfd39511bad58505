"""The one small linear program of the lower bound.

SciPy's solver takes longer to import than the whole bound takes to find. Any answer gives a valid
bound, so rounding here can only make it a little lower.
"""

import numpy as np

from .faces import Array

ZERO, MOST_PIVOTS = 1e-10, 200


def maximised(heights: Array, slopes: Array, most: float) -> tuple[Array, float]:
    """Maximise the least of some linear functions, by the simplex method.

    Parameters:
        heights: Each function's value at 0.
        slopes: A row for each function, and a column for each variable.
        most: Every variable lies between 0 and this.

    Returns:
        The variables, and the least of the functions there.
    """
    functions, count = slopes.shape
    # A condensed tableau. Its variables are those sought and the gain over the least height.
    table = np.zeros((functions + count + 1, count + 2))
    table[:functions] = np.column_stack([-slopes, np.ones(functions), heights - heights.min()])
    table[functions:-1, :count], table[functions:-1, -1] = np.eye(count), most
    table[-1, count] = -1.0
    columns, rows = list(range(count + 1)), [count + 1] * (functions + count)
    for _ in range(MOST_PIVOTS):
        column = int(table[-1, :-1].argmin())
        (limiting,) = (table[:-1, column] > ZERO).nonzero()
        if table[-1, column] > -ZERO or not len(limiting):
            break
        row = limiting[(table[limiting, -1] / table[limiting, column]).argmin()]
        pivot, old = table[row, column], table[:, column].copy()
        line = table[row] / pivot
        table -= old[:, None] * line
        table[row], table[:, column] = line, -old / pivot
        table[row, column] = 1 / pivot
        columns[column], rows[row] = rows[row], columns[column]
    values = np.zeros(count + 2)
    values[rows] = table[:-1, -1]
    found = values[:count].clip(0.0, most)
    return found, float((heights + slopes @ found).min())
